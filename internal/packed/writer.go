package packed

// A Writer assembles a trace from requests whose keys already have ids.
type Writer struct {
	stored  Columns
	blocks  *store
	totals  summariser
	pending Block
	encoded []byte
}

// NewWriter starts a trace with the given columns. Requests beyond memory bytes
// go to a temporary spool; 0 is no limit.
func NewWriter(columns Columns, memory int64) *Writer {
	forMarks := max(memory/16, min(memory, 1))
	return &Writer{stored: columns, blocks: &store{budget: max(memory-forMarks, min(memory, 1))}, totals: summariser{marks: &store{budget: forMarks}}}
}

// Write appends any number of requests, whose ids are all below ids. The block
// must hold each of the writer's columns; others are ignored. It is not kept.
func (w *Writer) Write(b *Block, ids int) error {
	for start := 0; start < len(b.IDs); {
		end := min(len(b.IDs), start+BlockLen-len(w.pending.IDs))
		part := b.slice(start, end, w.stored)
		start = end
		if err := w.totals.add(&part, ids); err != nil {
			return err
		}
		full := &part
		if len(part.IDs) < BlockLen {
			w.pending.extend(&part)
			if full = &w.pending; len(full.IDs) < BlockLen {
				continue
			}
		}
		if err := w.flush(full); err != nil {
			return err
		}
	}
	return nil
}

func (w *Writer) flush(b *Block) error {
	w.encoded = b.encode(w.encoded[:0], w.stored)
	w.pending.Clear()
	return w.blocks.add(w.encoded)
}

// Finish returns the trace. Keys must cover every id, and may hold ids that no request uses.
func (w *Writer) Finish(keys Keys) (*Trace, error) {
	if len(w.pending.IDs) > 0 {
		if err := w.flush(&w.pending); err != nil {
			return nil, err
		}
	}
	if err := w.totals.finish(); err != nil {
		return nil, err
	}
	t := &Trace{
		Summary: w.totals.Summary,
		Columns: w.stored & (Sizes | Times | w.totals.used),
		Keys:    keys,
		stored:  w.stored,
		blocks:  w.blocks,
		marks:   w.totals.marks,
	}
	if !t.Columns.Has(Fetches) {
		t.Summary.UnknownFetches = t.Summary.Gets
	}
	return t, nil
}

// Append adds a request to the given columns of the block.
func (b *Block) Append(id uint32, r Request, columns Columns) {
	b.IDs = append(b.IDs, id)
	b.appendColumns(r, columns)
}

func (b *Block) appendColumns(r Request, columns Columns) {
	if columns.Has(Sizes) {
		b.Sizes = append(b.Sizes, r.Size)
	}
	if columns.Has(Times) {
		b.Times = append(b.Times, r.Time)
	}
	if columns.Has(Ops) {
		b.Ops = append(b.Ops, r.Op)
	}
	if columns.Has(TTLs) {
		b.TTLs = append(b.TTLs, r.TTL)
	}
	if columns.Has(Fetches) {
		b.Fetches = append(b.Fetches, r.Fetch)
	}
	if columns.Has(Statuses) {
		b.Statuses = append(b.Statuses, r.Served)
	}
}

// Clear empties the block, keeping its storage.
func (b *Block) Clear() {
	*b = Block{b.IDs[:0], b.Sizes[:0], b.Times[:0], b.Ops[:0], b.TTLs[:0], b.Fetches[:0], b.Statuses[:0]}
}

func (b *Block) extend(more *Block) {
	b.IDs = append(b.IDs, more.IDs...)
	b.Sizes = append(b.Sizes, more.Sizes...)
	b.Times = append(b.Times, more.Times...)
	b.Ops = append(b.Ops, more.Ops...)
	b.TTLs = append(b.TTLs, more.TTLs...)
	b.Fetches = append(b.Fetches, more.Fetches...)
	b.Statuses = append(b.Statuses, more.Statuses...)
}

func (b *Block) slice(start, end int, columns Columns) Block {
	part := Block{IDs: b.IDs[start:end]}
	if columns.Has(Sizes) {
		part.Sizes = b.Sizes[start:end]
	}
	if columns.Has(Times) {
		part.Times = b.Times[start:end]
	}
	if columns.Has(Ops) {
		part.Ops = b.Ops[start:end]
	}
	if columns.Has(TTLs) {
		part.TTLs = b.TTLs[start:end]
	}
	if columns.Has(Fetches) {
		part.Fetches = b.Fetches[start:end]
	}
	if columns.Has(Statuses) {
		part.Statuses = b.Statuses[start:end]
	}
	return part
}
