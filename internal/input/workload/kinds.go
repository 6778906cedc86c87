package workload

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// A Kind is an order of requests.
type Kind struct {
	Name    string
	Summary string
	Params  []Param
	start   func(*repetition) order
}

// An order fills ids with the next objects to request.
type order func(ids []uint32)

var passes = []Param{{"passes", "2", "requests for each object", countUpTo(MaxRequests)}}

// Kinds lists every workload.
var Kinds = []Kind{
	{"uniform", "each request drawn uniformly", nil, uniform},
	{"exponential", "position drawn from an exponential, again when past the end",
		[]Param{{"mean", "10", "mean position", numberIn(0.01, 1e12)}}, exponential},
	{"zipf", "position r drawn with weight 1 / r^alpha",
		[]Param{{"alpha", "1", "skew; 0 is uniform", numberIn(0, 100)}}, zipf},
	{"pareto", "drawn by weights that each trace draws from a Pareto",
		[]Param{{"shape", "2", "of the weights; lower is more skewed", numberIn(0.1, 1000)}}, pareto},
	{"repeated", "shuffled once, then that order again: c a b c a b", passes, repeated},
	{"sorted", "by ascending size, then that order again", passes, sorted},
	{"grouped", "each object's requests together, by URL: a a b b c c", passes, grouped},
	{"shuffled", "several copies of the catalog, shuffled together", passes, shuffled},
}

func uniform(r *repetition) order {
	source, objects := r.source(forOrder), r.objects.count
	return func(ids []uint32) {
		for i := range ids {
			ids[i], _ = scale(source.Uint64(), objects)
		}
	}
}

// exponential uses that rounding an exponential down, and drawing again past
// the end, leaves each position a weight of exp(-position / mean).
func exponential(r *repetition) order {
	return r.weighted(func(position int) float64 { return math.Exp(-float64(position) / r.own) })
}

func zipf(r *repetition) order {
	return r.weighted(func(position int) float64 { return math.Pow(float64(position+1), -r.own) })
}

func pareto(r *repetition) order {
	random := rand.New(r.source(forWeights))
	table := newAliasTable(r.objects.count, func(int) float64 { return drawPareto(random, r.own) })
	return table.order(r.source(forOrder))
}

func repeated(r *repetition) order { return cycle(permutation(r.objects.count, r.source(forOrder)), 1) }

func sorted(r *repetition) order {
	ids := positions(r.objects.count)
	slices.SortFunc(ids, func(a, b uint32) int { return cmp.Or(cmp.Compare(r.sizes[a], r.sizes[b]), cmp.Compare(a, b)) })
	return cycle(ids, 1)
}

func grouped(r *repetition) order { return cycle(r.objects.byKey(), r.passes) }

// cycle goes round the objects, requesting each one several times in a row.
func cycle(objects []uint32, times int64) order {
	at, done := 0, int64(0)
	return func(ids []uint32) {
		for i := range ids {
			ids[i] = objects[at]
			if done++; done == times {
				at, done = (at+1)%len(objects), 0
			}
		}
	}
}

func shuffled(r *repetition) order {
	copies := newBag(r.objects.count, r.passes, rand.New(r.source(forOrder)))
	return func(ids []uint32) {
		for i := range ids {
			ids[i] = copies.take()
		}
	}
}
