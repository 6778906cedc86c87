package engine

import (
	"context"
	"errors"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/sim/tally"
)

// Misses returns what a second tier behind the cache would see after the
// warm-up: the gets that miss, and every set and delete. Requests beyond memory
// bytes are spooled; 0 is no limit.
func Misses(ctx context.Context, in *Input, config Config, memory int64) (*packed.Trace, error) {
	if IsBound(config.Policy) {
		return nil, errors.New("bound is a ceiling, not a cache, and has no stream of misses; choose a policy such as lru")
	}
	if err := in.checkRun(config); err != nil {
		return nil, err
	}
	t := in.trace
	columns := t.Columns &^ packed.Statuses // Those were of the first tier.
	writer := packed.NewWriter(columns, memory)
	r := &Runner{in: in, config: config}
	var missed packed.Block
	_, err := r.replay(ctx, packed.AllColumns, func(from, to int) error {
		missed.Clear()
		for i := from; i < to; i++ {
			if request := r.scanner.Request(i); r.outcomes[i] == tally.Miss || !request.Op.IsGet() {
				missed.Append(r.scanner.IDs[i], request, columns)
			}
		}
		return writer.Write(&missed, t.Keys.Len())
	})
	if err != nil {
		return nil, err
	}
	return writer.Finish(t.Keys)
}
