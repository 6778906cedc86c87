// Package packed is the trace as the engine sees it: keys interned to dense
// ids, and requests in blocks of narrow columns. The same bytes serve in memory,
// in a temporary spool when the trace outgrows its budget, and in .hct files.
package packed

import (
	"encoding/binary"
	"fmt"
	"sync"

	"github.com/zeebo/xxh3"
)

// Limits on a trace, far above real use. They keep every sum within 64 bits.
const (
	MaxSize       = 1 << 50 // bytes in one object
	MaxTotalBytes = 1 << 62 // bytes in all requests
	MaxObjects    = 2_000_000_000
)

// BlockLen is the number of requests in every block but a trace's last.
const BlockLen = 4096

// NoFetch marks a request whose fetch time is not known.
const NoFetch = -1

// An Op is what a request does.
type Op uint8

// The operations. Their values are stored in .hct files.
const (
	Get Op = iota
	Set
	Delete
	// Miss is a get for which the origin had nothing: it counts as a miss,
	// removes any cached copy and inserts nothing.
	Miss
)

// IsGet reports whether the operation counts as a request.
func (op Op) IsGet() bool { return op == Get || op == Miss }

// Columns is a set of the optional columns.
type Columns uint8

// The optional columns. Their values are stored in .hct files.
const (
	Sizes Columns = 1 << iota
	Times
	Ops
	TTLs
	Fetches
	Statuses   // from version 2
	AllColumns = Sizes | Times | Ops | TTLs | Fetches | Statuses
)

// Has reports whether the set holds all of the given columns.
func (c Columns) Has(columns Columns) bool { return c&columns == columns }

// A Request is one row of a trace, without its key. Times are in nanoseconds.
type Request struct {
	Size   int64
	Time   int64 // since the Unix epoch, or any other start
	TTL    int64 // 0 for none
	Fetch  int64 // or NoFetch
	Op     Op
	Served Served
}

// A Block is a run of requests, a slice for each column. An absent column is empty.
type Block struct {
	IDs      []uint32
	Sizes    []int64
	Times    []int64
	Ops      []Op
	TTLs     []int64
	Fetches  []int64
	Statuses []Served
}

// Request returns row i, with the defaults for absent columns.
func (b *Block) Request(i int) Request {
	r := Request{Size: 1, Fetch: NoFetch}
	if len(b.Sizes) > 0 {
		r.Size = b.Sizes[i]
	}
	if len(b.Times) > 0 {
		r.Time = b.Times[i]
	}
	if len(b.Ops) > 0 {
		r.Op = b.Ops[i]
	}
	if len(b.TTLs) > 0 {
		r.TTL = b.TTLs[i]
	}
	if len(b.Fetches) > 0 {
		r.Fetch = b.Fetches[i]
	}
	if len(b.Statuses) > 0 {
		r.Served = b.Statuses[i]
	}
	return r
}

// Info says where a trace came from. Whoever loads the trace fills it in.
type Info struct {
	Name        string   // as the user gave it
	Format      string   // as --format spells it, or "generated"
	Compression string   // empty for none
	Notes       []string // how it was read: columns, encoding, assumptions
	Skipped     []Skip
	Warnings    []string // each names its remedy
	// SizesHoldKeys says that each size is that of a key and its value.
	SizesHoldKeys bool
	// WarmupRows are those at the start that came from a separate trace, and count nowhere.
	WarmupRows, WarmupGets int64
}

// A Skip counts the lines left out for one reason.
type Skip struct {
	Reason    string
	Count     int64
	FirstLine int64
}

// A Trace is a finished sequence of requests, safe for concurrent use.
type Trace struct {
	Info    Info
	Summary Summary
	// Columns holds those that carry something: a trace of gets has no Ops.
	Columns Columns
	Keys    Keys

	stored   Columns
	blocks   *store
	marks    *store // each block's blockMarks
	hashOnce sync.Once
	hashes   []uint64
}

// Memory returns roughly the bytes that the trace holds in memory.
func (t *Trace) Memory() int64 { return t.blocks.inMemory + t.marks.inMemory + t.Keys.Memory() }

// KeyHashes returns HashKey of each id's key.
func (t *Trace) KeyHashes() []uint64 {
	t.hashOnce.Do(func() { t.hashes = hashesOf(t.Keys) })
	return t.hashes
}

// HashKey is the hash behind sampling and sketches. Results depend on it, so it never changes.
func HashKey(key []byte) uint64 { return xxh3.Hash(key) }

// Digest identifies the keys and requests, whatever file they were read from.
func (t *Trace) Digest() (string, error) {
	digest := xxh3.New()
	buffer := []byte{byte(t.savedColumns())}
	for _, hash := range t.KeyHashes() {
		buffer = binary.LittleEndian.AppendUint64(buffer, hash)
	}
	_, _ = digest.Write(buffer) // A hash never fails.
	for i := range t.blocks.len() {
		data, err := t.savedBlock(i, &buffer)
		if err != nil {
			return "", err
		}
		_, _ = digest.Write(data)
	}
	return fmt.Sprintf("xxh3:%x", digest.Sum128().Bytes()), nil
}

// A Scanner reads a trace block by block. The zero value is ready for Reset,
// and reusing one allocates nothing.
type Scanner struct {
	// Block is valid until the next call of Next. It holds the ids and the
	// wanted columns that the trace has. Sizes, if wanted, are always there.
	Block
	trace  *Trace
	want   Columns
	next   int
	buffer []byte
	err    error

	kinds       *[BlockLen]Kind
	marksBuffer []byte
}

// Scan returns a Scanner at the start of the trace.
func (t *Trace) Scan(want Columns) *Scanner {
	s := new(Scanner)
	s.Reset(t, want)
	return s
}

// Reset moves the scanner to the start of a trace.
func (s *Scanner) Reset(t *Trace, want Columns) {
	s.trace, s.want, s.next, s.err = t, want&(t.Columns|Sizes), 0, nil
}

// Release lets go of the trace, keeping the scanner's storage.
func (s *Scanner) Release() { s.trace = nil }

// Next loads the next block, and reports whether there was one.
func (s *Scanner) Next() bool {
	if s.err != nil || s.next == s.trace.blocks.len() {
		return false
	}
	var data []byte
	if data, s.err = s.trace.blocks.read(s.next, &s.buffer); s.err == nil {
		s.err = s.decode(data, s.trace.stored, s.want)
	}
	s.next++
	return s.err == nil
}

// Err returns the error that ended the scan early, if any.
func (s *Scanner) Err() error { return s.err }
