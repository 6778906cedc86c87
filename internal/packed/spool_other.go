//go:build !windows

package packed

import "os"

// OpenSpool returns a temporary file that has no name, so that even kill -9 leaves nothing behind.
func OpenSpool() (*os.File, error) {
	file, err := os.CreateTemp("", "hitcurve-spool-")
	if err != nil {
		return nil, err
	}
	return file, os.Remove(file.Name())
}
