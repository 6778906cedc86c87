package policy

import "math"

// newcomers numbers keys in the order in which they are first met. Some authors'
// programs keep that for ever, which a live cache cannot, so a key is forgotten
// once a limited number of others have been met after it.
//
// The policy keeps each key's number, which is 0 at first.
type newcomers struct{ latest, limit uint64 }

func keysParam() Param {
	return Param{Name: "keys", Summary: "how many of the latest new keys are known to have been seen", Default: 1e6, Max: math.Inf(1), Whole: true}
}

func newNewcomers(args Args) newcomers { return newcomers{limit: uint64(min(args["keys"], 1<<62))} }

func (n *newcomers) reset()                   { n.latest = 0 }
func (n *newcomers) knows(number uint64) bool { return number != 0 && n.latest-number < n.limit }

// meet returns a key's number, which is a new one unless the key is known.
func (n *newcomers) meet(number uint64) uint64 {
	if n.knows(number) {
		return number
	}
	n.latest++
	return n.latest
}
