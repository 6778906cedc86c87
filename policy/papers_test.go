package policy_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/hitcurve/hitcurve/policy/internal/trial"
)

func TestPoliciesFollowTheirPapers(t *testing.T) {
	for text, build := range map[string]func(c int) paperCache{
		"arc": func(c int) paperCache { return &paperARC{paperLists{c: c}} },
		"car": func(c int) paperCache { return &paperCAR{paperLists: paperLists{c: c}} },
		"2q":  func(c int) paperCache { return &paper2Q{c: c} },

		"lirs:ghosts=inf":          func(c int) paperCache { return &paperLIRS{c: c, hirs: leastHIRs(c, 2)} },
		"lirs:ghosts=inf:hir=0.25": func(c int) paperCache { return &paperLIRS{c: c, hirs: max(c/4, leastHIRs(c, 2))} },

		"lirs2":          func(c int) paperCache { return &paperLIRS2{c: c, hirs: leastHIRs(c, 4), longest: 8 * c} },
		"lirs2:stack=2":  func(c int) paperCache { return &paperLIRS2{c: c, hirs: leastHIRs(c, 4), longest: 2 * c} },
		"mq":             func(c int) paperCache { return &paperMQ{c: c} },
		"s4lru":          func(c int) paperCache { return &paperS4LRU{c: c} },
		"qdlp":           func(c int) paperCache { return &paperQDLP{c: c, smallSize: max(c/10, 1)} },
		"qdlp:small=0.5": func(c int) paperCache { return &paperQDLP{c: c, smallSize: max(c/2, 1)} },

		"wtinylfu:sample=1000:window=0.25": func(c int) paperCache {
			return &paperWTinyLFU{c: c, windowSize: (c + 3) / 4, frequency: map[int]int{}}
		},
	} {
		t.Run(text, func(t *testing.T) {
			p := specOf(t, text).New()
			for seed := range uint64(200) {
				chance := rand.New(rand.NewPCG(seed, 1))
				// Few enough keys that the sketch is exact, and requests that it is never halved.
				script := trial.Script{Capacity: 1 + chance.Int64N(16), Keys: 2 + chance.IntN(40)}
				naive, hits := build(int(script.Capacity)), 0
				for i := range 900 {
					key := (i/300*7 + chance.IntN(1+chance.IntN(script.Keys))) % script.Keys
					script.Steps = append(script.Steps, trial.Step{Key: key, Size: 1})
					if naive.request(key) {
						hits++
					}
				}
				events := eventsOf(t, trial.Player{}, p, script)
				if len(keysOf(events, trial.Hit)) != hits || !slices.Equal(keysOf(events, trial.Evicted), naive.victims()) {
					t.Fatalf("seed %d, capacity %d: victims\n%v, want\n%v", seed, script.Capacity, keysOf(events, trial.Evicted), naive.victims())
				}
			}
		})
	}
}

func leastHIRs(capacity, least int) int { return max(min(least, capacity-1), 1) }

func keysOf(events []trial.Event, outcome trial.Outcome) (keys []int) {
	for _, event := range events {
		if event.Outcome == outcome {
			keys = append(keys, event.Key)
		}
	}
	return keys
}

func TestSLRUEqualsItsNaiveVersion(t *testing.T) {
	p := specOf(t, "slru").New()
	for _, script := range slices.Concat(trial.Scripts(0), trial.Scripts(trial.Sized|trial.Changes|trial.Delays)) {
		if script.Capacity >= 1<<52 {
			continue // The naive version does not count in coarser units.
		}
		if err := trial.Compare(script, eventsOf(t, trial.Player{}, p, script), eventsOf(t, trial.Player{}, &naiveSLRU{}, script)); err != nil {
			t.Fatal(err)
		}
	}
}

// Lists in the notes run from oldest to newest, and * is a set bit.
func TestPapersStepByStep(t *testing.T) {
	type step struct{ requests, hits, victims, state string }
	for _, c := range []struct {
		policy   string
		capacity int64
		steps    []step
	}{
		{"arc", 2, []step{
			{"a a b", "a", "", "T1 b, T2 a, p 0"},
			{"c", "", "b", "T1 is over p: T1 c, B1 b"},
			{"b", "", "a", "B1 hit, so p 1 and T1 is not over it: T2 b, B2 a"},
			{"a", "", "c", "B2 hit, so p 0: T2 b a, B1 c"},
			{"d", "", "b", "T1 is empty: T1 d, T2 a, B1 c, B2 b"},
			{"a", "a", "", ""},
		}},
		{"car", 3, []step{
			{"a b c a", "a", "", "T1 a* b c, p 0"},
			{"d", "", "b", "a loses its bit and moves: T1 c d, T2 a, B1 b"},
			{"b", "", "c", "B1 hit, so then p 1: T1 d, T2 a b, B1 c"},
			{"c", "", "d", "T1 still reaches p, which then becomes 2: T2 a b c, B1 d"},
			{"a e", "a", "b", "the hand of T2 spares a: T1 e, T2 c a, B2 b"},
			{"b", "", "c", "T1 is under p; B2 hit, so then p 1: T1 e, T2 a b, B2 c"},
			{"f", "", "e", "T1 reaches p again"},
		}},
		{"2q", 4, []step{
			{"a b c d a", "a", "", "Kin 1, Kout 2: A1in a b c d"},
			{"e", "", "a", "the hit did not save a: A1out a"},
			{"a b c", "", "bcd", "A1in e, Am a b c, A1out d"},
			{"a f", "a", "b", "A1in is within Kin: A1in e f, Am c a"},
			{"b", "", "e", "Am leaves no ghost: A1in f b"},
			{"g h", "", "fb", ""},
		}},
		{"lirs", 4, []step{
			{"a b c d", "", "", "LIR a b, Q c d, S a b c d"},
			{"d", "d", "", "an immediate repeat changes nothing"},
			{"e", "", "c", "Q d e, S a b c d e"},
			{"c", "", "d", "c was in S, and displaces a: LIR b c, Q e a, S b d e c"},
			{"a", "a", "", "a was not in S, and stays HIR: S b d e c a"},
			{"b", "b", "", "pruning forgets d: S c a b"},
			{"d f g", "", "ead", ""},
		}},
		{"lirs2", 5, []step{
			{"a b c d e", "", "", "LIR a, Q b c d e"},
			{"b c", "bc", "", "a second request promotes nobody: Q d e b c"},
			{"b", "b", "", "b's first request is still in the stack: LIR b, Q d e c a"},
			{"f g h i", "", "deca", ""},
		}},
		{"clock-pro", 4, []step{
			{"a b c d", "", "", "hot a b, on test c d"},
			{"a c e", "ac", "d", "c was hit on test; the hot hand spares a, cools b and ends d's test: hot a c, cold b e"},
			{"b f", "b", "b", "b is not on test, so its hit does not save it"},
			{"g", "", "e", "e becomes a ghost"},
			{"e", "", "f", "e returns hot, and a turns cold"},
			{"h i", "", "ga", ""},
		}},
		{"mq", 3, []step{
			{"a a b c d", "a", "b", "Q0 c d, Q1 a, which has been idle for its lifetime and sinks: Q0 c d a"},
			{"b", "", "c", "b returns with its count: Q0 d a, Q1 b"},
			{"e f g", "", "dae", ""},
		}},
		{"s4lru", 8, []step{
			{"a b c", "", "a", "the bottom segment is full, though the cache is not"},
			{"b d b e", "bb", "c", "b has risen out of it"},
			{"f3 f3", "", "", "f is larger than the bottom segment"},
		}},
		{"s4lru", 12, []step{{"a2 a2 b2 b2 c3 c3 d1", "abc", "a", "c's hit sends b down to a, and the two overflow the bottom; then d fits"}}},
		{"qdlp:small=0.5", 4, []step{
			{"a b c d a b c", "abc", "", "small a b c d"},
			{"e", "", "a", "all three move to main, which holds two: small d e, main b c"},
			{"b f", "b", "d", "small e f, ghost d"},
			{"d", "", "ec", "d enters main, whose clock spares b"},
		}},
		{"s3fifo:small=0.25:fill=1", 4, []step{{"a b c d e f", "", "ae", "b, c and d went straight to main"}}},
		{"lecar:rate=10:discount=1:history=4", 2, []step{
			{"a b b c", "b", "a", "both experts name a"},
			{"b d", "b", "c", "and c"},
		}},
		{"cacheus", 4, []step{
			{"a b c d", "", "", "R a b c, SR d"},
			{"e f", "", "de", "both experts name the newest, so a scan passes by"},
			{"a b c", "abc", "", ""},
		}},
		{"lru:admit-tinylfu=1", 2, []step{
			{"a b c", "", "", "c ties with a, which is spared"},
			{"a c", "a", "b", "a's hit makes it the newest, and c has 2 to b's 1"},
		}},
		{"wtinylfu", 3, []step{
			{"a b c", "", "", "window c, probation a b"},
			{"d", "", "c", "c ties with a at 1, and loses: window d"},
			{"d e", "d", "a", "d has 2: window e, probation b d"},
			{"b", "b", "", "probation d, protected b"},
			{"c", "", "e", "window c, counted twice although it was evicted"},
			{"c f", "c", "d", "c has 3 to d's 2: window f, probation c"},
			{"c", "c", "", "c displaces b: probation b, protected c"},
			{"f f g", "ff", "b", "f has 3 to b's 2"},
		}},
		{"wtinylfu:window=0", 4, []step{
			{"a2 b2 c4 c4", "", "", "c's 2 requests do not beat those of a and b together"},
			{"c4", "", "ab", "its 3 do"},
		}},
		{"wtinylfu:window=0:sample=8", 1, []step{
			{"a a a a a a b", "aaaaa", "", "a has 6, b 1"},
			{"b b b", "", "", "the eighth request halves them to 3 and 1; b then ties at 3"},
			{"b", "", "a", ""},
		}},
		{"hyperbolic", 2, []step{
			{"a a a b c", "aa", "a", "a has 3 requests in 4 ticks, b 1 in 1"},
			{"b d", "b", "c", "b has 2 in 3, c 1 in 2"},
		}},
		{"hyperbolic:leeway=0", 2, []step{
			{"a a b b b c", "abb", "a", "a has 2 requests in 5 ticks"},
			{"d", "", "c", "c starts at a's 0.4, and not at 1, while b has 3 in 4"},
		}},
		{"hyperbolic:per-byte=1", 5, []step{{"a b4 c", "", "b", "a has 1 in 2 ticks for 1 B, b 1 in 1 for 4 B"}}},
	} {
		var requests, hits, victims string
		for _, s := range c.steps {
			requests, hits, victims = requests+" "+s.requests, hits+s.hits, victims+s.victims
			events := eventsOf(t, trial.Player{}, specOf(t, c.policy).New(), getsOf(t, c.capacity, requests))
			if gotHits, gotVictims := lettersOf(events, trial.Hit), lettersOf(events, trial.Evicted); gotHits != hits || gotVictims != victims {
				t.Errorf("%s after%s: hits %q and victims %q, want %q and %q (%s)", c.policy, requests, gotHits, gotVictims, hits, victims, s.state)
				break
			}
		}
	}
}

func hitRateOf(t *testing.T, text string, script trial.Script) float64 {
	t.Helper()
	events := eventsOf(t, trial.Player{}, specOf(t, text).New(), script)
	return float64(len(keysOf(events, trial.Hit))) / float64(len(script.Steps))
}

func zipfScript(unit bool) trial.Script {
	m := newTreadmill(2500, 100_000)
	script := trial.Script{Capacity: m.capacity / 10, Keys: m.keys}
	if unit {
		script.Capacity = 250
	}
	for _, request := range m.requests {
		step := trial.Step{Key: int(request.id), Size: int64(request.size)}
		if unit {
			step.Size = 1
		}
		script.Steps = append(script.Steps, step)
	}
	return script
}

func TestWTinyLFUBeatsLRUOnZipf(t *testing.T) {
	for _, unit := range []bool{true, false} {
		script := zipfScript(unit)
		if got, lru := hitRateOf(t, "wtinylfu", script), hitRateOf(t, "lru", script); got < lru+0.05 {
			t.Errorf("unit size %v: hit rate %.3f, against %.3f for lru", unit, got, lru)
		}
	}
}

// Keys are requested twice, 50 requests apart, and never again. The first guess favours
// those that were hit, which are the useless ones.
func TestLHDLearnsThatAHitIsTheLast(t *testing.T) {
	script := trial.Script{Capacity: 40, Keys: 30_025}
	for key := range 30_000 {
		script.Steps = append(script.Steps, trial.Step{Key: key + 25, Size: 1}, trial.Step{Key: key, Size: 1})
	}
	if guessed, learnt := hitRateOf(t, "lhd", script), hitRateOf(t, "lhd:interval=1000", script); guessed > 0.1 || learnt < 0.4 {
		t.Errorf("hit rate %.3f without updates and %.3f with them", guessed, learnt)
	}
}

// Small objects fit the cache, and large ones that are as popular would flush it.
func TestAdaptSizeLearnsToDeclineLargeObjects(t *testing.T) {
	chance := rand.New(rand.NewPCG(1, 2))
	script := trial.Script{Capacity: 3000, Keys: 400}
	for range 40_000 {
		key := chance.IntN(script.Keys)
		script.Steps = append(script.Steps, trial.Step{Key: key, Size: 10 + int64(key%2)*990})
	}
	if fixed, tuned := hitRateOf(t, "adaptsize:interval=inf", script), hitRateOf(t, "adaptsize:interval=1000", script); fixed > 0.05 || tuned < 0.4 {
		t.Errorf("hit rate %.3f without tuning and %.3f with it; half of the requests are for small objects", fixed, tuned)
	}
}

// Between scans, a few objects are each requested twice: LFU keeps them and LRU does not.
func TestLeCaRLearnsToFollowLFU(t *testing.T) {
	script := trial.Script{Capacity: 20, Keys: 20_000}
	for i := range script.Keys {
		key := i
		if i%36 < 16 {
			key = i % 36 / 2
		}
		script.Steps = append(script.Steps, trial.Step{Key: key, Size: 1})
	}
	lfu, fixed, learnt := hitRateOf(t, "lfu", script), hitRateOf(t, "lecar:rate=0", script), hitRateOf(t, "lecar:discount=1", script)
	if math.Abs(learnt-lfu) > 0.01 || fixed > lfu-0.03 {
		t.Errorf("hit rate %.3f, against %.3f for lfu and %.3f without learning", learnt, lfu, fixed)
	}
}
