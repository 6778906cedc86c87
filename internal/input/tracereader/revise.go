package tracereader

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/input/catalog"
	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/units"
)

// An edit changes a block of requests in place. Options that depend on the
// object, or on which columns the file has, are edits to the trace as read:
// there objects are dense ids, and every format is alike.
type edit func(b *packed.Block) error

// budgets divides Memory between the trace as read and its revision, which exist together.
func (o *Options) budgets() (draft, revised int64) {
	if o.Memory == 0 || !o.IgnoreResize && !o.LargestSize && !o.IgnoreTTL && o.WarmupTrace == "" && o.TTL == 0 && o.Arrival == 0 && o.Catalog == "" {
		return o.Memory, o.Memory
	}
	return o.Memory/2 + 1, o.Memory/2 + 1
}

// A revision gathers the edits that the options ask of one trace.
type revision struct {
	opts    *Options
	draft   *packed.Trace
	info    packed.Info
	columns packed.Columns
	edits   []edit
}

func (r *revision) note(format string, args ...any) {
	r.info.Notes = append(r.info.Notes, fmt.Sprintf(format, args...))
}

func (r *revision) warn(format string, args ...any) {
	r.info.Warnings = append(r.info.Warnings, label(r.info.Name)+": "+fmt.Sprintf(format, args...))
}

// revise applies the options that reading has not. It returns t itself if they change nothing.
func (l *loader) revise(t *packed.Trace, objects *catalog.Catalog) (*packed.Trace, error) {
	r := &revision{opts: l.opts, draft: t, info: t.Info, columns: t.Columns}
	if err := r.checkTimes(l); err != nil {
		return nil, err
	}
	if err := cmp.Or(r.planFirstMisses(), r.planSizes(), r.planRefills()); err != nil {
		return nil, err
	}
	if objects != nil {
		r.planCatalog(objects)
	}
	if err := r.planTimes(); err != nil {
		return nil, err
	}
	if len(r.edits) > 0 || r.columns != t.Columns {
		var err error
		if t, err = r.apply(l.ctx); err != nil {
			return nil, err
		}
	}
	t.Info = r.info
	return t, nil
}

func (r *revision) apply(ctx context.Context) (*packed.Trace, error) {
	_, budget := r.opts.budgets()
	if budget == r.opts.Memory && budget != 0 { // No option foretold this revision, so it has what the draft left.
		budget = max(1, budget-r.draft.Memory())
	}
	writer := packed.NewWriter(r.columns, budget)
	var block packed.Block
	blocks := r.draft.Scan(packed.AllColumns)
	for ctx.Err() == nil && blocks.Next() {
		block.Clear()
		for i, id := range blocks.IDs {
			block.Append(id, blocks.Request(i), r.columns|packed.Ops)
		}
		for _, edit := range r.edits {
			if err := edit(&block); err != nil {
				return nil, err
			}
		}
		if err := writer.Write(&block, r.draft.Keys.Len()); err != nil {
			return nil, err
		}
	}
	if err := cmp.Or(ctx.Err(), blocks.Err()); err != nil {
		return nil, err
	}
	return writer.Finish(r.draft.Keys)
}

// holdsObject reports whether the operation's size is that of an object.
func holdsObject(op packed.Op) bool { return op == packed.Get || op == packed.Set }

func (r *revision) planSizes() error {
	if r.opts.UnitSize {
		r.columns &^= packed.Sizes
		r.note("every object has size 1")
		return nil
	}
	if !r.opts.IgnoreResize && !r.opts.LargestSize || r.draft.Summary.StableSizes {
		return nil
	}
	sizePlusOne := make([]int64, r.draft.Keys.Len())
	r.edits = append(r.edits, func(b *packed.Block) error {
		for i, id := range b.IDs {
			if holdsObject(b.Ops[i]) {
				sizePlusOne[id] = cmp.Or(sizePlusOne[id], b.Sizes[i]+1)
				b.Sizes[i] = sizePlusOne[id] - 1
			}
		}
		return nil
	})
	if r.opts.IgnoreResize {
		r.note("each key keeps its first size")
		return nil
	}
	r.note("each key has its largest size")
	blocks := r.draft.Scan(packed.Sizes | packed.Ops)
	for blocks.Next() {
		for i, id := range blocks.IDs {
			if len(blocks.Ops) == 0 || holdsObject(blocks.Ops[i]) {
				sizePlusOne[id] = max(sizePlusOne[id], blocks.Sizes[i]+1)
			}
		}
	}
	return blocks.Err()
}

// planRefills gives a get without a TTL that of the key's last set. Stores log a
// TTL only with a write, and the application that refills a key writes it as before.
func (r *revision) planRefills() error {
	if r.opts.IgnoreTTL && r.columns.Has(packed.TTLs) {
		r.columns &^= packed.TTLs
		r.note("the trace's TTLs are ignored")
		r.edits = append(r.edits, func(b *packed.Block) error {
			clear(b.TTLs)
			return nil
		})
	}
	if !r.columns.Has(packed.TTLs) || r.draft.Summary.Sets == 0 {
		return nil
	}
	ttls := make([]int64, r.draft.Keys.Len())
	refill := func(b *packed.Block) (changed bool) {
		for i, id := range b.IDs {
			if b.Ops[i] == packed.Set {
				ttls[id] = b.TTLs[i]
			} else if b.Ops[i] == packed.Get && b.TTLs[i] == 0 && ttls[id] != 0 {
				b.TTLs[i], changed = ttls[id], true
			}
		}
		return changed
	}
	blocks := r.draft.Scan(packed.Ops | packed.TTLs)
	for blocks.Next() {
		if refill(&blocks.Block) {
			clear(ttls)
			r.note("a get without a TTL has that of the key's last set")
			r.edits = append(r.edits, func(b *packed.Block) error {
				refill(b)
				return nil
			})
			break
		}
	}
	return blocks.Err()
}

func (r *revision) planTimes() error {
	// Converters write 0 for the times of a trace that has none.
	s := r.draft.Summary
	if allZero := s.Rows > 1 && s.FirstTime == 0 && s.LatestTime == 0 && s.BackSteps == 0; allZero && (r.opts.Arrival != 0 || r.opts.TTL != 0) {
		r.columns &^= packed.Times
	}
	switch {
	case r.opts.Arrival == 0:
	case r.columns.Has(packed.Times):
		r.warn("--arrival was not used, as the trace has times of its own")
	default:
		r.columns |= packed.Times
		r.note("times are Poisson arrivals with a mean gap of %v, from seed %d", r.opts.Arrival, r.opts.Seed)
		r.edits = append(r.edits, arrivals(float64(r.opts.Arrival), r.opts.Seed))
	}
	if r.opts.TTL == 0 {
		return nil
	}
	if !r.columns.Has(packed.Times) {
		return errors.New("--ttl needs times, and the trace has none; add a time column, or give --arrival")
	}
	r.columns |= packed.TTLs
	r.note("requests without a TTL have one of %v", r.opts.TTL)
	r.edits = append(r.edits, func(b *packed.Block) error {
		for i, ttl := range b.TTLs {
			b.TTLs[i] = cmp.Or(ttl, int64(r.opts.TTL))
		}
		return nil
	})
	return nil
}

// arrivalStream keeps arrivals apart from whatever else is drawn from the same seed.
const arrivalStream = 0x61727269_76616c73

func arrivals(meanGap float64, seed uint64) edit {
	random, now := rand.New(rand.NewPCG(seed, arrivalStream)), int64(0)
	return func(b *packed.Block) error {
		for i := range b.Times {
			b.Times[i] = now
			gap := math.Round(random.ExpFloat64() * meanGap)
			if gap >= float64(math.MaxInt64-now) {
				return errors.New("the arrivals span more than 292 years; give --arrival a shorter gap")
			}
			now += int64(gap)
		}
		return nil
	}
}

func (r *revision) planCatalog(objects *catalog.Catalog) {
	r.info.Warnings = append(r.info.Warnings, objects.Warnings...)
	sizes := !r.columns.Has(packed.Sizes) && !r.opts.UnitSize
	fetches := r.draft.Summary.UnknownFetches > 0 && slices.ContainsFunc(objects.Entries, func(e catalog.Entry) bool { return e.Fetch >= 0 })
	if !sizes && !fetches {
		r.warn("the catalog %s adds nothing: it supplies only sizes and fetch times that the trace lacks", objects.Name)
		return
	}
	if sizes {
		r.columns |= packed.Sizes
		r.note("sizes are from the catalog %s", objects.Name)
	}
	if fetches {
		r.columns |= packed.Fetches
		r.note("fetch times that the trace lacks are from the catalog %s", objects.Name)
	}
	entries := lookUp(r.draft.Keys, objects)
	r.edits = append(r.edits, func(b *packed.Block) error {
		for i, id := range b.IDs {
			needsSize, needsFetch := sizes && holdsObject(b.Ops[i]), fetches && b.Ops[i].IsGet() && b.Fetches[i] == packed.NoFetch
			if (needsSize || needsFetch) && entries[id] == nil {
				return r.notListed(id, entries, objects)
			}
			if needsSize {
				b.Sizes[i] = entries[id].Size
			} else if sizes {
				b.Sizes[i] = 0
			}
			if needsFetch {
				b.Fetches[i] = max(int64(entries[id].Fetch), packed.NoFetch)
			}
		}
		return nil
	})
}

// lookUp returns each id's entry, or nil. Where only one of the two has a scheme, it is overlooked.
func lookUp(keys packed.Keys, objects *catalog.Catalog) []*catalog.Entry {
	listed, bare := make(map[string]*catalog.Entry, len(objects.Entries)), map[string]*catalog.Entry{}
	for i := range objects.Entries {
		entry := &objects.Entries[i]
		listed[entry.URL] = entry
		if url, had := withoutScheme(entry.URL); had {
			if _, twice := bare[url]; twice {
				entry = nil // Listed under both schemes, so the key could be either.
			}
			bare[url] = entry
		}
	}
	entries := make([]*catalog.Entry, keys.Len())
	var key []byte
	for id := range entries {
		key = keys.Append(key[:0], uint32(id))
		if entries[id] = cmp.Or(listed[string(key)], bare[string(key)]); entries[id] == nil {
			url, _ := withoutScheme(string(key))
			entries[id] = listed[url]
		}
	}
	return entries
}

func withoutScheme(url string) (string, bool) {
	if rest, found := strings.CutPrefix(url, "https://"); found {
		return rest, true
	}
	return strings.CutPrefix(url, "http://")
}

func (r *revision) notListed(id uint32, entries []*catalog.Entry, objects *catalog.Catalog) error {
	var missing int64
	for _, entry := range entries {
		if entry == nil {
			missing++
		}
	}
	return fmt.Errorf("the key %s is not in the catalog %s, which lacks %s of the trace's %s and starts with %s; add them, or leave out --catalog",
		fieldvalue.Quote(r.draft.Keys.Append(nil, id)), objects.Name, units.Count(missing), units.Counted(int64(len(entries)), "key"), fieldvalue.Quote([]byte(objects.Entries[0].URL)))
}
