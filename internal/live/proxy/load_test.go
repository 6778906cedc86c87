package proxy

import (
	"bytes"
	"flag"
	"fmt"
	"math/rand/v2"
	"net/http"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/hitcurve/hitcurve/internal/packed"
)

var loadTime = flag.Duration("load", 2*time.Second, "how long TestManyClients runs")

// bodyOf gives each path its own body, of 0 to about 16 KB.
func bodyOf(path string) []byte {
	hash := packed.HashKey([]byte(path))
	return bytes.Repeat([]byte(strconv.FormatUint(hash, 16)), int(hash%1000))
}

// For the full minute: go test -race ./internal/live/proxy -run ManyClients -v -load 1m
func TestManyClients(t *testing.T) {
	const clients, capacity = 64, 2 << 20
	config := testConfig()
	config.Policy, config.Capacity = must(ParsePolicy("s3fifo")), capacity
	f := start(t, config, func(w http.ResponseWriter, r *http.Request) { _, _ = w.Write(bodyOf(r.URL.Path)) })
	before := liveHeap()

	var fresh atomic.Int64
	var stop atomic.Bool
	var running sync.WaitGroup
	for number := range clients {
		c, random := f.dial(), rand.New(rand.NewPCG(1, uint64(number)))
		running.Go(func() {
			for !stop.Load() && !t.Failed() {
				// Half of the clients ask only for new keys, and the others fight over a few.
				path, operation := fmt.Sprint("/hot/", random.IntN(20)), random.IntN(10)
				if number%2 == 0 {
					path, operation = fmt.Sprint("/new/", fresh.Add(1)), 9
				}
				if err := f.exercise(c, path, operation); err != nil {
					t.Error(Explain(err))
				}
			}
		})
	}
	watcher := f.dial()
	for range 6 {
		time.Sleep(*loadTime / 6)
		grown, statistics := liveHeap()-before, must(watcher.GetStatistics(t.Context()))
		f.server.store.lock.Lock()
		ids := len(f.server.store.era.entries)
		f.server.store.lock.Unlock()
		t.Logf("%d new keys, %d gets, %d ids, heap grown by %.1f MiB", fresh.Load(), statistics.Gets, ids, float64(grown)/(1<<20))
		// About 260 bodies fit, and as many ghosts. The heap holds the clients' and the origin's buffers too.
		if statistics.Used > capacity || ids > 1200 || grown > capacity+16<<20 {
			t.Errorf("memory has not levelled off: %v", statistics)
		}
	}
	for fresh.Load() < 2000 && !t.Failed() { // Enough to overflow the ids, however slow the machine.
		time.Sleep(10 * time.Millisecond)
	}
	stop.Store(true)
	running.Wait()
	got := must(watcher.GetStatistics(t.Context()))
	if got.Hits == 0 || got.Keys > 1200 || got.FailedFetches > 0 || got.Gets != got.Hits+got.DelayedHits+got.Fetches {
		t.Errorf("got %v", got)
	}
}

func (f fixture) exercise(c *Client, path string, operation int) error {
	url := f.origin + path
	switch operation {
	case 0:
		_, err := c.SetPage(f.Context(), []byte(url), bodyOf(path), nil)
		return err
	case 1:
		_, err := c.DeletePage(f.Context(), []byte(url))
		return err
	}
	page, err := c.GetPage(f.Context(), url, nil)
	if err == nil && !bytes.Equal(page.Body, bodyOf(path)) {
		err = fmt.Errorf("%s has the wrong body", path)
	}
	return err
}
