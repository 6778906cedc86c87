// Package capture reads what Redis and memcached print about their own traffic.
//
// A capture shows the traffic of one cache, and a trace must serve for caches of
// any size. So a reader keeps a ledger of what a cache without a limit would hold.
// A read of a key in the ledger is a get at the key's size. A read of any other key
// is a miss that inserts nothing, since the client's own set follows if it wants one.
// Sizes are those of values, without their keys.
package capture

import (
	"bytes"
	"encoding/hex"
	"math"

	"github.com/hitcurve/hitcurve/internal/packed"
)

// A Sink takes what a reader finds.
type Sink interface {
	// Add takes a request. It must copy the key.
	Add(key []byte, r packed.Request)
	// Skip counts the line in hand as left out.
	Skip(reason string)
	Warn(message string)
}

// A Reader is given each line that is not blank, and is then closed. Its errors
// never quote a line, which may hold values or passwords.
type Reader interface {
	Line(line []byte) error
	Close()
}

const never = math.MaxInt64

// An entry is what the ledger knows of a key.
type entry struct {
	size     int64
	deadline int64 // from when the key does not exist
	// unsized counts the reads that came before the key's value was seen.
	unsized int64
	sized   bool
}

func (e *entry) exists(now int64) bool { return e.sized && now < e.deadline }

type ledger struct {
	out     Sink
	entries map[string]*entry
	reads   int64
}

func newLedger(out Sink) ledger { return ledger{out: out, entries: map[string]*entry{}} }

func (l *ledger) entry(key []byte) *entry {
	e := l.entries[string(key)]
	if e == nil {
		e = new(entry)
		l.entries[string(key)] = e
	}
	return e
}

func (l *ledger) add(key []byte, e *entry, op packed.Op, now int64, served packed.Served) {
	r := packed.Request{Op: op, Size: e.size, Time: now, Fetch: packed.NoFetch, Served: served}
	if e.exists(now) && e.deadline != never {
		r.TTL = e.deadline - now
	}
	l.out.Add(key, r)
}

func (l *ledger) read(key []byte, e *entry, now int64, served packed.Served) {
	l.reads++
	if e.exists(now) {
		l.add(key, e, packed.Get, now, served)
		return
	}
	if !e.sized {
		e.unsized++
	}
	l.add(key, e, packed.Miss, now, served)
}

func (l *ledger) write(key []byte, e *entry, now, size, deadline int64) {
	if *e = (entry{size: size, deadline: deadline, unsized: e.unsized, sized: true}); !e.exists(now) {
		l.remove(key, e, now)
		return
	}
	l.add(key, e, packed.Set, now, packed.ServedUnknown)
}

func (l *ledger) remove(key []byte, e *entry, now int64) {
	e.deadline = math.MinInt64
	l.add(key, e, packed.Delete, now, packed.ServedUnknown)
}

// after adds a count of units to a time. A time too late for 64 bits is never.
func after(now, count, unit int64) int64 {
	switch {
	case count <= 0:
		return now
	case count >= (never-now)/unit:
		return never
	}
	return now + count*unit
}

// number reads up to 18 digits, with or without a minus.
func number(text []byte) (n int64, ok bool) {
	if len(text) > 1 && text[0] == '-' && text[1] != '-' {
		n, ok = number(text[1:])
		return -n, ok
	}
	for _, c := range text {
		if c-'0' > 9 {
			return 0, false
		}
		n = 10*n + int64(c-'0')
	}
	return n, len(text) > 0 && len(text) <= 18
}

// instant reads seconds, a point and microseconds. memcached leaves out the zeros
// that lead the microseconds, so 1.5 is five of them.
func instant(text []byte) (nanoseconds int64, ok bool) {
	whole, part, _ := bytes.Cut(text, []byte("."))
	seconds, isWhole := number(whole)
	micros, isPart := number(part)
	return seconds*1e9 + micros*1e3, isWhole && isPart && uint64(seconds) < 9e9 && uint64(micros) < 1e6
}

func hexByte(text []byte) (c byte, ok bool) {
	var decoded [1]byte
	if len(text) < 2 {
		return 0, false
	}
	_, err := hex.Decode(decoded[:], text[:2])
	return decoded[0], err == nil
}
