package tracereader

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/units"
)

// withWarmup returns a trace behind the requests of --warmup-trace. Whatever times
// those have, they are moved so that the last comes just as the trace begins.
func (l *loader) withWarmup(t *packed.Trace) (*packed.Trace, error) {
	opts := *l.opts
	opts.Limit = 0
	own := &loader{ctx: l.ctx, opts: &opts}
	defer own.unpacker.Close()
	warm, err := own.read([]string{opts.WarmupTrace})
	if err != nil {
		return nil, fmt.Errorf("--warmup-trace: %w", err)
	}
	name := label(warm.Info.Name)
	switch {
	case warm.Summary.Rows == 0:
		return nil, fmt.Errorf("--warmup-trace: %s: %w", name, noRequests(warm))
	case !opts.UnitSize && warm.Columns.Has(packed.Sizes) != t.Columns.Has(packed.Sizes):
		return nil, fmt.Errorf("only one of %s and the warm-up %s has sizes; give --unit-size, or a warm-up of the same kind", label(t.Info.Name), name)
	}
	a := own.newAssembly()
	defer a.abandon()
	out := a.newSink(t.Info.Name)
	out.begin(t.Columns | warm.Columns&^packed.Times)
	if err := out.addTrace(warm, t.Summary.FirstTime-warm.Summary.LatestTime); err != nil {
		return nil, err
	}
	if err := out.addTrace(t, 0); err != nil || out.err != nil {
		return nil, fmt.Errorf("%s behind %s: %w", label(t.Info.Name), name, cmp.Or(err, out.err))
	}
	info := t.Info
	info.WarmupRows, info.WarmupGets = warm.Summary.Rows, warm.Summary.Gets
	info.Notes = append(info.Notes, fmt.Sprintf("the %s of %s come first, uncounted", units.Counted(warm.Summary.Gets, "request"), name))
	info.Warnings = slices.Concat(warm.Info.Warnings, info.Warnings)
	return a.finish(info)
}
