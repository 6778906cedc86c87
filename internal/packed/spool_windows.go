package packed

import (
	"crypto/rand"
	"os"
	"path/filepath"
)

const deleteOnClose = 0x04000000 // FILE_FLAG_DELETE_ON_CLOSE

// OpenSpool returns a temporary file that Windows deletes when the process ends.
func OpenSpool() (*os.File, error) {
	name := filepath.Join(os.TempDir(), "hitcurve-spool-"+rand.Text())
	return os.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_EXCL|deleteOnClose, 0o600)
}
