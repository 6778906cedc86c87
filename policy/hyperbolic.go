package policy

import "github.com/hitcurve/hitcurve/policy/internal/container"

// hyperbolic evicts, of a random sample, the object with the fewest requests per
// unit of time since it entered the cache. Priorities fall at different rates, so
// no list or heap could keep them in order.
//
// Blankstein, Sen and Freedman, "Hyperbolic Caching: Flexible Caching for Web
// Applications", USENIX ATC 2017. Time is counted in hits and insertions, and an
// insertion is its object's first request. The default is the paper's basic priority;
// per-byte=1 selects its size-aware one, which trades byte hit rate for hit rate.
//
// The authors' program (kantai/hyperbolic-caching) does not count that first request
// in full: a new object starts with leeway × 1 request + (1 - leeway) × as many as
// give it the last victim's priority. The default, 1, is the paper's formula, and
// leeway=0.1 is the program's.
type hyperbolic struct {
	container.Sampler[hyperbolicEntry]
	perByte        bool
	leeway         float32
	clock          int64
	victimPriority float32
}

type hyperbolicEntry struct {
	entered  int64
	requests float32
	size     float32 // 1 unless priorities are per byte
}

func init() {
	Register(Definition{
		Name:    "hyperbolic",
		Summary: "evicts, of a sample, the one with the lowest request rate since its insertion",
		Params: []Param{
			samplesParam(64),
			{Name: "per-byte", Summary: "1 divides each rate by the object's size", Max: 1, Whole: true},
			{Name: "leeway", Summary: "how much of a request an insertion counts for; the rest comes from the last victim's rate", Default: 1, Max: 1},
		},
		Randomised: true,
		New: func(args Args) Policy {
			return &hyperbolic{Sampler: container.NewSampler[hyperbolicEntry](int(args["samples"])), perByte: args["per-byte"] == 1, leeway: float32(args["leeway"])}
		},
	})
}

func (h *hyperbolic) Reset(setup Setup) {
	h.Sampler.Reset(setup.Seed)
	h.clock, h.victimPriority = 0, 0
}

func (h *hyperbolic) Hit(id ID) {
	h.Entry(id).requests++
	h.clock++
}

func (h *hyperbolic) Insert(id ID, size int64) {
	entry := hyperbolicEntry{entered: h.clock, requests: 1, size: 1}
	if h.perByte {
		entry.size = float32(max(size, 1))
	}
	if h.victimPriority > 0 {
		entry.requests = h.leeway + float32((1-h.leeway)*h.victimPriority*entry.size)
	}
	h.Add(id, entry)
	h.clock++
}

func (h *hyperbolic) Evict(int64) ID {
	lowest, entries, now := container.NoCandidate, h.Entries, h.clock
	for _, at := range h.Sample() {
		entry := &entries[at]
		lowest = min(lowest, container.NewCandidate(entry.requests/(float32(now-entry.entered)*entry.size), at))
	}
	h.victimPriority = lowest.Priority()
	return h.Take(lowest.Index())
}

func samplesParam(usual float64) Param {
	return Param{Name: "samples", Summary: "objects compared for each eviction", Default: usual, Min: 1, Max: 1024, Whole: true}
}
