package tracereader

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
)

func must(t testing.TB, errs ...error) {
	t.Helper()
	for _, err := range errs {
		if err != nil {
			t.Fatal(err)
		}
	}
}

func write(t testing.TB, w io.Writer, text string) {
	t.Helper()
	_, err := io.WriteString(w, text)
	must(t, err)
}

// tarOf and zipOf take names and contents in turn.
func tarOf(t testing.TB, members ...string) string {
	var data bytes.Buffer
	w := tar.NewWriter(&data)
	for i := 0; i < len(members); i += 2 {
		must(t, w.WriteHeader(&tar.Header{Name: members[i], Size: int64(len(members[i+1]))}))
		write(t, w, members[i+1])
	}
	must(t, w.Close())
	return data.String()
}

func zipOf(t testing.TB, members ...string) string {
	var data bytes.Buffer
	w := zip.NewWriter(&data)
	for i := 0; i < len(members); i += 2 {
		member, err := w.CreateHeader(&zip.FileHeader{Name: members[i]})
		must(t, err)
		write(t, member, members[i+1])
	}
	must(t, w.Close())
	return data.String()
}

func gzipOf(t testing.TB, text string) string {
	var data bytes.Buffer
	w := gzip.NewWriter(&data)
	write(t, w, text)
	must(t, w.Close())
	return data.String()
}

func TestArchives(t *testing.T) {
	const want = "/a?x&y 5 @2024-03-01T10:00:00 | /a?x&y 5 @2024-03-01T10:00:02"
	scratch := t.TempDir()
	t.Setenv("TMPDIR", scratch)
	outside := filepath.Join(scratch, "outside.log")
	rotated := []string{"logs/access.log", revalidated, "logs/access.log.1.gz", gzipOf(t, whole), "logs/access.log.2", "", "__MACOSX/._access.log", "\x00\x05"}
	var many []string
	for i := range 10_001 {
		many = append(many, fmt.Sprint(i), "")
	}
	// This is "a\nb\na\n" through xz --delta --lzma2.
	delta, _ := hex.DecodeString("fd377a585a000004e6d6b44602010301002101002895101a01000561a958a857a9000000fa3a240703b2b02500011e06c12fa41d1fb6f37d010000000004595a")
	checkReadings(t, []reading{
		{name: "tar", text: tarOf(t, rotated...), format: "clf", want: want},
		{name: "tar.gz", text: gzipOf(t, tarOf(t, rotated...)), want: want},
		{name: "zip", text: zipOf(t, rotated...), want: want},
		{name: "a compressed zip", text: gzipOf(t, zipOf(t, rotated...)), want: want},
		{name: "each server's in one", text: zipOf(t, "a.tar", tarOf(t, "log", revalidated), "b.tgz", gzipOf(t, tarOf(t, "log", whole))), want: want},
		{name: "an error log", text: tarOf(t, append(rotated, "logs/error.log.1", "oops")...), want: want, warning: "left out logs/error.log.1"},
		{name: "paths that lead outside", text: tarOf(t, "../../outside.log", whole, outside, revalidated), want: want},
		{name: "too deep", text: zipOf(t, "a", zipOf(t, "b", zipOf(t, "c", whole))), err: "trace: a: b: archives are nested more than 2 deep"},
		{name: "too many in a tar", text: tarOf(t, many...), err: "more than 10,000 members"},
		{name: "too many in a zip", text: zipOf(t, many...), err: "more than 10,000 members"},
		{name: "a cut tar", text: tarOf(t, "a.log", whole, "b\x1b.log", revalidated)[:1550], err: `the member b\x1b.log is damaged or truncated`},
		{name: "a wrong checksum", text: strings.Replace(zipOf(t, "a.log", whole), " 200 5", " 200 6", 1), err: "the member a.log is damaged"},
		{name: "a cut member", text: zipOf(t, "a.log", whole, "b.gz", gzipOf(t, revalidated)[:40]), err: "trace: b.gz: the gzip archive is truncated"},
		{name: "a bad row", text: zipOf(t, "a.csv", "key,size\na,1\nb,x\n"), err: `trace: a.csv: line 3: size "x"`},
		{name: "a workbook", text: zipOf(t, "[Content_Types].xml", "<x/>"), err: "save the sheet as CSV"},
		{name: "nothing", text: zipOf(t), err: "holds no log"},
		{name: "padded gzip", text: gzipOf(t, "a\n") + "\x00\x00" + gzipOf(t, "b\n") + string(make([]byte, 500)), want: "a | b"},
		{name: "gzip and then something else", text: gzipOf(t, "a\n") + "\x00\x00b, c and d\n", err: "damaged"},
		{name: "xz with a filter", text: string(delta), want: "a | b | a"},
	})
	reading{opts: Options{Stdin: strings.NewReader(zipOf(t, "log", whole))}, want: want}.check(t, saved(t, "log", revalidated), "-")
	if left, _ := filepath.Glob(filepath.Join(scratch, ".hitcurve*")); len(left) > 0 {
		t.Errorf("%q were left behind", left)
	}
	if _, err := os.Stat(outside); err == nil {
		t.Error("a member was unpacked under its own path")
	}
}

type parquetRow struct {
	Time    time.Time `parquet:"timestamp,timestamp(millisecond)"`
	Request struct {
		URL    string `parquet:"url,dict"`
		Method string `parquet:"method"`
	} `parquet:"request"`
	Status int32    `parquet:"status"`
	Bytes  *int64   `parquet:"bytes,optional"`
	Tags   []string `parquet:"path,list"`
}

func parquetOf(t testing.TB, rows int) string {
	var data bytes.Buffer
	w := parquet.NewGenericWriter[parquetRow](&data, parquet.MaxRowsPerRowGroup(700), parquet.Compression(&parquet.Snappy))
	for i := range rows {
		row := parquetRow{Time: time.UnixMilli(1709287200500 + int64(i)*1000), Status: 200, Tags: []string{"/x", "/y"}}
		if row.Request.URL, row.Request.Method = fmt.Sprint("/", i%2), "GET"; i < 2 {
			row.Bytes = new(int64(5 + i))
		}
		_, err := w.Write([]parquetRow{row})
		must(t, err)
	}
	must(t, w.Close())
	return data.String()
}

func TestParquet(t *testing.T) {
	const want = "/0 5 @2024-03-01T10:00:00.5 | /1 6 @2024-03-01T10:00:01.5 | /0 5 @2024-03-01T10:00:02.5"
	small := parquetOf(t, 3)
	checkReadings(t, []reading{
		{name: "typed and nested", text: small, format: "parquet", want: want},
		{name: "in an archive", text: tarOf(t, "part-0.parquet", small, "_SUCCESS", ""), want: want, warning: "_SUCCESS"},
		{name: "named columns", text: small, opts: Options{Columns: "key=status"}, want: "200 | 200 | 200"},
		{name: "cut", text: small[:len(small)-1], err: "damaged or truncated"},
		{name: "a huge footer", text: small[:len(small)-8] + "\xff\xff\xff\x7fPAR1", err: "footer is longer than the file"},
	})
	if s := loadText(t, Options{}, parquetOf(t, 5000)).Summary; s.Gets != 5000 || s.Bytes != 2500*11 || s.LatestTime-s.FirstTime != 4999e9 {
		t.Errorf("several row groups gave %+v", s)
	}
}

func FuzzParquet(f *testing.F) { fuzzFormat(f, Options{}, parquetOf(f, 3)) }

func FuzzArchives(f *testing.F) {
	fuzzFormat(f, Options{}, tarOf(f, "a", whole, "b", revalidated), zipOf(f, "a", whole, "b.zip", zipOf(f, "c", revalidated)))
}
