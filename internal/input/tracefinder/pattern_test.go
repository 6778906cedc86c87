package tracefinder

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/hitcurve/hitcurve/internal/input/tracereader"
)

func TestExpand(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"t990.csv", "t991.csv", ".t992.csv", "t[1].csv", "t1.csv"} {
		if err := os.WriteFile(name, nil, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for given, want := range map[string]string{"- t99?.csv": "- t990.csv t991.csv", "*9*": "t990.csv t991.csv", "t[1].csv": "t[1].csv", "none*.csv [": "none*.csv ["} {
		if got := Expand(strings.Fields(given)); !slices.Equal(got, strings.Fields(want)) {
			t.Errorf("%s gave %q", given, got)
		}
	}
}

func TestReadingIsDescribedAsInStoredResults(t *testing.T) {
	const want = "{Format: Columns: TimeFormat: BlockSize:0 SkipBad:false Limit:5 StripQuery:false UnitSize:false IgnoreResize:false TTL:0s Arrival:0s Seed:1 Catalog:. Memory:0 Stdin:<nil>}"
	if got := describeReading(tracereader.Options{Limit: 5, Seed: 1}); got != want {
		t.Errorf("got %s", got)
	}
	if describeReading(tracereader.Options{Limit: 5, Seed: 1, IgnoreTTL: true}) == want {
		t.Error("a later option does not show")
	}
}
