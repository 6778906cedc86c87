package policy

// gdsf (GreedyDual-Size-Frequency) values an object by its requests per byte, and
// ages them all as [aging] does.
//
// Cherkasova, "Improving WWW Proxies Performance with Greedy-Dual-Size-Frequency
// Caching Policy", HP Labs, 1998. Here:
//
//   - The priority is age + count × 1e6 / max(size, 1), evaluated in that order in
//     float64. The factor changes only the rounding, and is libCacheSim's.
//   - The count starts at 1 with each insertion.
//   - Among equal priorities, the least recently used goes.
//   - Every object is admitted, even if its priority will be the lowest.
type gdsf struct{ counted }

func init() {
	Register(Definition{
		Name:    "gdsf",
		Summary: "evicts the fewest requests per byte, with aging",
		New:     func(Args) Policy { return &gdsf{counted{perByte: true}} },
	})
}
