package tracestats

import (
	"cmp"
	"slices"

	"github.com/hitcurve/hitcurve/internal/packed"
)

// Quantiles are exact sizes in bytes: the least that the given share of all does not exceed.
type Quantiles struct {
	Min int64 `json:"min"`
	P25 int64 `json:"p25"`
	P50 int64 `json:"p50"`
	P75 int64 `json:"p75"`
	P90 int64 `json:"p90"`
	P99 int64 `json:"p99"`
	Max int64 `json:"max"`
}

// A repeat is one size, counted some number of times.
type repeat struct{ size, count int64 }

// sizeQuantiles returns the sizes of the objects, each at its largest, and of the gets.
func sizeQuantiles(t *packed.Trace) (objects, gets Quantiles, err error) {
	largest := make([]repeat, t.Keys.Len())
	// Gets pile up by object, and move to resized only when its size changes.
	current := make([]repeat, t.Keys.Len())
	resized := map[int64]int64{}
	scanner := t.Scan(packed.Sizes | packed.Ops)
	for scanner.Next() {
		for i, id := range scanner.IDs {
			r, run := scanner.Request(i), &current[id]
			if r.Op == packed.Delete {
				continue
			}
			if run.size != r.Size || run.count == 0 {
				if run.count > 0 {
					resized[run.size] += run.count
				}
				*run, largest[id] = repeat{size: r.Size}, repeat{max(largest[id].size, r.Size), 1}
			}
			if r.Op.IsGet() {
				run.count++
			}
		}
	}
	for size, count := range resized {
		current = append(current, repeat{size, count})
	}
	return quantilesOf(largest), quantilesOf(current), scanner.Err()
}

func quantilesOf(repeats []repeat) Quantiles {
	repeats = slices.DeleteFunc(repeats, func(r repeat) bool { return r.count == 0 })
	slices.SortFunc(repeats, func(a, b repeat) int { return cmp.Compare(a.size, b.size) })
	total := int64(0)
	for _, r := range repeats {
		total += r.count
	}
	at := func(percent int64) int64 {
		covered := int64(0)
		for _, r := range repeats {
			if covered += r.count; covered*100 >= total*percent {
				return r.size
			}
		}
		return 0
	}
	return Quantiles{at(0), at(25), at(50), at(75), at(90), at(99), at(100)}
}
