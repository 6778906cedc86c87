package measure

import (
	"context"
	"time"
)

// lastStretch is more than Go's timers oversleep on an idle machine.
const lastStretch = 2 * time.Millisecond

// sleepUntil returns at the moment, or soon after ctx ends.
func sleepUntil(ctx context.Context, moment time.Time) error {
	if wait := time.Until(moment) - lastStretch; wait > 0 {
		select {
		case <-time.After(wait):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	if wait := time.Until(moment); wait > 0 {
		sleepBriefly(wait)
	}
	return ctx.Err()
}
