package policy

import "math"

// A climber sizes the window of [wTinyLFU] by hill climbing (Einziger, Eytan, Friedman
// and Manes, "Adaptive Software Cache Management", Middleware 2018), with the constants
// of otter 2.4. After each sample of requests it steps on the way it went, or turns back
// if the hit rate fell. Steps shrink, until a large change in the hit rate restarts them.
// Caffeine at ccef955 has moved on to a rule by hit density, which is not followed here.
type climber struct {
	hits, requests int64
	hitRate        float64 // of the last sample
	step           float64 // as a share of the capacity; above 0 widens the window
}

const (
	climberFirstStep = 0.0625
	climberStepDecay = 0.98
	climberRestart   = 0.05
)

func (c *climber) reset() { *c = climber{step: -climberFirstStep} }

// climb ends a sample, and returns the step to take.
func (c *climber) climb() (step float64) {
	hitRate := float64(c.hits) / float64(c.requests)
	if step = c.step; hitRate < c.hitRate {
		step = -step
	}
	if c.step = step * climberStepDecay; math.Abs(hitRate-c.hitRate) >= climberRestart {
		c.step = math.Copysign(climberFirstStep, step)
	}
	c.hits, c.requests, c.hitRate = 0, 0, hitRate
	return step
}

// climb moves the window's limit if a sample is over. One taken while the cache is
// less than half full says nothing of the window.
func (w *wTinyLFU) climb(hit uint8) {
	w.climber.hits += int64(hit)
	if w.climber.requests++; w.climber.requests < w.nextClimb {
		return
	}
	if w.popularity.weight < w.Capacity/2 {
		w.climber.hits, w.climber.requests, w.nextClimb = 0, 0, 0
		return
	}
	period := w.popularity.period()
	if w.climber.requests >= period {
		w.widenWindow(int64(w.climber.climb() * float64(w.Capacity)))
	}
	w.nextClimb = min(period, w.climber.requests+w.popularity.objects)
}

// widenWindow takes room from the protected segment, or gives a negative amount
// back, and moves as many of the oldest objects across.
func (w *wTinyLFU) widenWindow(amount int64) {
	amount = min(max(amount, min(1-w.windowLimit, 0)), w.protectedLimit)
	w.windowLimit, w.mainLimit, w.protectedLimit = w.windowLimit+amount, w.mainLimit-amount, w.protectedLimit-amount
	w.demote()
	w.spill(w.windowLimit)
	for amount > 0 && w.total[tinyProbation] > 0 {
		_, size := w.oldest(tinyProbation)
		if amount -= w.Room(size); amount >= 0 {
			w.moveOldest(tinyProbation, tinyWindow)
		}
	}
}
