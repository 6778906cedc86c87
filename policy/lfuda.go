package policy

// lfuda (LFU with dynamic aging) values an object by its requests since insertion,
// and ages them all as [aging] does, so that a past favourite does not stay for ever.
//
// Arlitt, Cherkasova, Dilley, Friedrich and Jin, "Evaluating Content Management
// Techniques for Web Proxy Caches", 2000. Here:
//
//   - The priority is age + count, set at insertion (count 1) and at each hit. Size
//     plays no part in it, which is how the policy favours byte hit rate.
//   - Among equal priorities, the least recently used goes.
//
// libCacheSim's LFUDA gives other counts: a hit there adds the age to the old
// priority, where the paper adds it to the count.
type lfuda struct{ counted }

func init() {
	Register(Definition{
		Name:    "lfuda",
		Summary: "evicts the fewest requests, with aging",
		New:     func(Args) Policy { return &lfuda{} },
	})
}
