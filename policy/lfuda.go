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
type lfuda struct{ aging[float64] }

func init() {
	Register(Definition{
		Name:    "lfuda",
		Summary: "evicts the fewest requests, with aging",
		New:     func(Args) Policy { return &lfuda{} },
	})
}

func (l *lfuda) Insert(id ID, _ int64) {
	*l.State(id) = 1
	l.Enter(id, l.priority(1))
}

func (l *lfuda) Hit(id ID) {
	count := l.State(id)
	*count++
	l.Raise(id, l.priority(*count))
}
