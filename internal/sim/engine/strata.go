package engine

import (
	"math"
	"math/bits"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/sim/tally"
)

// A load is some counted gets: their number, and their bytes.
type load [2]int64

const (
	loadGets = iota
	loadBytes
)

func (l *load) add(more load) { l[0], l[1] = l[0]+more[0], l[1]+more[1] }

// strata divide gets by the popularity of their keys: stratum k holds the keys
// with under 2^k gets, and at least half that.
type strata [64]load

// A stratification relates a sample's strata to the whole trace's. Whether the few
// most popular keys are drawn is luck, so each stratum is scaled up on its own.
type stratification struct {
	whole, drawn           strata
	wholeFirst, drawnFirst strata  // one get of each key
	stratumOf              []uint8 // by the sample's id
}

// stratify takes each key's gets, and its id in the sample + 1, or 0.
func stratify(byID []load, newIDs []uint32) *stratification {
	s := new(stratification)
	for id, key := range byID {
		k := bits.Len64(uint64(key[loadGets]))
		first := load{min(key[loadGets], 1), key[loadBytes] / max(key[loadGets], 1)}
		s.whole[k].add(key)
		if s.wholeFirst[k].add(first); newIDs[id] != 0 {
			s.drawn[k].add(key)
			s.drawnFirst[k].add(first)
			s.stratumOf = append(s.stratumOf, uint8(k))
		}
	}
	return s
}

// count adds the misses among some rows of the sample.
func (s *stratification) count(missed *strata, b *packed.Block, outcomes []tally.Outcome, from, to int) {
	for i := from; i < to; i++ {
		if opAt(b, i).IsGet() && outcomes[i] == tally.Miss {
			missed[s.stratumOf[b.IDs[i]]].add(load{1, b.Sizes[i]})
		}
	}
}

// scaleUp applies the sample's miss ratios to the whole trace. It takes a key's first
// get apart from its later ones, so that a cache that holds everything comes out exact.
//
// The sample may have no key of some stratum. Its keys come twice as often as those
// of the stratum below, and under LRU that squares the chance of a miss: where those
// miss 30% of the time, these are taken to miss 9%.
func (s *stratification) scaleUp(missed *strata) (all load) {
	for unit := range all {
		total, firstRatio, laterRatio := 0.0, 1.0, 1.0
		for k := range s.whole {
			first, later, misses := s.drawnFirst[k][unit], s.drawn[k][unit]-s.drawnFirst[k][unit], missed[k][unit]
			if first > 0 {
				firstRatio = float64(min(misses, first)) / float64(first)
			}
			if laterRatio *= laterRatio; later > 0 {
				laterRatio = float64(max(misses-first, 0)) / float64(later)
			}
			total += float64(firstRatio*float64(s.wholeFirst[k][unit])) + float64(laterRatio*float64(s.whole[k][unit]-s.wholeFirst[k][unit]))
		}
		all[unit] = int64(math.Round(total))
	}
	return all
}
