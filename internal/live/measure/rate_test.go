package measure

import (
	"fmt"
	"testing"

	"github.com/hitcurve/hitcurve/internal/sweep"
)

func TestRatesBecomeASweep(t *testing.T) {
	var got []string
	for _, w := range AtRates(sweep.Workload{Name: "log"}, must(ParseRates("10k, 2.5,10000/s,trace"))) {
		got = append(got, fmt.Sprint(w.Group, "|", w.Name, "|", w.Params[0].Value != nil && *w.Params[0].Value == float64(w.Rate)))
	}
	if want := "[log|log rate=trace|false log|log rate=2.5/s|true log|log rate=10,000/s|true]"; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %s", got, want)
	}
	for _, text := range []string{"", "0", "-1", "10x", "inf", "nan", "1e9", "5,"} {
		if rates, err := ParseRates(text); err == nil {
			t.Errorf("%q was read as %v", text, rates)
		}
	}
}
