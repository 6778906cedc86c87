package textfile

import (
	"bytes"
	"compress/gzip"
	"encoding/hex"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

func readText(t *testing.T, data []byte) (text, compression string, err error) {
	f, err := OpenStream(t.Context(), iotest.HalfReader(bytes.NewReader(data)))
	if err != nil {
		return "", "", err
	}
	defer f.Close()
	all, err := f.ReadText()
	return string(all), f.Compression, err
}

func compressed[W io.WriteCloser](t testing.TB, text string, open func(io.Writer) (W, error)) []byte {
	var data bytes.Buffer
	w, err := open(&data)
	if err == nil {
		_, err = io.WriteString(w, text)
	}
	if err != nil || w.Close() != nil {
		t.Fatal("cannot compress: ", err)
	}
	return data.Bytes()
}

func newGzip(w io.Writer) (*gzip.Writer, error) { return gzip.NewWriter(w), nil }

// archives holds "a\nb\n" in each kind of compression.
func archives(t testing.TB) map[string][]byte {
	bzip2, _ := hex.DecodeString("425a68393141592653593c854112000001410000103000200030cc0c7a8271772453850903c8541120")
	return map[string][]byte{
		"gzip":  compressed(t, "a\nb\n", newGzip),
		"zstd":  compressed(t, "a\nb\n", func(w io.Writer) (*zstd.Encoder, error) { return zstd.NewWriter(w) }),
		"xz":    compressed(t, "a\nb\n", xz.WriterConfig{DictCap: 4096}.NewWriter),
		"bzip2": bzip2,
	}
}

func TestArchives(t *testing.T) {
	for name, data := range archives(t) {
		twice := bytes.Repeat(data, 2)
		if text, compression, err := readText(t, twice); text != "a\nb\na\nb\n" || compression != name || err != nil {
			t.Errorf("two %s archives end to end: %q as %s, %v", name, text, compression, err)
		}
		if text, compression, err := readText(t, compressed(t, string(data), newGzip)); text != "a\nb\n" || compression != "gzip, "+name || err != nil {
			t.Errorf("%s inside gzip: %q as %s, %v", name, text, compression, err)
		}
		for length := 10; length < len(twice); length++ {
			if text, _, err := readText(t, twice[:length]); length != len(data) && (err == nil || !strings.Contains(err.Error(), "truncated")) {
				t.Errorf("%s cut to %d of twice %d bytes: %q, %v", name, length, len(data), text, err)
			}
		}
	}
}

func TestTruncationYieldsNoPartOfALine(t *testing.T) {
	data := compressed(t, strings.Repeat("a whole line\n", 100_000), newGzip)
	f, err := OpenStream(t.Context(), bytes.NewReader(data[:len(data)/2]))
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	lines := f.Lines()
	for lines.Next() {
		if string(lines.Bytes()) != "a whole line" {
			t.Fatalf("line %d is %q", lines.Number, lines.Bytes())
		}
	}
	if lines.Err() == nil {
		t.Error("the lines ended without an error")
	}
}

func TestEncodings(t *testing.T) {
	long := strings.Repeat("x\n", headLen)
	for data, want := range map[string]string{
		"\ufeffé\r\n\r\nb":                 "é\n\nb\n",
		"é\rb\r":                           "é\nb\n",
		"a\r\r\nb\x1a":                     "a\nb\n",
		"\xff\xfe\xe9\x00\n\x00":           "é\n",
		"\xfe\xff\x00\xe9\x00\n":           "é\n",
		"\x00a\x00\n":                      "a\n",
		"\xff\xfe\x00\x00\xe9\x00\x00\x00": "é\n",
		"\xe9\x80\n\x81\x8d\xe9":           "é€\n\u0081\u008dé\n",
		long + "\xe9":                      long + "é\n",
		"é" + long + "\xe9":                "é" + long + "\xe9\n",
		"BZh9 is a key":                    "BZh9 is a key\n",
	} {
		if got, _, err := readText(t, []byte(data)); got != want || err != nil {
			t.Errorf("%.40q: %.40q, %v; want %.40q", data, got, err, want)
		}
	}
}

// FuzzText checks that the sample is the start of the lines, whatever the bytes.
func FuzzText(f *testing.F) {
	for _, data := range archives(f) {
		f.Add(data)
	}
	f.Add([]byte("\xff\xfea\x00\r\x00b\x00"))
	f.Add([]byte("\ufeffa\r\n\xe9\x1a"))
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := OpenStream(t.Context(), bytes.NewReader(data))
		if err != nil {
			return
		}
		defer file.Close()
		if !file.Whole {
			return
		}
		sample, lines := file.Sample(5), file.Lines()
		for _, want := range sample {
			if !lines.Next() || !bytes.Equal(lines.Bytes(), want) {
				t.Fatalf("line %d is %q, but %q in the sample", lines.Number, lines.Bytes(), want)
			}
		}
	})
}
