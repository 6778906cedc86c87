package trial

import (
	"math/rand/v2"

	"github.com/hitcurve/hitcurve/internal/sim/cache"
	"github.com/hitcurve/hitcurve/policy"
)

// A Naming is a way of giving ids to keys. None may change a policy's decisions.
type Naming uint8

// The namings, from a replay's to the live proxy's.
const (
	Plain    Naming = iota // the id is the key, and Grow is called once
	Growing                // the id is the key, and Grow is called as higher ones appear
	Permuted               // ids are shuffled among twice as many as there are keys
	Recycled               // an id goes to another key once the cache has forgotten it
)

const unnamed = -1

// names maps keys to ids and back.
type names struct {
	naming Naming
	cache  *cache.Cache
	ids    []int // by key
	keys   []int // by id
	free   []int
	hand   int // the id last considered for recycling
}

func (n *names) start(naming Naming, keys int, c *cache.Cache) {
	*n = names{naming: naming, cache: c, ids: make([]int, keys)}
	if naming == Recycled {
		for key := range n.ids {
			n.ids[key] = unnamed
		}
		return
	}
	for key := range keys {
		n.keys = append(n.keys, key)
	}
	if naming == Permuted {
		n.keys = rand.New(rand.NewPCG(uint64(keys), 2)).Perm(2 * keys)
	}
	for id, key := range n.keys {
		if key < keys {
			n.ids[key] = id
		}
	}
	if naming != Growing {
		c.Grow(len(n.keys))
	}
}

func (n *names) key(id policy.ID) int { return n.keys[id] }

func (n *names) id(key int) policy.ID {
	if n.ids[key] == unnamed {
		if len(n.free) == 0 {
			n.free, n.keys = append(n.free, len(n.keys)), append(n.keys, unnamed)
		}
		last := len(n.free) - 1
		n.ids[key], n.keys[n.free[last]] = n.free[last], key
		n.free = n.free[:last]
	}
	n.cache.Grow(n.ids[key] + 1)
	return policy.ID(n.ids[key])
}

// recycle looks at the next few ids, and frees those of idle keys that the cache has forgotten.
func (n *names) recycle(idle func(key int) bool) {
	if n.naming != Recycled {
		return
	}
	for range min(8, len(n.keys)) {
		n.hand = (n.hand + 1) % len(n.keys)
		if key := n.keys[n.hand]; key != unnamed && idle(key) && n.cache.Forgotten(policy.ID(n.hand)) {
			n.ids[key], n.keys[n.hand] = unnamed, unnamed
			n.free = append(n.free, n.hand)
		}
	}
}
