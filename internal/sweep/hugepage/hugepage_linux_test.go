package hugepage

import (
	"testing"
	"time"
)

func TestOnlySlowGrowthIsCostly(t *testing.T) {
	const ms = time.Millisecond
	for after, want := range map[usage]bool{
		{120 * ms, 8}:  true,
		{120 * ms, 30}: false, // much memory, quickly
		{120 * ms, 0}:  false, // only reading
		{40 * ms, 2}:   false,
	} {
		if got := after.isCostlySince(usage{}); got != want {
			t.Errorf("%+v: %v, want %v", after, got, want)
		}
	}
}
