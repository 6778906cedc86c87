package policy

import "math/rand/v2"

// experts holds the odds with which [leCaR] and [cacheus] take the victim of their
// recency expert, and not that of their frequency expert. They start level. As in
// the authors' programs, neither expert's chance falls below 1%, so it can recover.
type experts struct {
	logOdds       float64
	recencyChance float64
	source        rand.PCG
}

const expertsMostLogOdds = 4.59511985013459 // ln 99

func (e *experts) reset(seed uint64) {
	e.logOdds, e.recencyChance = 0, 0.5
	e.source.Seed(seed, 0x6c65636172) // "lecar", apart from other uses of the seed
}

func (e *experts) followRecency() bool { return happens(&e.source, e.recencyChance) }

// blame divides an expert's weight by e^regret.
func (e *experts) blame(recency bool, regret float64) {
	if recency {
		regret = -regret
	}
	e.logOdds = min(max(e.logOdds+regret, -expertsMostLogOdds), expertsMostLogOdds)
	e.recencyChance = 1 / (1 + portableExp(-e.logOdds))
}
