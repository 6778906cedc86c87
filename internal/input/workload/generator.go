package workload

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/hitcurve/hitcurve/internal/input/catalog"
	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/units"
)

// DefaultRequests is the length of a trace that nothing else gives a length.
const DefaultRequests = 10_000

// DefaultSeed is the seed of gen, and of a study that names none.
const DefaultSeed = 1

// maxSpan keeps times within 64 bits, even after an unlikely run of long gaps.
const maxSpan = 10 * 365 * 24 * time.Hour

// Options hold what a Spec leaves open.
type Options struct {
	// Catalog is nil for the built-in one, or for drawn objects if the Spec asks for them.
	Catalog *catalog.Catalog
	// Requests counts gets, sets and deletes, but not a fill. With 0 the trace
	// has whole passes, or DefaultRequests if the workload has no passes.
	Requests int64
	// Arrival is the mean gap of Poisson arrivals, or 0 for a trace without times.
	Arrival time.Duration
	Seed    uint64
	// NoFetches leaves out the catalog's fetch times, which are two fifths of a
	// trace's bytes and serve only the measured model.
	NoFetches bool
}

// A Generator makes the repetitions of one workload. It is safe for concurrent use.
type Generator struct {
	spec    Spec
	options Options
	objects *objects
	columns packed.Columns
	info    packed.Info

	own                   float64 // the kind's own parameter
	passes                int64
	requests, filled      int64
	sets, deletes         float64
	churns, hasRandomKeys bool

	tableOnce sync.Once
	table     aliasTable
}

// New checks that the workload can be generated. It draws nothing yet.
func New(s Spec, options Options) (*Generator, error) { return Family{}.New(s, options) }

// A Family makes Generators that share the objects they take from a catalog.
type Family map[selection]*objects

// New is like the function New.
func (f Family) New(s Spec, options Options) (*Generator, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	objects, err := f.choose(s, options.Catalog)
	if err != nil {
		return nil, err
	}
	g := &Generator{spec: s, options: options, objects: objects, columns: packed.Sizes, sets: s.Value("sets"), deletes: s.Value("deletes")}
	g.churns, g.hasRandomKeys = s.churnShare() > 0, s.Value("random-keys") == 1
	if len(s.kind.Params) > 0 {
		g.own = s.Value(s.kind.Params[0].Name)
	}
	if err := g.chooseLength(); err != nil {
		return nil, fmt.Errorf("%v: %w", s, err)
	}
	g.info = packed.Info{Name: s.String(), Format: "generated", Notes: []string{fmt.Sprintf("%v over %s, seed %d", s, objects.note, options.Seed)}}
	if options.Catalog != nil {
		g.info.Warnings = slices.Clip(options.Catalog.Warnings)
	}
	if options.Arrival > 0 {
		g.columns |= packed.Times
		g.info.Notes = append(g.info.Notes, fmt.Sprintf("Poisson arrivals, %v apart on average", options.Arrival))
	}
	if g.sets+g.deletes > 0 || g.filled > 0 {
		g.columns |= packed.Ops
	}
	if objects.fetches != nil && !options.NoFetches {
		g.columns |= packed.Fetches
	}
	return g, nil
}

func (g *Generator) chooseLength() error {
	objects, asked := int64(g.objects.count), g.options.Requests
	g.filled = objects * int64(g.spec.Value("fill"))
	g.passes = int64(g.spec.Value("passes"))
	g.requests = cmp.Or(asked, g.passes*objects, DefaultRequests)
	switch {
	case g.requests < 0 || g.requests > MaxRequests:
		return fmt.Errorf("cannot generate %s requests; ask for 1 to %s", units.Count(g.requests), units.Count(MaxRequests))
	case g.spec.Has("passes") && g.requests != g.passes*objects:
		return fmt.Errorf("passes=%d over %s makes %s, not %s; give passes or requests, not both",
			g.passes, units.Counted(objects, "object"), units.Counted(g.passes*objects, "request"), units.Count(asked))
	case float64(objects)+float64(g.requests)*(g.spec.Value("one-offs")+g.spec.Value("replacements")) > MaxObjects:
		return fmt.Errorf("one-offs and replacements would bring the keys to more than %s; lower them, or ask for fewer requests", units.Count(MaxObjects))
	case g.options.Arrival < 0:
		return fmt.Errorf("the gap between arrivals is %v; give one above zero", g.options.Arrival)
	case float64(g.options.Arrival)*float64(g.requests) > float64(maxSpan):
		return fmt.Errorf("%s, %v apart, would span more than 10 years; shorten the gap between arrivals", units.Counted(g.requests, "request"), g.options.Arrival)
	}
	g.passes = (g.requests + objects - 1) / objects
	return nil
}

// Rows returns the length of every repetition, a fill included.
func (g *Generator) Rows() int64 { return g.filled + g.requests }

// KnowsFetches reports whether every object has a fetch time.
func (g *Generator) KnowsFetches() bool {
	return g.objects.fetches != nil && !slices.Contains(g.objects.fetches, packed.NoFetch)
}

// Recipe spells all that fixes the traces. Its first word must change whenever
// the same settings come to give other traces.
func (g *Generator) Recipe() string {
	return fmt.Sprintf("v1 %s objects=%s requests=%d arrival=%v seed=%d", g.spec.canonical(), g.objects.digest, g.requests, g.options.Arrival, g.options.Seed)
}

// A repetition is one trace in the making.
type repetition struct {
	*Generator
	number int
	sizes  []int64
	churn  *churn // nil while objects stay as they are
	writer *packed.Writer
	buffer *buffer
}

// A buffer holds one block. Pooling them keeps short traces cheap.
type buffer struct {
	ids                   [packed.BlockLen]uint32
	sizes, times, fetches [packed.BlockLen]int64
	ops                   [packed.BlockLen]packed.Op
}

var buffers = sync.Pool{New: func() any { return new(buffer) }}

// Trace generates a repetition, spooling what exceeds memory bytes (0 for no limit).
func (g *Generator) Trace(ctx context.Context, rep int, memory int64) (*packed.Trace, error) {
	r := &repetition{Generator: g, number: rep, writer: packed.NewWriter(g.columns, memory), buffer: buffers.Get().(*buffer)}
	defer buffers.Put(r.buffer)
	r.sizes = g.objects.sizesFor(r)
	if g.filled > 0 {
		if err := r.write(ctx, g.filled, cycle(permutation(g.objects.count, r.source(forFill)), 1), setAtStart); err != nil {
			return nil, err
		}
	}
	if g.churns {
		r.churn = r.newChurn()
	}
	if err := r.write(ctx, g.requests, g.spec.kind.start(r), r.arrivalsAndOperations()); err != nil {
		return nil, err
	}
	t, err := r.writer.Finish(r.keys())
	if err != nil {
		return nil, err
	}
	if t.Summary.Gets == 0 {
		return nil, fmt.Errorf("%v: repetition %d drew only sets and deletes; ask for more requests", g.spec, rep)
	}
	t.Info = g.info
	t.Info.Notes = slices.Clip(t.Info.Notes)
	return t, nil
}

// write adds rows to the trace. Complete fills in a block's times and operations.
func (r *repetition) write(ctx context.Context, rows int64, next order, complete func(*packed.Block)) error {
	for ; rows > 0; rows -= packed.BlockLen {
		if err := ctx.Err(); err != nil {
			return err
		}
		n, buffer := min(rows, packed.BlockLen), r.buffer
		b := packed.Block{IDs: buffer.ids[:n], Sizes: buffer.sizes[:n], Times: buffer.times[:n], Ops: buffer.ops[:n], Fetches: buffer.fetches[:n]}
		next(b.IDs)
		if r.churn != nil {
			r.churn.apply(&b)
		} else {
			lookUp(b.Sizes, r.sizes, b.IDs)
		}
		if r.columns.Has(packed.Fetches) {
			lookUp(b.Fetches, r.objects.fetches, b.IDs)
		}
		complete(&b)
		if err := r.writer.Write(&b, r.keyCount()); err != nil {
			return fmt.Errorf("%v: %w", r.spec, err)
		}
	}
	return nil
}

func (r *repetition) keyCount() int {
	if r.churn != nil {
		return r.churn.keys
	}
	return r.objects.count
}

func (r *repetition) keys() packed.Keys {
	switch {
	case r.hasRandomKeys:
		return randomKeys(r.keyCount(), r.source(forKeys))
	case r.churn != nil:
		return drawnKeys(r.keyCount())
	}
	return r.objects.keys
}

func lookUp(column, byID []int64, ids []uint32) {
	for i, id := range ids {
		column[i] = byID[id]
	}
}

// setAtStart makes a block part of the fill, which takes no time.
func setAtStart(b *packed.Block) {
	for i := range b.IDs {
		b.Times[i], b.Ops[i] = 0, packed.Set
	}
}

func (r *repetition) arrivalsAndOperations() func(*packed.Block) {
	gaps, operations := rand.New(r.source(forArrivals)), rand.New(r.source(forOperations))
	var now int64
	var carried float64 // the part of a nanosecond that now leaves out
	return func(b *packed.Block) {
		if r.columns.Has(packed.Times) {
			for i := range b.Times {
				var gap float64
				gap, carried = math.Modf(carried + float64(gaps.ExpFloat64()*float64(r.options.Arrival)))
				now += min(int64(gap), math.MaxInt64-now)
				b.Times[i] = now
			}
		}
		if r.columns.Has(packed.Ops) {
			for i := range b.Ops {
				b.Ops[i] = r.operation(operations.Float64())
			}
		}
	}
}

// operation puts sets and deletes at opposite ends, so that sweeping one leaves the other in place.
func (g *Generator) operation(draw float64) packed.Op {
	switch {
	case draw < g.sets:
		return packed.Set
	case draw >= 1-g.deletes:
		return packed.Delete
	}
	return packed.Get
}

// maxKeptTable bounds the tables that outlive a repetition, since a study holds
// a Generator for each of its points.
const maxKeptTable = 10_000

// weighted draws by weights that are the same in every repetition.
func (r *repetition) weighted(weight func(position int) float64) order {
	if r.objects.count > maxKeptTable {
		return newAliasTable(r.objects.count, weight).order(r.source(forOrder))
	}
	r.tableOnce.Do(func() { r.table = newAliasTable(r.objects.count, weight) })
	return r.table.order(r.source(forOrder))
}
