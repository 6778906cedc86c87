package policy

import (
	"math"

	"github.com/hitcurve/hitcurve/internal/prefetch"
	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// newcomers numbers keys in the order in which they are first met. Some authors'
// programs keep that for ever, which a live cache cannot, so a key is forgotten
// once a limited number of others have been met after it.
type newcomers struct {
	numbers []uint64 // by id; 0 for none
	latest  uint64
	limit   float64
}

func keysParam() Param {
	return Param{Name: "keys", Summary: "how many of the latest new keys are known to have been seen", Default: 1e6, Max: math.Inf(1), Whole: true}
}

func newNewcomers(args Args) newcomers { return newcomers{limit: args["keys"]} }

func (n *newcomers) reset()         { n.numbers, n.latest = n.numbers[:0], 0 }
func (n *newcomers) grow(count int) { n.numbers = container.Grown(n.numbers, count) }

func (n *newcomers) prefetch(ids []ID) { prefetch.Each(n.numbers, ids) }

func (n *newcomers) knows(id ID) bool {
	return n.numbers[id] != 0 && float64(int64(n.latest-n.numbers[id])) < n.limit
}

// meet returns a key's number, and whether it had to be given one.
func (n *newcomers) meet(id ID) (number uint64, isNew bool) {
	if isNew = !n.knows(id); isNew {
		n.latest++
		n.numbers[id] = n.latest
	}
	return n.numbers[id], isNew
}
