package trace

import (
	"context"
	"fmt"
	"time"

	"github.com/hitcurve/hitcurve/internal/input/workload"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// GenerateOptions hold what a workload leaves open. The zero value is usable.
type GenerateOptions struct {
	// Catalog is a url,size,fetch_ms file of the objects to request. Without
	// one, they are synthetic.
	Catalog string
	// Requests is the length of the trace. 0 is 10,000, or the workload's passes.
	Requests int64
	// Arrival is the mean gap of Poisson arrivals, or 0 for a trace without times.
	Arrival time.Duration
	// Seed and Rep, the number of a repetition from 0, fix all that is drawn.
	// The hitcurve command's default seed is 1.
	Seed uint64
	Rep  int
	// Memory is as in [Options].
	Memory int64
}

// Generate makes a synthetic trace. The workload is spelled as for "hitcurve
// gen", such as "zipf:alpha=0.9:objects=1000000".
func Generate(ctx context.Context, opts GenerateOptions, spec string) (*Trace, error) {
	if opts.Rep < 0 || opts.Memory < 0 {
		return nil, fmt.Errorf("repetition %d, memory %d: neither can be negative", opts.Rep, opts.Memory)
	}
	parsed, err := workload.Parse(spec)
	if err != nil {
		return nil, err
	}
	options := workload.Options{Requests: opts.Requests, Arrival: opts.Arrival, Seed: opts.Seed}
	if opts.Catalog != "" {
		if options.Catalog, err = workload.ReadCatalog(opts.Catalog); err != nil {
			return nil, err
		}
	}
	g, err := workload.New(parsed, options)
	if err != nil {
		return nil, err
	}
	t, err := g.Trace(ctx, opts.Rep, opts.Memory)
	return packed.Seal[Trace](t), err
}
