package filelock

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"sync"
	"time"
)

// heartbeat is how often a claim's owner rewrites it. Tests shorten it.
var heartbeat = time.Second

// missedBeats is how many a claim may miss before its owner is taken for dead.
const missedBeats = 10

// A claim is a file that only one process can create. The owner keeps counting up
// in it, so that another process, on any machine and whatever its clock says, can
// tell a claim in use from one that a killed process left.
type claim struct {
	file  *os.File
	owner []byte // random; the file starts with it
	// withdraw stops the counting, and removes the file if it is still ours.
	withdraw func()
}

func stakeClaim(path string) (*claim, error) {
	file, err := createOnce(path)
	if errors.Is(err, fs.ErrExist) && isAbandoned(path) {
		_ = os.Remove(path) // If it stays, the next line fails.
		file, err = createOnce(path)
	}
	if errors.Is(err, fs.ErrExist) {
		return nil, ErrHeld
	} else if err != nil {
		return nil, err
	}
	c := &claim{file: file, owner: []byte(rand.Text())}
	if err := c.beat(0); err != nil {
		return nil, errors.Join(err, file.Close(), os.Remove(path))
	}
	stop := make(chan struct{})
	var beating sync.WaitGroup
	beating.Go(func() { c.beatUntil(stop) })
	c.withdraw = sync.OnceFunc(func() {
		close(stop)
		beating.Wait()
		if _ = file.Close(); c.isOurs() {
			_ = os.Remove(path) // The next process would only wait for it to fall silent.
		}
	})
	return c, nil
}

func createOnce(path string) (*os.File, error) {
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

// isAbandoned watches a claim until it changes, goes, or has been still for too long.
func isAbandoned(path string) bool {
	first, _ := os.ReadFile(path)
	for range missedBeats {
		time.Sleep(heartbeat)
		now, err := os.ReadFile(path)
		if errors.Is(err, fs.ErrNotExist) {
			return true
		}
		if err != nil || !bytes.Equal(now, first) {
			return false
		}
	}
	return true
}

func (c *claim) beat(count int64) error {
	if _, err := c.file.WriteAt(fmt.Appendf(nil, "%s %d\n", c.owner, count), 0); err != nil {
		return err
	}
	return c.file.Sync() // Other machines see nothing that waits in this one's cache.
}

func (c *claim) beatUntil(stop <-chan struct{}) {
	for count := int64(1); ; count++ {
		select {
		case <-stop:
			return
		case <-time.After(heartbeat):
			_ = c.beat(count) // If that loses us the claim, isOurs says so.
		}
	}
}

func (c *claim) isOurs() bool {
	content, _ := os.ReadFile(c.file.Name())
	return bytes.HasPrefix(content, c.owner)
}
