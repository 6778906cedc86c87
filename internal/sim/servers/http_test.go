package servers

import (
	"testing"
	"time"
)

func TestNginxOvershootsUntilTheManagerWakes(t *testing.T) {
	b := start(t, "nginx", 40*kib, 300)
	b.requestAll(0, 250, 4096-343-9-150, 0) // exactly one block
	equal(t, "peak", b.Peak(), 250*4096)
	b.at(9999*time.Millisecond).expect(0, 3594, Hit)
	// It deletes 100 files, pauses for 50 ms, and stops when fewer than 10 blocks are used.
	b.at(10*time.Second).expect(0, 3594, Hit)
	equal(t, "evictions", b.Evictions(), 100)
	b.at(10100*time.Millisecond).expect(1, 3594, Evicted)
	equal(t, "evictions", b.Evictions(), 241)
}

func TestNginxRoundsFilesUpToBlocks(t *testing.T) {
	for server, want := range map[string]int64{"nginx": 8192, "nginx:headers=149": 4096, "nginx:block=1": 4097, "nginx:block=1000": 5000} {
		b := start(t, server, mib, 1)
		b.request(0, 3595, 0)
		equal(t, server, b.Peak(), want)
	}
}

func TestNginxDeletesIdleEntriesOnlyWhenTheManagerWakes(t *testing.T) {
	b := start(t, "nginx:inactive=3s", mib, 2)
	b.requestAll(0, 2, 1, 0)
	b.at(9*time.Second).expect(0, 1, Hit) // The manager found the cache empty, and sleeps for 10 s.
	b.at(10*time.Second).expect(1, 1, Idle)
	b.at(12*time.Second).expect(0, 1, Idle)
}

func TestNginxKeysZone(t *testing.T) {
	equal(t, "keys in 1m", zoneKeys(mib), 8095)
	equal(t, "keys in 128k", zoneKeys(128*kib), 959)
	b := start(t, "nginx:keys-zone=128KiB", 1<<30, 960)
	b.requestAll(0, 960, 1, 0)
	equal(t, "evictions by the key too many", b.Evictions(), 1)
	b.at(10100*time.Millisecond).expect(959, 1, Hit)
	equal(t, "keys left by the manager", 960-b.Evictions(), 839)
}

func TestNginxCountsUsesInANodeThatCanBeLost(t *testing.T) {
	b := start(t, "nginx:min-uses=2:inactive=1s", mib, 2)
	b.expect(1, 1, FirstRequest)
	for _, want := range []Outcome{FirstRequest, NotAdmitted, Hit} {
		b.expect(0, 1, want)
	}
	b.at(time.Minute)
	for _, want := range []Outcome{NotAdmitted, NotAdmitted, Hit} {
		b.expect(1, 1, want)
	}
}

func TestNginxIsFreshToTheEndOfAWallClockSecond(t *testing.T) {
	b := start(t, "nginx:valid=4s", mib, 1)
	b.Reset(Setup{Capacity: mib, KeyLengths: []uint32{9}, Start: int64(1700 * time.Millisecond)})
	b.expect(0, 1, FirstRequest)
	b.at(4299*time.Millisecond).expect(0, 1, Hit)
	b.at(4300*time.Millisecond).expect(0, 1, Expired)
}

// quarter is the body of an object that takes a quarter of 1 MiB in Varnish.
const quarter = mib/4 - 272

func TestVarnishMovesAnObjectOncePerInterval(t *testing.T) {
	for hitAt, want := range map[time.Duration]Outcome{1999 * time.Millisecond: Evicted, 2 * time.Second: Hit} {
		b := start(t, "varnish", mib, 5)
		b.requestAll(0, 4, quarter, 0)
		equal(t, "peak", b.Peak(), mib)
		b.at(hitAt).expect(0, quarter, Hit)
		b.expect(4, quarter, FirstRequest)
		b.expect(0, quarter, want)
	}
}

func TestVarnishLosesItsVictimsAtTheNukeLimit(t *testing.T) {
	b := start(t, "varnish:nuke-limit=2", mib, 5)
	b.requestAll(0, 4, quarter, 0)
	b.expect(4, 3*quarter, FirstRequest)
	equal(t, "objects left", b.held(0, 4, quarter), 2)
	b.expect(4, 3*quarter, TooLarge)
	b.expect(4, 3*quarter, Hit)
}

func TestVarnishServesInGraceAndHoldsRoomInKeep(t *testing.T) {
	b := start(t, "varnish:ttl=10s:grace=5s:keep=20s", mib, 7)
	b.requestAll(0, 3, quarter, 0)
	b.at(14*time.Second).expect(0, quarter, StaleHit)
	b.at(23*time.Second).expect(0, quarter, Hit)
	b.requestAll(3, 5, quarter, 0)
	equal(t, "evictions in keep", b.Evictions(), 1)
	b.at(35*time.Second).expect(1, quarter, Expired)
	equal(t, "evictions after keep", b.Evictions(), 1)
}

func TestVarnishHoldsShortlivedObjectsOutsideTheLimit(t *testing.T) {
	b := start(t, "varnish:ttl=5s:grace=4s", mib, 8)
	b.requestAll(0, 8, quarter, 0)
	equal(t, "objects held", b.held(0, 8, quarter), 8)
	equal(t, "peak", b.Peak(), 2*mib)
}

func TestAFullVarnishThatMayNotEvictHoldsObjectsBriefly(t *testing.T) {
	b := start(t, "varnish:nuke-limit=0", mib, 5)
	b.requestAll(0, 5, quarter, 0)
	b.at(9*time.Second).expect(4, quarter, Hit)
	b.at(11*time.Second).expect(4, quarter, Evicted)
	equal(t, "objects kept", b.held(0, 4, quarter), 4)
}
