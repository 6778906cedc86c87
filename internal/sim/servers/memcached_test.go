package servers

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/hitcurve/hitcurve/internal/spec/serverspec"
)

func TestMemcachedClasses(t *testing.T) {
	sizes := chunkSizes(serverspec.Memcached{Factor: 1.25, MinSize: 48})
	equal(t, "classes", fmt.Sprint(len(sizes), sizes[:4], sizes[37:]), "39 [96 120 152 192] [394840 524288]")
	for _, server := range []string{"memcached", "memcached:factor=1.01:min-size=1", "memcached:factor=7:min-size=5000"} {
		m := start(t, server, 64*mib, 1).Model.(*memcached)
		sizes := chunkSizes(m.settings)
		for bytes := int64(itemOverhead); bytes <= serverspec.LargestChunk; bytes++ {
			if want, _ := slices.BinarySearch(sizes, bytes); int(m.classFor(bytes)) != want {
				t.Fatalf("%s: %d bytes go to class %d, want %d", server, bytes, m.classFor(bytes), want)
			}
		}
	}
}

func TestMemcachedGivesEveryClassAPagePastTheLimit(t *testing.T) {
	b := start(t, "memcached", 2*mib, 4)
	for id, size := range []int64{28, 29, 1000, 1001} { // 28 bytes just fit the smallest chunk.
		b.request(id, size, 0)
	}
	equal(t, "peak", b.Peak(), 3*mib)
}

// tenth is the value of an item of which a page holds ten.
const tenth = 100_000

func TestMemcachedProtectsAnItemFromItsSecondHit(t *testing.T) {
	b := start(t, "memcached", 2*mib, 100)
	b.requestAll(0, 10, tenth, 0)
	b.requestAll(0, 2, tenth, 0)
	b.expect(1, tenth, Hit)
	b.requestAll(10, 100, tenth, 0)
	equal(t, "evictions", b.Evictions(), 80)
	b.expect(1, tenth, Hit)
	b.expect(0, tenth, Evicted)
}

func TestMemcachedChainsLargeItemsUpToItsLimit(t *testing.T) {
	b := start(t, "memcached", 64*mib, 2)
	for _, want := range []Outcome{FirstRequest, Hit} {
		b.expect(0, mib-59-9, want)
	}
	equal(t, "peak: a page each for the header, two full chunks and the rest", b.Peak(), 3*mib)
	for _, want := range []Outcome{FirstRequest, TooLarge} {
		b.expect(1, mib-59-8, want)
	}
}

func TestMemcachedMovesPagesToTheClassThatEvicts(t *testing.T) {
	for automove, want := range []int{5, 20} {
		b := start(t, fmt.Sprint("memcached:automove=", automove), 8*mib, 100)
		b.requestAll(0, 80, tenth, 0)
		for s := range 40 {
			b.at(time.Duration(s)*time.Second).requestAll(80, 100, 2*tenth, 0)
			if s == 30 {
				equal(t, "held before the window is full", b.held(80, 100, 2*tenth), 5)
			}
		}
		equal(t, "held at the end", b.held(80, 100, 2*tenth), want)
	}
}

func TestMemcachedTakesBackThePagesOfExpiredItems(t *testing.T) {
	b := start(t, "memcached", 8*mib, 200)
	b.requestAll(0, 80, tenth, 10*time.Second)
	b.at(time.Hour).requestAll(80, 110, 2*tenth, 0)
	equal(t, "held", b.held(80, 110, 2*tenth), 30)
	equal(t, "peak", b.Peak(), 8*mib)
}
