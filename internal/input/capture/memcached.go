package capture

import (
	"bytes"
	"errors"
	"fmt"
	"time"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/units"
)

// MemcachedColumns are those of a trace from watch.
const MemcachedColumns = RedisColumns | packed.Statuses

// An event is one line of watch:
//
//	ts=1797912355.485197 gid=78 type=item_get key=a%2Fb status=found clsid=4 cfd=23 size=116
type event struct {
	kind                  eventKind
	time                  int64
	key                   []byte
	connection, size, ttl int64
}

type eventKind uint8

const (
	noEvent eventKind = iota
	found
	notFound
	foundDead // expired or flushed
	unfit     // not found, and then too large to store
	stored
	appended
	deleted
)

// lookAhead is the number of lines for which a lookup waits for a store to claim
// it. The two are neighbours, unless the logger turned to other threads in between.
const lookAhead = 8192

type memcached struct {
	ledger
	waiting      []event         // a ring
	taken, ended int64           // events that entered and left it
	lastLookup   map[int64]int64 // by connection
	key          []byte
	// refused holds the keys of sets that were too large, until the lookup that each logs after itself.
	refused      map[string]bool
	stores, lost int64
}

// NewMemcached returns a reader of "watch fetchers mutations".
func NewMemcached(out Sink) Reader {
	return &memcached{ledger: newLedger(out), waiting: make([]event, lookAhead), lastLookup: map[int64]int64{}, refused: map[string]bool{}}
}

// IsWatchLine reports whether a line starts as those of watch do.
func IsWatchLine(line []byte) bool {
	f := splitWatchLine(line)
	_, isTime := instant(f.ts)
	return isTime && f.gid != nil && f.kind != nil
}

type watchFields struct{ ts, gid, kind, key, status, cmd, ttl, cfd, size, skipped []byte }

func splitWatchLine(line []byte) (f watchFields) {
	for word := range bytes.FieldsSeq(line) {
		name, value, _ := bytes.Cut(word, []byte("="))
		switch string(name) {
		case "ts":
			f.ts = value
		case "gid":
			f.gid = value
		case "type":
			f.kind = value
		case "key":
			f.key = value
		case "status":
			f.status = value
		case "cmd":
			f.cmd = value
		case "ttl":
			f.ttl = value
		case "cfd":
			f.cfd = value
		case "size":
			f.size = value
		case "skipped", "[skipped":
			f.skipped = value
		}
	}
	return f
}

var (
	errNotWatch = errors.New("this is not a line of watch, such as ts=1700000000.1 gid=1 type=item_get key=a status=found clsid=1 cfd=20 size=5")
	errNoSize   = errors.New("the line lacks its key, cfd or size; it was cut short, or is from a memcached too old to log sizes")
)

func (m *memcached) Line(line []byte) error {
	f := splitWatchLine(line)
	now, isTime := instant(f.ts)
	if !isTime || f.kind == nil {
		lost, isCount := number(f.skipped)
		if m.lost += lost; isCount || string(bytes.TrimSpace(line)) == "OK" {
			return nil
		}
		return errNotWatch
	}
	kind := string(f.kind)
	if kind != "item_get" && kind != "item_store" && kind != "deleted" {
		m.out.Skip("event is no read or write")
		return nil
	}
	size, hasSize := number(f.size)
	connection, hasConnection := number(f.cfd)
	if len(f.key) == 0 || !hasSize || uint64(size) > 1<<30 || !hasConnection && kind != "deleted" {
		return errNoSize
	}
	m.key = appendPercentDecoded(m.key[:0], f.key)
	e := event{time: now, connection: connection, size: size}
	switch status := string(f.status); {
	case kind == "deleted":
		e.kind = deleted
		m.claim(m.taken - 1)
	case kind == "item_store" && status == "too_large": // Its cfd and its size are not the set's.
		m.stores++
		m.refuse(string(f.cmd) == "set")
		return nil
	case kind == "item_get" && m.refused[string(m.key)]:
		delete(m.refused, string(m.key))
		if e.kind = deleted; status != "found" { // The set removes the old value.
			return nil
		}
	case kind == "item_store":
		m.stores++
		m.claim(m.lastLookup[connection])
		if status != "stored" {
			m.out.Skip("store was refused")
			return nil
		}
		if e.kind = stored; string(f.cmd) == "append" || string(f.cmd) == "prepend" {
			e.kind = appended
		}
		e.ttl, _ = number(f.ttl)
	case status == "found":
		e.kind = found
	case status == "not_found":
		e.kind = notFound
	default:
		e.kind = foundDead
	}
	m.enqueue(e)
	return nil
}

func appendPercentDecoded(dst, text []byte) []byte {
	for i := 0; i < len(text); i++ {
		c := text[i]
		if c == '%' {
			if decoded, ok := hexByte(text[i+1:]); ok {
				c, i = decoded, i+2
			}
		}
		dst = append(dst, c)
	}
	return dst
}

func (e *event) isLookup() bool { return e.kind == found || e.kind == notFound || e.kind == foundDead }

// claim cancels a waiting lookup of the key in hand. A store or a delete logs one of its own, which is no read.
func (m *memcached) claim(at int64) {
	if at < m.ended || at >= m.taken {
		return
	}
	if e := &m.waiting[at%lookAhead]; e.isLookup() && bytes.Equal(e.key, m.key) {
		e.kind = noEvent
	}
}

// refuse marks the miss that a store which was too large came to answer.
func (m *memcached) refuse(isSet bool) {
	if m.out.Skip("store was too large"); isSet {
		m.refused[string(m.key)] = true
	}
	for at := m.taken - 1; at >= m.ended; at-- {
		if e := &m.waiting[at%lookAhead]; bytes.Equal(e.key, m.key) {
			if e.kind == notFound {
				e.kind = unfit
			}
			return
		}
	}
}

func (m *memcached) enqueue(e event) {
	if m.taken-m.ended == lookAhead {
		m.end()
	}
	if e.isLookup() {
		m.lastLookup[e.connection] = m.taken
	}
	slot := &m.waiting[m.taken%lookAhead]
	e.key = slot.key[:0] // for its storage
	*slot = e
	slot.key = append(slot.key, m.key...)
	m.taken++
}

// end turns the oldest waiting event into a request.
func (m *memcached) end() {
	e := &m.waiting[m.ended%lookAhead]
	if m.ended++; e.kind == noEvent {
		return
	}
	known := m.entry(e.key)
	switch e.kind {
	case found:
		if !known.exists(e.time) { // It was stored before the capture, or its TTL was renewed unseen.
			known.deadline = never
		}
		known.size, known.sized = e.size, true
		m.read(e.key, known, e.time, packed.ServedHit)
	case notFound, foundDead:
		// The server's clock ticks once a second, so an item may die that much early.
		if e.kind == foundDead || !known.exists(e.time+int64(time.Second)) {
			known.deadline = e.time
		}
		m.read(e.key, known, e.time, packed.ServedMiss)
	case unfit:
		known.deadline = e.time
		m.read(e.key, known, e.time, packed.ServedBypass)
	case stored:
		deadline := int64(never)
		if e.ttl != 0 {
			deadline = after(e.time, e.ttl, int64(time.Second))
		}
		m.write(e.key, known, e.time, e.size, deadline)
	case appended:
		if known.exists(e.time) {
			m.write(e.key, known, e.time, known.size+e.size, known.deadline)
		}
	case deleted:
		m.remove(e.key, known, e.time)
	}
}

func (m *memcached) Close() {
	for m.ended < m.taken {
		m.end()
	}
	if m.lost > 0 {
		m.out.Warn(fmt.Sprintf("memcached skipped %s lines because the capture fell behind, so requests are missing; "+
			"capture on the server's own machine, straight to a file, or raise -o watcher_logbuf_size", units.Count(m.lost)))
	}
	if m.stores == 0 {
		m.out.Warn(`the capture has no stores, so the lookup that each set makes counts as a read; capture with "watch fetchers mutations"`)
	}
}
