package textfile

import (
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

func TestUnpackingMemory(t *testing.T) {
	for want, compress := range map[int64]func(io.Writer) (io.WriteCloser, error){
		16 << 20: func(w io.Writer) (io.WriteCloser, error) { return zstd.NewWriter(w, zstd.WithWindowSize(16<<20)) },
		3 << 20:  func(w io.Writer) (io.WriteCloser, error) { return xz.WriterConfig{DictCap: 3 << 20}.NewWriter(w) },
		0:        func(w io.Writer) (io.WriteCloser, error) { return gzip.NewWriter(w), nil }, //nolint:unparam // The table sets the signature.
	} {
		file, err := os.Create(filepath.Join(t.TempDir(), "trace"))
		if err != nil {
			t.Fatal(err)
		}
		packer, err := compress(file)
		if err != nil {
			t.Fatal(err)
		}
		_, _ = packer.Write(make([]byte, 300_000))
		_, _ = packer.Close(), file.Close()
		if got := UnpackingMemory(file.Name()); got != want {
			t.Errorf("got %d, want %d", got, want)
		}
	}
}
