package policy_test

import (
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hitcurve/hitcurve/policy"
	"github.com/hitcurve/hitcurve/policy/internal/trial"
)

func specOf(tb testing.TB, text string) policy.Spec {
	tb.Helper()
	specs, err := policy.Parse(text)
	if err != nil || len(specs) != 1 {
		tb.Fatalf("Parse(%q) = %v, %v; want one policy", text, specs, err)
	}
	return specs[0]
}

func eventsOf(t *testing.T, player trial.Player, p policy.Policy, script trial.Script) []trial.Event {
	t.Helper()
	events, err := player.Play(p, script)
	if err != nil {
		t.Fatal(err)
	}
	return events
}

func TestPoliciesEqualTheirNaiveVersions(t *testing.T) {
	perByte := func(value float64, o *object) float64 { return value / float64(max(o.size, 1)) }
	versions := map[string]policy.Policy{
		"fifo":        &naivePolicy{victim: fifoVictim},
		"clock":       &naivePolicy{victim: clockVictim},
		"sieve":       &naivePolicy{victim: sieveVictim},
		"largest":     &naivePolicy{victim: largestVictim},
		"lru":         lowest(func(o *object) int64 { return o.used }),
		"mru":         lowest(func(o *object) int64 { return -o.used }),
		"lfu":         lowest(func(o *object) int64 { return o.count }),
		"belady":      lowest(func(o *object) int64 { return -o.next }),
		"lfuda":       naiveAging(func(o *object) float64 { return float64(o.count) }),
		"gdsf":        naiveAging(func(o *object) float64 { return perByte(float64(o.count)*1e6, o) }),
		"greedy-dual": naiveAging(func(o *object) float64 { return perByte(o.cost, o) }),

		"lru-min":           naiveLRUMin(big.NewRat(1, 2)),
		"lru-min:start=1":   naiveLRUMin(big.NewRat(1, 1)),
		"lru-min:start=0.1": naiveLRUMin(big.NewRat(1, 10)),
		"lru-min:start=1.7": naiveLRUMin(big.NewRat(17, 10)),

		"s3fifo":                              &naiveS3FIFO{smallPercent: 10, ghostPercent: 90, promote: 2},
		"s3fifo:small=0.29:ghost=2:promote=1": &naiveS3FIFO{smallPercent: 29, ghostPercent: 200, promote: 1},

		"lru-k":                           &naiveLRUK{k: 2, history: 2},
		"lru-k:k=1":                       lowest(func(o *object) int64 { return o.used }),
		"lru-k:period=3":                  &naiveLRUK{k: 2, period: 3, history: 2},
		"lru-k:k=3:period=20:history=0.5": &naiveLRUK{k: 3, period: 20, history: 0.5},
		"lru-k:k=4:history=0":             &naiveLRUK{k: 4},
	}
	scripts := slices.Concat(trial.Scripts(0), trial.Scripts(trial.Sized),
		trial.Scripts(trial.Sized|trial.Changes), trial.Scripts(trial.Sized|trial.Changes|trial.Delays))
	for text, naive := range versions {
		t.Run(text, func(t *testing.T) {
			spec := specOf(t, text)
			player := trial.Player{Offline: spec.Offline()}
			for _, script := range scripts {
				if err := trial.Compare(script, eventsOf(t, player, spec.New(), script), eventsOf(t, player, naive, script)); err != nil {
					t.Fatal(err)
				}
			}
		})
	}
}

// getsOf reads requests such as "a b3 a": a letter for the key, then its size if that is not 1.
func getsOf(t *testing.T, capacity int64, requests string) trial.Script {
	t.Helper()
	script := trial.Script{Capacity: capacity, Keys: 26}
	for word := range strings.FieldsSeq(requests) {
		step := trial.Step{Key: int(word[0] - 'a'), Size: 1}
		if len(word) > 1 {
			size, err := strconv.ParseInt(word[1:], 0, 64)
			if err != nil {
				t.Fatal(err)
			}
			step.Size = size
		}
		script.Steps = append(script.Steps, step)
	}
	return script
}

// lettersOf spells the keys that met an outcome, in order.
func lettersOf(events []trial.Event, outcome trial.Outcome) string {
	var letters []rune
	for _, event := range events {
		if event.Outcome == outcome {
			letters = append(letters, 'a'+rune(event.Key))
		}
	}
	return string(letters)
}

func TestVictimsInSmallCases(t *testing.T) {
	for _, c := range []struct {
		why, policy       string
		capacity          int64
		requests, victims string
	}{
		{"a hit makes an object the next victim", "mru", 3, "a b c a d e", "ad"},
		{"a hit does not break a tie", "largest", 10, "a3 b4 c3 a3 d2 e3", "ba"},
		{"b and c tie on 2 requests, and c's are older", "lfu", 3, "a a a b c c b d e", "cd"},
		{"a's 3 requests are overtaken once the age is 2", "lfuda", 2, "a a a b c d e", "bca"},
		{"b has 2 requests for 8 B, a has 1 for 2 B", "gdsf", 10, "a2 b8 b8 c1", "b"},
		{"b is wanted after a; then a and c never are", "belady", 2, "a b c a c b", "ba"},
		{"a's next request has another size", "belady", 2, "a b c a2 b", "acba"},

		{"c is wanted last, and is declined", "belady:bypass=1", 2, "a b c a b c", ""},
		{"only b is wanted after c, and it is too small", "belady:bypass=1", 3, "a2 b c2 a2 c2 b", ""},
		{"a and b together make room", "belady:bypass=1", 3, "a2 b c3 c3 a2 b", "ba"},
		{"b takes 3 B for 2 requests, and a 1 B for 3", "belady-size", 4, "a b3 c c b3 a", "bc"},

		{"2 B falls short of half of 5 B", "lru-min", 9, "a2 b3 c4 d5", "bc"},
		{"none reaches 4 B, so 2 B and then 1 B will do", "lru-min", 8, "a1 b2 c3 d2 e8", "bcda"},
		{"only c is as large as d", "lru-min:start=1", 9, "a2 b3 c4 d4", "c"},
		{"a tenth of 10 B is exactly 1 B", "lru-min:start=0.1", 12, "a1 b2 c10", "a"},
		{"an empty object frees no room", "lru-min", 1, "a0 b1 c1 d1", "bc"},
		{"a is half a byte short of half of c", "lru-min", 1 << 61, "a0x800000000000000 b0x1000000000000000 c0x1000000000000001", "b"},
		{"twice the largest size still fits", "lru-min:start=2", math.MaxInt64, "a1 b2 c0x7fffffffffffffff", "ba"},

		//	t  page  victim  HIST afterwards
		//	1  a             a 1,-
		//	2  a             a 2,1
		//	3  b             b 3,-
		//	4  c     b       c 4,-   b has no second reference; LRU would take a
		//	5  b     c       b 5,3   b's history was retained
		//	6  d     a       d 6,-   a's second reference, at 1, is older than b's
		{"the second latest request decides", "lru-k", 2, "a a b c b d", "bca"},
		{"without retained history b starts again", "lru-k:history=0", 2, "a a b c b d", "bcb"},
		//	t  page  victim  HIST and LAST afterwards, with a period of 1
		//	1  a             a 1,-  1
		//	2  a             a 1,-  2   correlated: only LAST moves
		//	3  b             b 3,-  3
		//	4  c             c 4,-  4
		//	5  d     a       d 5,-  5   a still has one reference, and is the least recent
		{"a burst counts once", "lru-k:period=1", 3, "a a b c d", "a"},
		//	t  page  victim  HIST and LAST afterwards, with a period of 2
		//	1  a             a 1,-  1
		//	2  b             b 2,-  2
		//	3  a             a 1,-  3   correlated
		//	4  c             c 4,-  4
		//	5  b             b 5,2  5
		//	6  a             a 6,3  6   the burst from 1 to 3 closes, and moves 1 to 3
		//	7  c             c 7,4  7
		//	8  c             c 7,4  8   correlated
		//	9  d     b       d 9,-  9   b's 2 is now older than a's 3
		//	10 e     a       e 10,- 10  d and c are within their periods
		{"closing a burst moves history forward", "lru-k:period=2", 3, "a b a c b a c c d e", "ba"},
		{"with no page eligible, the least recent goes", "lru-k:period=100", 2, "a b a c", "b"},
	} {
		spec := specOf(t, c.policy)
		events := eventsOf(t, trial.Player{Offline: spec.Offline()}, spec.New(), getsOf(t, c.capacity, c.requests))
		if got := lettersOf(events, trial.Evicted); got != c.victims {
			t.Errorf("%s on %q evicts %q, want %q: %s", c.policy, c.requests, got, c.victims, c.why)
		}
	}
}

// started returns a policy that holds objects of these sizes, with ids from 0.
func started(t *testing.T, text string, setup policy.Setup, sizes ...int64) policy.Policy {
	t.Helper()
	p := specOf(t, text).New()
	p.Reset(setup)
	p.Grow(len(sizes))
	for id, size := range sizes {
		p.Insert(policy.ID(id), size)
	}
	return p
}

func TestLRUMinFallsBackToLRUAtSizeZero(t *testing.T) {
	p := started(t, "lru-min", policy.Setup{Capacity: 5}, 0, 0, 0, 5)
	p.Hit(0)
	got := []policy.ID{p.Evict(0), p.Evict(4), p.Evict(4), p.Evict(4)}
	if want := []policy.ID{1, 3, 2, 0}; !slices.Equal(got, want) {
		t.Errorf("victims %v, want %v", got, want)
	}
}

func TestGreedyDualEvictsTheLeastCostPerByte(t *testing.T) {
	costs := []float64{400, 100, 30, math.NaN(), math.Inf(1), -5}
	setup := policy.Setup{Capacity: 200, MissCost: func(id policy.ID, _ int64) float64 { return costs[id] }}
	p := started(t, "greedy-dual", setup, 100, 10, 10, 1, 1, 1)
	for _, want := range []policy.ID{3, 5, 2, 0, 1, 4} {
		if got := p.Evict(1); got != want {
			t.Fatalf("evicted %d, want %d", got, want)
		}
	}
}

func TestRandomIsUniformWhateverTheSizesAndHits(t *testing.T) {
	const runs = 6000
	var victims [4]int
	for seed := range uint64(runs) {
		p := started(t, "random", policy.Setup{Capacity: 200, Seed: seed}, 0, 5, 100, 1)
		p.Hit(2)
		p.Remove(1)
		victims[p.Evict(1)]++
	}
	for id, want := range []int{runs / 3, 0, runs / 3, runs / 3} {
		if got := victims[id]; got < want*93/100 || got > want*107/100 { // about four standard deviations
			t.Errorf("object %d was the victim %d times in %d, want about %d", id, got, runs, want)
		}
	}
}
