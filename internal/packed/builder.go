package packed

import (
	"cmp"
	"slices"
	"sync"
)

// A Builder assembles a trace from keys and requests. It interns and packs on
// goroutines of its own while the caller parses, so it must be ended with
// Finish or Abandon.
type Builder struct {
	columns    Columns
	batch      *Batch
	full, free chan *Batch
	interned   chan *Batch
	interning  sync.WaitGroup // the batches that are still to get their ids
	err        error
	interner   Interner
	writer     *Writer
	ended      bool
}

// A Batch holds numeric keys or text keys, never both, and the builder's columns. Interning fills in its IDs.
type Batch struct {
	Block
	Numbers []uint64
	Text    TextKeys
	ids     int // the number of keys so far
	err     error
}

const (
	// batchLen is large enough that handing a batch over costs little.
	batchLen        = 4 * BlockLen
	batchTextBytes  = 1 << 20
	batchesInFlight = 16
)

// NewBuilder starts a trace; see NewWriter. Declaring Ops, TTLs or Fetches that
// turn out to carry nothing is harmless.
func NewBuilder(columns Columns, memory int64) *Builder {
	b := &Builder{
		columns: columns,
		batch:   new(Batch),
		full:    make(chan *Batch, batchesInFlight),
		free:    make(chan *Batch, batchesInFlight),
		writer:  NewWriter(columns, memory),
	}
	for range batchesInFlight - 1 {
		b.free <- new(Batch)
	}
	b.interned = make(chan *Batch, batchesInFlight)
	go b.intern(b.interned)
	go b.pack(b.interned)
	return b
}

// Open returns a batch for a few more requests, whose keys are text or numbers.
// Appending to it directly is quicker than Add. It is valid until the builder's next call.
func (b *Builder) Open(textKeys bool) *Batch {
	numbers, texts := len(b.batch.Numbers), b.batch.Text.Len()
	if textKeys && numbers > 0 || !textKeys && texts > 0 || numbers+texts >= batchLen || len(b.batch.Text.text) > batchTextBytes || len(b.batch.IDs) > 0 {
		b.send()
	}
	return b.batch
}

// OpenNumbered is Open for a caller who needs the keys' ids at once. It gets
// them from the interner, and appends them to the block with the other columns.
func (b *Builder) OpenNumbered() (*Interner, *Block) {
	if len(b.batch.Numbers)+b.batch.Text.Len() > 0 || len(b.batch.IDs) >= BlockLen {
		b.send()
	}
	b.interning.Wait()
	return &b.interner, &b.batch.Block
}

// Add appends a request. The key is copied.
func (b *Builder) Add(key []byte, r Request) {
	batch := b.Open(true)
	batch.Text.Add(key)
	batch.appendColumns(r, b.columns)
}

// AddNumber appends a request whose key is a decimal number, faster than Add.
func (b *Builder) AddNumber(key uint64, r Request) {
	batch := b.Open(false)
	batch.Numbers = append(batch.Numbers, key)
	batch.appendColumns(r, b.columns)
}

// Err returns the error that Finish will return, a few batches after it arose.
func (b *Builder) Err() error { return b.err }

func (b *Builder) send() {
	next := <-b.free
	next.growLike(b.batch)
	b.handOver()
	if b.batch = next; b.err == nil {
		b.err = next.err
	}
}

func (b *Builder) handOver() {
	if len(b.batch.IDs) > 0 {
		b.batch.ids = b.interner.Len()
		b.interned <- b.batch
		return
	}
	b.interning.Add(1)
	b.full <- b.batch
}

// growLike gives a new batch its storage at once, and not by many doublings.
func (b *Batch) growLike(full *Batch) {
	b.Numbers = slices.Grow(b.Numbers, len(full.Numbers))
	b.Text = TextKeys{text: slices.Grow(b.Text.text, len(full.Text.text)), ends: slices.Grow(b.Text.ends, len(full.Text.ends)), codes: b.Text.codes}
	b.Sizes, b.Times, b.Ops = slices.Grow(b.Sizes, len(full.Sizes)), slices.Grow(b.Times, len(full.Times)), slices.Grow(b.Ops, len(full.Ops))
	b.TTLs, b.Fetches = slices.Grow(b.TTLs, len(full.TTLs)), slices.Grow(b.Fetches, len(full.Fetches))
	b.Statuses = slices.Grow(b.Statuses, len(full.Statuses))
}

// intern and pack are the two stages behind the caller. A batch carries the first error on.
func (b *Builder) intern(interned chan<- *Batch) {
	defer close(interned)
	var err error
	for next := range b.full {
		count := len(next.Numbers) + next.Text.Len()
		next.IDs = slices.Grow(next.IDs, count)[:count]
		switch {
		case err != nil:
		case next.Text.Len() > 0:
			err = b.interner.Text(next.IDs, &next.Text)
		default:
			err = b.interner.Numbers(next.IDs, next.Numbers)
		}
		next.ids, next.err = b.interner.Len(), err
		interned <- next
		b.interning.Done()
	}
}

func (b *Builder) pack(interned <-chan *Batch) {
	defer close(b.free)
	var err error
	for next := range interned {
		if err = cmp.Or(err, next.err); err == nil {
			err = b.writer.Write(&next.Block, next.ids)
		}
		next.Clear()
		next.Text.Clear()
		next.Numbers, next.err = next.Numbers[:0], err
		b.free <- next
	}
}

// Finish returns the trace, which may be empty.
func (b *Builder) Finish() (*Trace, error) {
	b.handOver()
	b.Abandon()
	if b.err != nil {
		return nil, b.err
	}
	return b.writer.Finish(b.interner.Keys())
}

// Abandon stops the builder. It does nothing after Finish, so it can be deferred.
func (b *Builder) Abandon() {
	if b.ended {
		return
	}
	b.ended = true
	close(b.full)
	for done := range b.free {
		if b.err == nil {
			b.err = done.err
		}
	}
}
