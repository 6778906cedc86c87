package study

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hitcurve/hitcurve/internal/reference"
	"github.com/hitcurve/hitcurve/internal/sweep"
)

func expand(t *testing.T, name string, o Overrides) *Design {
	t.Helper()
	s, err := Open(name)
	if err != nil {
		t.Fatal(err)
	}
	design, err := s.Expand(o)
	if err != nil {
		t.Fatal(err)
	}
	return design
}

func writeStudy(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "my.toml")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func describe(t *testing.T, w sweep.Workload) string {
	t.Helper()
	trace, err := w.Load(t.Context(), w.Reps-1, 0)
	if err != nil {
		t.Fatal(err)
	}
	text := fmt.Sprintf("%s (%s) %v %s, %d reps, %d gets", w.Name, w.Group, w.Policies, w.Latency.Model, w.Reps, trace.Summary.Gets)
	for _, param := range w.Params {
		if text += " " + param.Name; param.Value != nil {
			text += fmt.Sprint("@", *param.Value)
		}
	}
	return text
}

func TestVersion1(t *testing.T) {
	design := expand(t, "testdata/v1/sample.toml", Overrides{})
	plan := design.Plan
	var got []string
	for _, w := range plan.Workloads {
		got = append(got, describe(t, w))
	}
	const zipf = "(zipf:objects=50) [s3fifo:small=0.1 s3fifo:small=0.2 fifo] queue, 3 reps, 200 gets"
	want := []string{
		"pages () [lru s3fifo] measured, 3 reps, 12 gets",
		"zipf:objects=50:alpha=0.6:arrival=10ms " + zipf + " alpha@0.6 arrival@10",
		"zipf:objects=50:alpha=0.6:arrival=1s " + zipf + " alpha@0.6 arrival@1000",
		"zipf:objects=50:alpha=0.9:arrival=10ms " + zipf + " alpha@0.9 arrival@10",
		"zipf:objects=50:alpha=0.9:arrival=1s " + zipf + " alpha@0.9 arrival@1000",
		"one:shape=1.5 (one by shape) [lru s3fifo] simple, 3 reps, 200 gets shape@1.5",
		"one:shape=3 (one by shape) [lru s3fifo] simple, 3 reps, 200 gets shape@3",
		"one:origin-bandwidth=1Mbit/s (one by origin-bandwidth) [lru s3fifo] simple, 3 reps, 200 gets origin-bandwidth@1e+06",
		"one:origin-bandwidth=inf (one by origin-bandwidth) [lru s3fifo] simple, 3 reps, 200 gets origin-bandwidth",
		"week () [lru s3fifo] simple, 3 reps, 5 gets",
		"reps () [lru s3fifo] simple, 2 reps, 3 gets",
	}
	if !slices.Equal(got, want) {
		t.Fatalf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
	first, live := plan.Workloads[0], design.Live[0]
	week, err := plan.Workloads[9].Load(t.Context(), 0, 0)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range [][2]string{
		{fmt.Sprint(plan.Title, "; ", plan.Description, " ", plan.Seed, plan.Sensitivity), "Every key of version 1; Two lines become one. 7 [[pages zipf:objects=50:alpha=0.6:arrival=10ms]]"},
		{fmt.Sprint(plan.Goals), "[{hit-rate 0.5} {p95 20}]"},
		{fmt.Sprint(first.Sizes, first.Warmup), "[0 1KiB 10%] 10%"},
		{first.Latency.Flags(), "--latency measured --hit-time 1ms --miss-time 50ms --client-bandwidth inf --origin-bandwidth 15Mbit/s"},
		{plan.Workloads[7].Latency.OriginBandwidth.String(), "1Mbit/s"},
		{plan.Workloads[6].Recipe, "v1 pareto:shape=3:objects=20:size-mean=18432:size-sigma=1.3:size-shape=3 objects=drawn requests=200 arrival=80ms seed=7"},
		{fmt.Sprint(week.Summary.Objects, plan.Workloads[9].SameTrace, plan.Workloads[10].SameTrace), "3 true false"},
		{fmt.Sprint(live.Rates, len(live.Workloads), live.Workloads[0].Reps), "[1000 5000] 5 2"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}

func TestBuiltinStudies(t *testing.T) {
	files, _ := filepath.Glob("../../../traces/*.toml")
	if len(files) != len(Builtin) {
		t.Errorf("%v are not all listed in %v", files, Builtin)
	}
	for name, want := range map[string]int64{"proxy": 210_000, "page-size": 10_800, "stability": 7200, "network": 3*60 + 72*3*3*5, "key-value": 160} {
		if got := expand(t, name, Overrides{}).Plan.Runs(); got != want {
			t.Errorf("%s has %d runs, want %d", name, got, want)
		}
	}
	live := expand(t, "key-value", Overrides{}).Live
	if len(live) != 2 || len(live[0].Workloads) != 7 || len(live[1].Rates) != 4 || live[1].Workloads[0].Name != "cached" {
		t.Errorf("key-value's live part is %v", live)
	}
	if _, err := Open("networks"); !errors.As(err, new(UnknownError)) || !strings.Contains(err.Error(), `did you mean "network"`) {
		t.Errorf("a misspelt name gave %v", err)
	}
}

func TestOverrides(t *testing.T) {
	seed := uint64(0)
	design := expand(t, "network", Overrides{Catalog: "testdata/v1/pages.csv", Seed: &seed, Reps: 2})
	base := design.Plan.Workloads[0]
	trace, err := base.Load(t.Context(), 0, 0)
	if err != nil {
		t.Fatal(err)
	}
	if trace.Summary.Footprint != 600 || base.Reps != 2 || design.Plan.Seed != 0 || !strings.HasSuffix(base.Recipe, "seed=0") {
		t.Errorf("got a footprint of %d, %d repetitions and the recipe %s", trace.Summary.Footprint, base.Reps, base.Recipe)
	}
	if len(design.Warnings) != 2 || !strings.Contains(design.Plan.Description, "pages.csv") {
		t.Errorf("the changes are not told: %q, %q", design.Warnings, design.Plan.Description)
	}
}

func TestBuiltinStudiesOnRealPages(t *testing.T) {
	o := Overrides{Catalog: reference.Path(t, "catalogs/sites-2015.csv")}
	for name, want := range map[string]int64{"tour": 54, "proxy": 10, "page-size": 54, "stability": 24, "network": 54} {
		trace, err := expand(t, name, o).Plan.Workloads[0].Load(t.Context(), 0, 0)
		if err != nil {
			t.Fatal(err)
		}
		if trace.Summary.Objects != want {
			t.Errorf("%s requests %d pages, want %d", name, trace.Summary.Objects, want)
		}
	}
	s, _ := Open("key-value")
	if _, err := s.Expand(o); err == nil || !strings.Contains(err.Error(), "sweeps the number of objects to 20,000") {
		t.Errorf("key-value gave %v", err)
	}
}

func TestFaultsNameTheirLine(t *testing.T) {
	const head = "policies = 'lru'|[[workload]]|generate = 'zipf'|"
	hundred := "[1"
	for i := 2; i <= 100; i++ {
		hundred += fmt.Sprint(",", i)
	}
	hundred += "]"
	for text, want := range map[string]string{
		"":                            "there is no [[workload]]",
		"novelty = 1|version = 2":     "line 2: this study is in version 2",
		"key,size|a,1":                "give it to hitcurve replay",
		"```toml":                     "Markdown fences",
		"reps =\u00a01":               "no-break space",
		strings.Repeat("#|", 1<<20):   "too long for a study",
		head + `name = "a\tb"`:        "line 4: name",
		"version = 'one'":             "line 1: version",
		"|polices = 'lru'":            `line 2: unknown key "polices"; did you mean "policies"?`,
		"hit_time = '1ms'":            `did you mean "hit-time"?`,
		"policies = [|'lru',|'lur']":  `line 3: policies = "lur": unknown policy "lur"; did you mean "lru"?`,
		"policies = []":               "line 1: policies is an empty list",
		"sizes = [['1K']]":            "line 1: sizes takes a list of plain values",
		"sizes = ['10x']":             `line 1: sizes = "10x"`,
		"sizes = '60,000'":            "without thousands separators",
		"hit-time = '-1ms'":           "is negative",
		"hit-time = 2":                "is not a time",
		"origin-bandwidth = 0":        "never delivers",
		"reps = 0":                    `line 1: reps = "0"`,
		"seed = -1":                   `line 1: seed = "-1"`,
		"|arrival = 80ms":             `line 2: cannot read "arrival = 80ms"`,
		"title = “a”":                 "curly quotes",
		`catalog = "C:\pages.csv"`:    "forward slashes",
		"reps = 1||reps = 2":          "line 3: cannot read",
		"arrival = ['1s', '2s']":      "write grid.arrival",
		"generate = 'zipf'":           "line 1: generate belongs to a workload",
		"workload = 'zipf'":           "line 1: workload is a table",
		"sensitivity = ['a']":         "line 1: sensitivity takes pairs",
		"[[workload]]|generat = 'a'":  `line 2: unknown key "generat"; did you mean "generate"?`,
		"targets = ['p96=1ms']":       `line 1: unknown target "p96"`,
		"[workload]|generate='zip'":   `line 2: unknown workload "zip"`,
		"unit-size = true|" + head:    "line 1: unit-size says how to read a trace",
		"catalog = 'no.csv'|" + head:  "no.csv",
		head + "seed = 2":             "line 4: seed belongs to the whole study",
		head + "alpha = 2":            `line 4: alpha is a parameter of the workload; write generate = "zipf:alpha=…"`,
		head + "trace = 'a'":          "line 4: a workload has generate or trace",
		head + "latency = 'queue'":    "line 2: the queue model needs request times",
		head + "grid.alpah = [1]":     `line 4: unknown setting to sweep "alpah"; did you mean "alpha"?`,
		head + "grid.alpha = [1,|-1]": "line 5: alpha=-1",
		head + "grid.alpha = [1,1.0]": "line 4: alpha has the value 1.0 twice",
		head + "grid.seed = [1, 2]":   "line 4: a study has one seed",
		"requests = 100\n[[workload]]\ntrace = \"a.csv\"": "line 1: requests is for generated workloads",
		head + "grid.sizes = [1]":                         "line 4: every point is replayed",
		head + "grid.lru.x = [1]":                         `as in "lru:x"`,
		head + "grid.'arc:x' = [1]":                       "line 4: arc is not among",
		head + "grid.size-shape = 1":                      "has no mean",
		head + "[live]|rate = 1":                          `line 5: unknown key "rate"`,
		head + "[live]|rates = [0]":                       `line 5: rates has "0"`,
		head + "[live]|reps = 1":                          "line 4: this live table has no rates",

		head + "[live]|workloads = 'zip'":                             `line 5: unknown workload "zip"`,
		head + "grid.alpha = [1]|sweep.alpha = [2]":                   "line 5: alpha is swept twice",
		head + "[[workload]]|generate = 'zipf'":                       "line 4: the workload at line 2 is also called",
		head + "grid.size = [1]|latency = 'measured'":                 "needs every object's fetch time",
		"policies = 'lru'|[[workload]]|trace = 'no.csv'":              "line 3: ",
		"policies = 'lru'|[[workload]]|trace = 'a'|format = 'cvs'":    `line 4: format = "cvs"`,
		"sensitivity = ['zipf', 'zip']|" + head:                       `line 1: unknown workload "zip"`,
		"sensitivity = ['zipf', 'b']|" + head + "grid.alpha = [1, 2]": `such as "zipf:alpha=1"`,
		head + "reps = 1e6":                                           "has 12,000,000 runs, and the limit is 10,000,000",

		head + "sizes = 1|reps = 1|grid.alpha = " + hundred + "|grid.objects = " + hundred + "|grid.size = [1, 2]":                                    "has 20,000 points",
		head + "[workload.grid]|" + strings.ReplaceAll("alpha=H|objects=H|size=H|requests=H|warmup=H|max-size=H|size-mean=H|catalog=H", "H", hundred): "has 1.2e+18 runs",
	} {
		s, err := Open(writeStudy(t, strings.ReplaceAll(text, "|", "\n")))
		if err == nil {
			_, err = s.Expand(Overrides{})
		}
		if err == nil || !strings.Contains(err.Error(), "my.toml: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%.90s\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const text = "[[workload]]\r\nname = 'café'\r\ngenerate = 'zipf'"
	wide := "\xff\xfe"
	for _, r := range text {
		wide += string([]byte{byte(r), 0})
	}
	for saved, warnings := range map[string]int{"\ufeff" + text: 0, wide: 0, strings.ReplaceAll(text, "é", "\xe9"): 1} {
		design := expand(t, writeStudy(t, saved), Overrides{})
		if name := design.Plan.Workloads[0].Name; name != "café" || len(design.Warnings) != warnings {
			t.Errorf("%q gave the name %q and the warnings %q", saved, name, design.Warnings)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, name := range append([]string{"testdata/v1/sample.toml"}, Builtin...) {
		s, err := Open(name)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(s.Source)
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		_, err := parse("fuzz.toml", text)
		if placed, ok := errors.AsType[lineError](err); ok && (placed.line < 1 || placed.line > 1+strings.Count(string(text), "\n")) {
			t.Errorf("no such line: %v", err)
		}
	})
}
