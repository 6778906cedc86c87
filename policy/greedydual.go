package policy

// greedyDual values an object by the wait that a hit on it saves per byte, and
// ages them all as [aging] does. It aims at latency rather than at hit rate.
//
// GreedyDual-Size in Cao and Irani, "Cost-Aware WWW Proxy Caching Algorithms",
// USITS 1997. Here:
//
//   - The priority is age + cost / max(size, 1), set at insertion and at each hit.
//   - The cost is [Setup.MissCost] at insertion: the miss that was last paid for.
//   - Among equal priorities, the least recently used goes.
type greedyDual struct {
	aging[float64]
	missCost func(ID, int64) float64
}

func init() {
	Register(Definition{
		Name:    "greedy-dual",
		Summary: "evicts the least miss latency per byte, with aging",
		New:     func(Args) Policy { return &greedyDual{} },
	})
}

func (g *greedyDual) Reset(setup Setup) {
	g.aging.Reset(setup)
	g.missCost = setup.MissCost
}

func (g *greedyDual) Hit(id ID) { g.Raise(id, g.priority(*g.State(id))) }

func (g *greedyDual) Insert(id ID, size int64) {
	worth := 0.0
	if cost := g.missCost(id, size); cost > 0 {
		worth = cost / float64(max(size, 1))
	}
	*g.State(id) = worth
	g.Enter(id, g.priority(worth))
}
