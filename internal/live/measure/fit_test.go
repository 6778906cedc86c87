package measure

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/units"
)

// invent returns timings that follow a model, give or take the noise in nanoseconds.
func invent(truth results.Latency, size func(*rand.Rand) float64, noise float64) timings {
	random := rand.New(rand.NewPCG(1, 2))
	var hits, misses []sample
	var now, linkFree float64
	for i := range 2000 {
		now += random.ExpFloat64() * 5e6
		s := sample{at: now, size: size(random), warmup: i < 100}
		s.latency = s.size*truth.ClientBandwidth.NanosPerByte() + noise*random.NormFloat64()
		if s.warmup {
			s.latency += 1e9
		}
		if i%2 == 0 {
			s.latency += float64(truth.HitTime)
			hits = append(hits, s)
			continue
		}
		if truth.Model != results.QueueModel {
			linkFree = 0
		}
		linkFree = max(linkFree, now+float64(truth.MissTime)) + s.size*truth.OriginBandwidth.NanosPerByte()
		s.latency += linkFree - now
		misses = append(misses, s)
	}
	return timings{[][]sample{hits}, [][]sample{misses}}
}

func anySize(random *rand.Rand) float64 { return float64(random.IntN(20_000)) }
func oneSize(*rand.Rand) float64        { return 10_000 }

func TestFit(t *testing.T) {
	latency := func(model results.Model, hit, miss time.Duration, client, origin units.Bandwidth) results.Latency {
		return results.Latency{Model: model, HitTime: hit * time.Microsecond, MissTime: miss * time.Microsecond, ClientBandwidth: client, OriginBandwidth: origin}
	}
	simple, queue, inf := results.SimpleModel, results.QueueModel, bandwidthOf(0)
	for name, test := range map[string]struct {
		truth results.Latency
		size  func(*rand.Rand) float64
		want  results.Latency
		notes []string
	}{
		"simple":    {latency(simple, 300, 20_000, 1e8, 1e7), anySize, latency(simple, 300, 20_000, 1e8, 1e7), nil},
		"busy link": {latency(queue, 300, 20_000, 1e8, 1e7), anySize, latency(queue, 300, 20_000, 1e8, 1e7), nil},
		// The configured 20 Mbit/s explains 4 ms of the 8 that a transfer takes; the client's 0.8 ms joins both times.
		"one size":               {latency(simple, 300, 20_000, 1e8, 1e7), oneSize, latency(simple, 1100, 24_800, inf, 2e7), []string{"client bandwidth cannot be fitted, as the objects timed all have one size", "left as configured, at 20Mbit/s"}},
		"one size on busy link":  {latency(queue, 300, 20_000, inf, 1e7), oneSize, latency(queue, 300, 20_000, inf, 1e7), []string{"client bandwidth"}},
		"size makes no odds yet": {latency(simple, 300, 20_000, 1e12, 1e7), anySize, latency(simple, 300, 20_000, inf, 1e7), []string{"lost in the noise"}},
	} {
		got, notes := invent(test.truth, test.size, 20e3).fit(latency(test.truth.Model, 0, 1, inf, 2e7))
		near := func(got, want float64) bool { return math.Abs(got-want) <= 0.01*want }
		if !near(float64(got.HitTime), float64(test.want.HitTime)) || !near(float64(got.MissTime), float64(test.want.MissTime)) ||
			!near(got.ClientBandwidth.NanosPerByte(), test.want.ClientBandwidth.NanosPerByte()) || !near(got.OriginBandwidth.NanosPerByte(), test.want.OriginBandwidth.NanosPerByte()) {
			t.Errorf("%s:\ngot  %s\nwant %s", name, got.Flags(), test.want.Flags())
		}
		if len(notes) != len(test.notes) {
			t.Fatalf("%s: notes %q", name, notes)
		}
		for i, words := range test.notes {
			if !strings.Contains(notes[i], words) {
				t.Errorf("%s: note %q lacks %q", name, notes[i], words)
			}
		}
	}
}

func TestFitWithoutHitsOrMisses(t *testing.T) {
	configured := results.DefaultLatency()
	all := invent(configured, anySize, 0)
	for words, part := range map[string]timings{"nothing hit": {misses: all.misses}, "nothing missed": {hits: all.hits}} {
		fitted, notes := part.fit(configured)
		if err := fitted.Check(); err != nil || len(notes) != 1 || !strings.Contains(notes[0], words) {
			t.Errorf("%s: got %s, %q, %v", words, fitted.Flags(), notes, err)
		}
	}
}
