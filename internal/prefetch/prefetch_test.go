package prefetch

import (
	"math"
	"slices"
	"testing"
)

func TestAnyIDIsHarmless(t *testing.T) {
	state := []int64{1, 2, 3}
	for _, ids := range [][]uint32{nil, {0}, {2, 3, math.MaxUint32}} {
		Each(state, ids)
		Each([]int64(nil), ids)
		Rows(state, 17, ids)
	}
	if !slices.Equal(state, []int64{1, 2, 3}) {
		t.Errorf("the state became %v", state)
	}
}
