package hugepage

import (
	"testing"
	"time"
)

func TestOnlySlowGrowthIsCostly(t *testing.T) {
	const ms = time.Millisecond
	for after, want := range map[usage]bool{
		{42 * ms, 4}:  true,
		{42 * ms, 40}: false, // much memory, quickly
		{42 * ms, 0}:  false, // only reading
		{10 * ms, 1}:  false,
	} {
		if got := after.isCostlySince(usage{}); got != want {
			t.Errorf("%+v: %v, want %v", after, got, want)
		}
	}
}
