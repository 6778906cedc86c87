package analysis

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/hitcurve/hitcurve/internal/spec"
)

// A Factor is a setting that took several values.
type Factor struct {
	Name string
	Kind FactorKind
	// Family is the policy that a PolicyParam belongs to.
	Family string
	Levels []Level
	// Numeric says that every level has a Value, and that they rise.
	Numeric bool
}

// A FactorKind says what a factor is a setting of.
type FactorKind int

// The kinds of factor.
const (
	WorkloadParam FactorKind = iota // of the workload or its latency model
	CacheSize
	PolicyChoice
	PolicyParam
)

// A Level is one value of a factor, and the cells that were replayed with it.
type Level struct {
	Label string
	Value *float64
	Cells []Sample
}

// A Sample is an online policy's cell in a sweep.
type Sample struct {
	*Cell
	// Size names the capacity in a way that holds across the sweep's workloads.
	Size string
	from *Workload
}

type factors []*Factor

func (all *factors) add(id Factor, label string, value *float64, sample Sample) {
	at := slices.IndexFunc(*all, func(f *Factor) bool { return f.Name == id.Name && f.Kind == id.Kind })
	if at < 0 {
		at, *all = len(*all), append(*all, &id)
	}
	f := (*all)[at]
	level := slices.IndexFunc(f.Levels, func(l Level) bool { return l.Label == label })
	if level < 0 {
		level, f.Levels = len(f.Levels), append(f.Levels, Level{Label: label, Value: value})
	}
	f.Levels[level].Cells = append(f.Levels[level].Cells, sample)
}

// factorsOf finds what varies among the workloads' cells, and lists those cells.
func factorsOf(workloads []*Workload) (varied []*Factor, samples []Sample) {
	var all factors
	sizeOf := sizeNamer(workloads)
	for _, w := range workloads {
		for _, policy := range w.Online {
			item := parsePolicy(policy)
			for _, size := range w.sizesOf(policy) {
				cell := w.Cell(policy, size)
				name, place := sizeOf(w, cell)
				sample := Sample{cell, name, w}
				samples = append(samples, sample)
				for _, param := range w.Params {
					all.add(Factor{Name: param.Name}, param.Label, param.Value, sample)
				}
				all.add(Factor{Name: "cache size", Kind: CacheSize}, name, &place, sample)
				all.add(Factor{Name: "policy", Kind: PolicyChoice}, item.Name, nil, sample)
				for _, arg := range item.Args {
					if value, err := strconv.ParseFloat(arg.Value, 64); err == nil {
						all.add(Factor{Name: item.Name + ":" + arg.Name, Kind: PolicyParam, Family: item.Name}, arg.Value, &value, sample)
					}
				}
			}
		}
	}
	for _, f := range all {
		f.Numeric = !slices.ContainsFunc(f.Levels, func(l Level) bool { return l.Value == nil })
		if f.Numeric {
			slices.SortStableFunc(f.Levels, func(a, b Level) int { return cmp.Compare(*a.Value, *b.Value) })
		}
		if len(f.Levels) > 1 {
			varied = append(varied, f)
		}
	}
	return varied, samples
}

func parsePolicy(policy string) spec.Item {
	if items, err := spec.Parse(policy); err == nil && len(items) == 1 {
		return items[0]
	}
	return spec.Item{Name: policy}
}

// sizeNamer returns a function that names and places a cell's capacity so that
// like sizes match across workloads: by bytes if all agree, else by share, else by rank.
func sizeNamer(workloads []*Workload) func(*Workload, *Cell) (string, float64) {
	same := !slices.ContainsFunc(workloads, func(w *Workload) bool { return !slices.Equal(w.Useful, workloads[0].Useful) })
	return func(w *Workload, cell *Cell) (string, float64) {
		if share, err := strconv.ParseFloat(cell.Share[:max(0, len(cell.Share)-1)], 64); err == nil && len(workloads) > 1 {
			return cell.Share, share / 100 * float64(workloads[0].Profile.Footprint)
		}
		everywhere := same || !slices.ContainsFunc(workloads, func(other *Workload) bool { return !slices.Contains(other.Useful, cell.Capacity) })
		if everywhere {
			return w.Size(cell.Capacity), float64(cell.Capacity)
		}
		return nth(slices.Index(w.Useful, cell.Capacity)+1) + " size", float64(cell.Capacity)
	}
}
