package atomicfile

import (
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"sync"
	"syscall"
	"time"
)

// A temporary name says which process on which machine made it, so that the next
// writer can tell what a killed process left from work in progress. Names from
// the first release have only the last, random part.
var temporaryName = regexp.MustCompile(`^\.hitcurve-(?:([0-9a-f]{8})-(\d+)-)?[0-9a-f]+\.tmp$`)

// abandonedAfter is how long a file must lie untouched if its process cannot be looked up.
const abandonedAfter = 24 * time.Hour

// machine is the same for processes that see each other's ids. A container has ids of its own.
var machine = sync.OnceValue(func() string {
	host, _ := os.Hostname()
	container, _ := os.Readlink("/proc/self/ns/pid")
	return fmt.Sprintf("%08x", crc32.ChecksumIEEE([]byte(host+container)))
})

// cleared holds the folders that this process has looked through. Once is
// enough, and a folder may be given thousands of files.
var cleared sync.Map

// TemporaryIn returns a new name in dir for a file or a folder. If the process
// dies before removing it, the next one that writes to dir will.
func TemporaryIn(dir string) string {
	if _, done := cleared.LoadOrStore(dir, true); !done {
		clearAbandoned(dir)
	}
	return filepath.Join(dir, fmt.Sprintf(".hitcurve-%s-%d-%016x.tmp", machine(), os.Getpid(), rand.Uint64()))
}

// clearAbandoned does what it can. What stays takes room, and does no other harm.
func clearAbandoned(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if isAbandoned(entry) {
			_ = os.RemoveAll(filepath.Join(dir, entry.Name()))
		}
	}
}

func isAbandoned(entry os.DirEntry) bool {
	parts := temporaryName.FindStringSubmatch(entry.Name())
	if parts == nil {
		return false
	}
	if id, err := strconv.Atoi(parts[2]); err == nil && parts[1] == machine() {
		return hasEnded(id)
	}
	info, err := entry.Info()
	return err == nil && time.Since(info.ModTime()) > abandonedAfter
}

func hasEnded(id int) bool {
	process, err := os.FindProcess(id)
	if err != nil { // Only Windows looks for it here.
		return !errors.Is(err, os.ErrPermission)
	}
	defer func() { _ = process.Release() }()
	return runtime.GOOS != "windows" && errors.Is(process.Signal(syscall.Signal(0)), os.ErrProcessDone) || isZombie(id)
}

// isZombie reports whether a Linux process has ended, and nobody has waited for it.
// In a container without an init, nobody ever will.
func isZombie(id int) bool {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", id))
	return bytes.Contains(status, []byte("\nState:\tZ"))
}
