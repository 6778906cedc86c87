package policy

import (
	"github.com/hitcurve/hitcurve/internal/prefetch"
	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// lfu evicts the object with the fewest requests since its insertion and, among
// equals, the least recently used. Counts never age, and leave with the object.
//
// It takes O(1) a request, as in Shah, Mitra and Matani, "An O(1) Algorithm for
// Implementing the LFU Cache Eviction Scheme", 2010. Objects with one count form a
// tier, a ring from least to most recently used, and the tiers form a ring by count.
type lfu struct {
	nodes []lfuNode // by id
	tiers []lfuTier // tier 0 has count 0 and no objects; it closes the ring
	spare uint32    // the first unused tier, or 0; they chain through higher

	awaited []ID // of the latest Prefetch
}

type lfuNode struct {
	older, newer ID
	tier         uint32
}

type lfuTier struct {
	count         uint64
	lower, higher uint32
	oldest        ID
}

func init() {
	Register(Definition{
		Name:    "lfu",
		Summary: "evicts the fewest requests since insertion; among equals, the least recently used",
		New:     func(Args) Policy { return &lfu{} },
	})
}

func (l *lfu) Reset(Setup) {
	*l = lfu{nodes: l.nodes[:0], tiers: append(l.tiers[:0], lfuTier{}), awaited: l.awaited[:0]}
}

func (l *lfu) Grow(count int)        { l.nodes = container.Grown(l.nodes, count) }
func (l *lfu) Insert(id ID, _ int64) { l.join(id, 0, 1) }
func (l *lfu) Remove(id ID)          { l.leave(id) }

// Prefetch asks for the ids' nodes. Those of the call before have arrived by now,
// so it also asks for their neighbours, which a hit relinks.
func (l *lfu) Prefetch(ids []ID) {
	count := len(l.awaited)
	l.awaited = append(l.awaited, l.awaited...)
	for i, id := range l.awaited[:count] {
		l.awaited[i], l.awaited[count+i] = l.nodes[id].older, l.nodes[id].newer
	}
	prefetch.Each(l.nodes, l.awaited)
	prefetch.Each(l.nodes, ids)
	l.awaited = append(l.awaited[:0], ids...)
}

func (l *lfu) Hit(id ID) {
	node := &l.nodes[id]
	tier := &l.tiers[node.tier]
	count := tier.count + 1
	if node.newer == id && l.tiers[tier.higher].count != count {
		tier.count = count // A popular object has a tier to itself, and takes it along.
		return
	}
	l.join(id, l.leave(id), count)
}

func (l *lfu) Evict(int64) ID {
	id := l.tiers[l.tiers[0].higher].oldest
	l.leave(id)
	return id
}

// leave takes an id out of its tier. It returns that tier or, if it is now gone, the one below.
func (l *lfu) leave(id ID) uint32 {
	node := l.nodes[id]
	tier := &l.tiers[node.tier]
	if node.newer == id {
		l.tiers[tier.lower].higher, l.tiers[tier.higher].lower = tier.higher, tier.lower
		tier.higher, l.spare = l.spare, node.tier
		return tier.lower
	}
	l.nodes[node.older].newer, l.nodes[node.newer].older = node.newer, node.older
	if tier.oldest == id {
		tier.oldest = node.newer
	}
	return node.tier
}

// join makes an id the newest of the tier for a count, which belongs just above another.
func (l *lfu) join(id ID, below uint32, count uint64) {
	above := l.tiers[below].higher
	if tier := &l.tiers[above]; tier.count == count {
		newest := l.nodes[tier.oldest].older
		l.nodes[id] = lfuNode{older: newest, newer: tier.oldest, tier: above}
		l.nodes[newest].newer, l.nodes[tier.oldest].older = id, id
		return
	}
	if l.spare == 0 {
		l.spare, l.tiers = uint32(len(l.tiers)), append(l.tiers, lfuTier{})
	}
	fresh := l.spare
	l.spare = l.tiers[fresh].higher
	l.tiers[fresh] = lfuTier{count: count, lower: below, higher: above, oldest: id}
	l.tiers[below].higher, l.tiers[above].lower = fresh, fresh
	l.nodes[id] = lfuNode{older: id, newer: id, tier: fresh}
}
