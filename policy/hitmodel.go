package policy

import (
	"math/bits"

	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// A hitModel predicts hits per unit of time for [lhd], by an object's class and age.
// A stay lasts from one request for an object to its next hit or its eviction, and
// the age is the time since the stay began.
//
// As in the authors' program, ages are counted in 20,000 equal steps. A step is 1,024
// requests at first. At the 6th and 26th updates it is set so that the steps cover 100
// requests per cached object. Beyond that program, it is also widened whenever the cache
// has grown to need steps four times as long, which short intervals would otherwise miss.
type hitModel struct {
	decay  float32
	counts []stayEnds // by age, then class; only as far as the run is long
	spare  []stayEnds // for fitSteps
	forecast
	updates int
	// A moving average of the objects cached, as its sum and its weight.
	objects, objectsWeight float32
}

// A forecast is the part of the model that an eviction reads. It is small enough to stay in registers.
type forecast struct {
	densities *[hitClasses][ageSteps]float32 // valid as far as there are counts
	stepBits  uint8
}

type stayEnds struct{ hits, evictions float32 }

// A hitClass groups objects by the sum of their ages at their last two hits: the
// shorter, the higher. It is 0 before the first.
type hitClass uint8

const (
	hitClasses        = 16
	ageSteps          = 20_000
	oldestAge         = ageSteps - 1 // an object so old is the first to go
	firstStepBits     = 10
	requestsPerObject = 100
)

// classAfterHits counts the doublings that take a sum of ages to ageSteps.
func classAfterHits(ages int) hitClass {
	doublings := max(bits.Len(ageSteps)-bits.Len(uint(ages)), 0)
	if ages<<doublings < ageSteps {
		doublings++
	}
	return hitClass(min(doublings, hitClasses-1))
}

func (m *hitModel) reset() {
	if m.densities == nil {
		m.densities = new([hitClasses][ageSteps]float32)
	}
	*m = hitModel{decay: m.decay, counts: m.counts[:0], spare: m.spare, forecast: forecast{m.densities, firstStepBits}}
	m.cover(0)
}

func (f forecast) age(requests int64) int { return int(min(requests>>(f.stepBits&63), oldestAge)) }

func (m *hitModel) ends(class hitClass, age int) *stayEnds {
	return &m.counts[age*hitClasses+int(class)]
}

func (f forecast) density(class hitClass, age int) float32 {
	return f.densities[class%hitClasses][age]
}

// cover extends the tables to stays of so many requests. Until the first update a
// density is the program's guess, which is close to GDSF.
func (m *hitModel) cover(requests int64) {
	from, to := len(m.counts)/hitClasses, m.age(requests)+1
	m.counts = container.Grown(m.counts, to*hitClasses)
	for class := range m.densities {
		for age := from; age < to; age++ {
			if m.densities[class][age] = 0; m.updates == 0 && age < oldestAge {
				m.densities[class][age] = float32(class+1) / float32(age+1)
			}
		}
	}
}

// update lets the counts decay, and sets each density to the hits of the stays that
// reached its age, over the time that they went on to last.
func (m *hitModel) update(cached int, longestStay int64) {
	m.updates++
	m.fitSteps(cached, longestStay)
	var hits, stays, time [hitClasses]float32
	for at := len(m.counts) - 1; at >= 0; at-- {
		age, class, ended := at/hitClasses, at%hitClasses, &m.counts[at]
		// The conversions keep some processors from fusing the products with the sums.
		*ended = stayEnds{float32(ended.hits * m.decay), float32(ended.evictions * m.decay)}
		if ended.hits+ended.evictions < 1e-20 { // Arithmetic on still smaller numbers is slow.
			*ended = stayEnds{}
		}
		hits[class] += ended.hits
		stays[class] += ended.hits + ended.evictions
		time[class] += stays[class]
		if m.densities[class][age] = 0; stays[class] > 1e-5 && age < oldestAge {
			m.densities[class][age] = hits[class] / time[class]
		}
	}
}

func (m *hitModel) fitSteps(cached int, longestStay int64) {
	m.objects, m.objectsWeight = float32(m.objects*m.decay)+float32(cached), float32(m.objectsWeight*m.decay)+1
	wanted := uint8(1)
	for float32(int64(ageSteps)<<wanted) < requestsPerObject*m.objects/m.objectsWeight {
		wanted++
	}
	if m.updates != 6 && m.updates != 26 && wanted < m.stepBits+2 {
		return
	}
	m.objects, m.objectsWeight = 8*m.objects, 8*m.objectsWeight
	m.spare = append(m.spare[:0], m.counts...)
	old, oldBits := m.spare, m.stepBits
	m.stepBits = wanted
	m.cover(longestStay)
	clear(m.counts)
	// Each old step's counts are spread evenly over the new steps that it covers.
	parts := 1 << (oldBits - min(wanted, oldBits))
	for at, ended := range old {
		for part := 0; part < parts && ended != (stayEnds{}); part++ {
			age := min(m.age(int64(at/hitClasses)<<oldBits)+part, len(m.counts)/hitClasses-1)
			to := m.ends(hitClass(at%hitClasses), age)
			to.hits += ended.hits / float32(parts)
			to.evictions += ended.evictions / float32(parts)
		}
	}
}
