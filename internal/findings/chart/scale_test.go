package chart

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/hitcurve/hitcurve/internal/units"
)

func labelsOf(s scale) string {
	var labels []string
	for _, t := range s.Ticks {
		labels = append(labels, t.Label)
	}
	return strings.Join(labels, ", ")
}

func TestAxesHaveHumanUnits(t *testing.T) {
	for want, s := range map[string]scale{
		"0, 64 KiB, 256 KiB, 1 MiB, 4 MiB, 16 MiB":   Axis{Unit: units.AsBytes, Log: true}.tight([]float64{0, 32 << 10, 37 << 20}),
		"0, 20%, 40%, 60%, 80%, 100%":                Axis{Unit: units.AsRate}.rounded([]float64{0.3, 1}),
		"0, 20 ms, 40 ms, 60 ms, 80 ms, 100 ms":      Axis{Unit: units.AsMillis}.rounded([]float64{102}),
		"0, 20 s, 40 s, 60 s, 80 s":                  Axis{Unit: units.AsMillis}.rounded([]float64{80e3}),
		"0, 0.5 min, 1 min, 1.5 min, 2 min, 2.5 min": Axis{Unit: units.AsMillis}.rounded([]float64{140e3}),
		"0, 1 h, 2 h, 3 h":                           Axis{Unit: units.AsMillis}.rounded([]float64{1e7}),
		"100 ms, 1 s, 10 s, 1 min, 10 min, 1 h":      Axis{Unit: units.AsMillis, Log: true}.rounded([]float64{200, 2e6}),
		"100 ms, 1 s, 10 s, 1 min":                   Axis{Unit: units.AsMillis, Log: true}.rounded([]float64{260, 40e3}),
		"0, 1 GiB, 2 GiB, 3 GiB":                     Axis{Unit: units.AsBytes}.rounded([]float64{3e9}),
		"0, 2M, 4M, 6M, 8M, 10M":                     Axis{Unit: units.AsPlain}.tight([]float64{0, 1e7}),
		"small, large":                               Axis{Marks: []Mark{{0, "small"}, {1, "large"}}}.tight([]float64{0, 1}),
	} {
		if got := labelsOf(s); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestZeroHasAPlaceOnALogAxis(t *testing.T) {
	s := Axis{Unit: units.AsBytes, Log: true}.tight([]float64{0, 1024, 1 << 30})
	if zero, first := s.across(0), s.across(1024); zero != 0 || first < 0.1 {
		t.Errorf("0 is at %v and the first size at %v", zero, first)
	}
}

func TestAnyValuesGiveAUsableAxis(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	shown := []units.Unit{units.AsPlain, units.AsRate, units.AsMillis, units.AsBytes, units.AsObjects}
	for range 5000 {
		axis := Axis{Unit: shown[random.IntN(len(shown))], Log: random.IntN(2) == 0}
		values := make([]float64, 1+random.IntN(3))
		for i := range values {
			values[i] = float64(min(1, random.IntN(5))) * math.Pow(10, 17*random.Float64()-5)
			if axis.Unit == units.AsBytes || axis.Unit == units.AsObjects {
				values[i] = math.Round(values[i])
			}
		}
		s := axis.layOut(values, random.IntN(2) == 0)
		outside := slices.ContainsFunc(values, func(v float64) bool {
			if s.Log && v > 0 {
				v = math.Log10(v)
			}
			return v != 0 && (s.share(v) < -1e-6 || s.share(v) > 1+1e-6)
		})
		if !(s.Min < s.Max) || outside || len(s.Ticks) < 2 || len(s.Ticks) > 9 {
			t.Fatalf("%+v with %v gives %+v", axis, values, s)
		}
	}
}

func TestCrowdedMarksAreThinned(t *testing.T) {
	var axis Axis
	var values []float64
	for i := range 40 {
		axis.Marks, values = append(axis.Marks, Mark{float64(i), "15Mbit/s"}), append(values, float64(i))
	}
	if s := axis.tight(values); len(s.Ticks) != 7 || len(s.Marks) != 40 {
		t.Errorf("%d ticks and %d marks, want 7 and 40", len(s.Ticks), len(s.Marks))
	}
}

func TestANarrowAxisKeepsItsZero(t *testing.T) {
	s := Axis{Unit: units.AsRate}.rounded([]float64{-0.45, 0.62})
	s.thin(narrowRows)
	s.Ticks = slices.DeleteFunc(s.Ticks, func(t tick) bool { return t.Minor })
	if got, want := labelsOf(s), "−40%, 0, 40%"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
