package policy

import (
	"math"
	"math/bits"

	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// A hitModel predicts hits per unit of time for [lhd], by an object's class and age.
// A stay lasts from one request for an object to its next hit or its eviction, and
// the age is the time since the stay began.
//
// Where the paper tunes the width of equal age bands, these widen with age, eight to
// each doubling. So the tables need no tuning, and grow only as a run gets longer.
type hitModel struct {
	decay     float64
	counts    []stayEnds // by modelIndex
	densities []float32  // likewise
}

type stayEnds struct{ hits, evictions float64 }

// A hitClass groups objects by their age at their last hit. It is 0 before the first.
type hitClass uint8

const (
	hitClasses = 16
	// An age's band is the exponent and the first three fraction bits of its float32.
	bandShift = 23 - 3
	firstBand = 127 << 3
	// hitBonus is how much a hit raises the density guessed before any is learnt.
	hitBonus = 1.25
)

func classAfterHit(age int64) hitClass {
	return hitClass(min(1+bits.Len64(uint64(age))/2, hitClasses-1))
}

// ageBand needs an age of at least 1.
func ageBand(age int64) int { return int(math.Float32bits(float32(age))>>bandShift) - firstBand }

func bandStart(band int) float64 {
	return float64(math.Float32frombits(uint32(band+firstBand) << bandShift))
}

func modelIndex(class hitClass, age int64) int { return ageBand(age)*hitClasses + int(class) }

func (m *hitModel) reset() { m.counts, m.densities = m.counts[:0], m.densities[:0] }

// ends returns the counts of the stays that ended at about this age.
func (m *hitModel) ends(class hitClass, age int64) *stayEnds {
	return &m.counts[modelIndex(class, age)]
}

// cover extends the tables to an age, with the guess that density falls as 1/age.
func (m *hitModel) cover(age int64) {
	for band := len(m.counts) / hitClasses; band <= ageBand(age); band++ {
		guess := float32(1 / bandStart(band))
		m.densities = append(m.densities, guess)
		for range hitClasses - 1 {
			m.densities = append(m.densities, guess*hitBonus)
		}
	}
	m.counts = container.Grown(m.counts, len(m.densities))
}

// update sets each density to the hits of the stays that reached its age, over the
// time that they went on to last. It then lets the counts decay.
func (m *hitModel) update() {
	for class := range hitClasses {
		var hits, stays, time float64
		for band := len(m.counts)/hitClasses - 1; band >= 0; band-- {
			at := band*hitClasses + class
			ended := m.counts[at]
			hits += ended.hits
			stays += ended.hits + ended.evictions
			// The conversion keeps some processors from fusing the product with the sum.
			time += float64(stays * (bandStart(band+1) - bandStart(band)))
			m.densities[at] = 0
			if time > 0 {
				m.densities[at] = float32(hits / time)
			}
			m.counts[at] = stayEnds{float64(ended.hits * m.decay), float64(ended.evictions * m.decay)}
		}
	}
}
