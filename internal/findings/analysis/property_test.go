package analysis

import (
	"flag"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	made "github.com/hitcurve/hitcurve/internal/findings/analysis/analysistest"
	"github.com/hitcurve/hitcurve/internal/findings/finding"
	"github.com/hitcurve/hitcurve/internal/units"
)

var sets = flag.Uint64("sets", 700, "how many random sets of results to check")

// A trial checks one finding against the table.
type trial struct {
	*table
	t       *testing.T
	seed    uint64
	finding finding.Finding
	// derived holds the figures that the checks worked out, as they print.
	derived []string
}

func (tr *trial) want(holds bool, format string, args ...any) {
	tr.t.Helper()
	if !holds {
		tr.t.Fatalf("seed %d, %s: %s\n%s", tr.seed, tr.finding.Claim.Kind(), fmt.Sprintf(format, args...), tr.finding.Sentence())
	}
}

// allow accepts a figure in the text, on either side of a rounding boundary.
func (tr *trial) allow(unit units.Unit, value float64) {
	for _, nudge := range []float64{1 - slack, 1 + slack} {
		tr.derived = append(tr.derived, unit.Format(math.Abs(value)*nudge))
	}
}

func TestEveryFindingIsTrue(t *testing.T) {
	seen := map[finding.Kind]int{}
	for seed := range *sets {
		set := made.Random(seed)
		tb, a := readTable(t, set), Of(set)
		answers := []finding.Answer{a.Answer()}
		if len(a.Workloads) > 1 { // The page has these too.
			answers = append(answers, a.Workloads[0].Answer())
		}
		for i, answer := range answers {
			if len(answer.In(finding.Headline)) != 1 || answer[0].Place != finding.Headline {
				t.Fatalf("seed %d: the answer does not open with its one headline", seed)
			}
			for _, f := range answer {
				seen[f.Claim.Kind()]++
				tr := &trial{table: tb, t: t, seed: seed, finding: f}
				tr.checkFacts()
				tr.checkClaim(f.Claim)
				tr.checkQuotes()
				tr.checkAttributions()
				for _, name := range f.Names {
					explained := slices.ContainsFunc(answer.In(finding.Glossary), func(g finding.Finding) bool { return strings.HasPrefix(g.Text, name+": ") })
					tr.want(explained || i > 0, "%s is not explained", name)
				}
			}
		}
	}
	for _, kind := range documentedKinds(t) {
		// A backlog needs a live fit, which the golden files have.
		if seen[kind] == 0 && kind != "backlog" {
			t.Errorf("no random set gave a finding of kind %s", kind)
		}
		delete(seen, kind)
	}
	if len(seen) > 0 {
		t.Errorf("docs/findings.md lacks these kinds: %v", seen)
	}
}

func (tr *trial) checkFacts() {
	for _, f := range tr.finding.Facts {
		tr.want(near(f.Value, tr.value(placeOf(f))), "%+v is %v in results.csv", f, tr.value(placeOf(f)))
	}
	tr.want(!broken.MatchString(tr.finding.Sentence()+tr.finding.Figure), "the text is broken")
}

var (
	broken = regexp.MustCompile(`NaN|Inf|%!|–\S|\s–|  |\.\.| [.,;]`)
	// A quote is a rate or a time.
	quote = regexp.MustCompile(`\d[\d.,]*(%| points| [mµ]?s\b| min\b|×)`)
)

// checkQuotes wants every rate and time to be a fact, the gap or the ratio between two, or a figure that a check worked out.
func (tr *trial) checkQuotes() {
	facts := tr.finding.Facts
	for _, a := range facts {
		tr.allow(a.Figure.Unit, a.Value)
		for _, b := range facts {
			if a.Figure != b.Figure || a.Workload != b.Workload || len(facts) > 100 {
				continue
			}
			if tr.allow(a.Figure.Unit.Gap(), a.Value-b.Value); a.Figure.Column == "origin_bytes" {
				tr.allow(units.AsRate, a.Value/b.Value-1)
			}
		}
	}
	text := regexp.MustCompile(`± [\d.,]+( [mµ]?s)?`).ReplaceAllString(tr.finding.Text+" "+tr.finding.Figure, "")
	for _, figure := range quote.FindAllString(text, -1) {
		tr.want(slices.Contains(tr.derived, figure), "%s does not follow from the facts", figure)
	}
}

const (
	policyPattern = `(?P<policy>[a-z][\w:=-]*)`
	sizePattern   = `(?P<size>[\d.,]+ (?:[KMG]iB|B|objects?))`
	statedPattern = `a (?P<figure>[a-z0-9 ]+?) of (?P<value>[\d.,]+(?:%| [mµ]?s))`
)

// attributions are the ways in which sentences give a figure to a cell.
var attributions = []*regexp.Regexp{
	regexp.MustCompile(policyPattern + ` has ` + statedPattern + ` at ` + sizePattern),
	regexp.MustCompile(policyPattern + ` at ` + sizePattern + `,? has ` + statedPattern),
	regexp.MustCompile(`(?:At|to) ` + sizePattern + `, ` + policyPattern + ` has ` + statedPattern),
	regexp.MustCompile(policyPattern + ` (?:itself )?has (?P<value>[\d.,]+(?:%| [mµ]?s)) at ` + sizePattern),
	regexp.MustCompile(`At ` + sizePattern + `, \S+ has a (?P<figure>[a-z0-9 ]+?) of .*? against (?P<value>[\d.,]+(?:%| [mµ]?s)) for ` + policyPattern),
}

// checkAttributions reads the words alone, and wants a fact with that policy, size and value.
func (tr *trial) checkAttributions() {
	for _, pattern := range attributions {
		for _, match := range pattern.FindAllStringSubmatch(tr.finding.Text, -1) {
			part := func(name string) string {
				return append(match, "")[(pattern.SubexpIndex(name)+len(match)+1)%(len(match)+1)]
			}
			tr.want(slices.ContainsFunc(tr.finding.Facts, func(f fact) bool {
				return f.Policy == part("policy") && f.Size() == part("size") && f.String() == part("value") && strings.HasSuffix(f.Figure.Name, part("figure"))
			}), "no fact backs %q", match[0])
		}
	}
}

// checkCost wants the text to say by how much a recommended change loses on origin bytes and on latency.
func (tr *trial) checkCost(from, to fact) {
	for _, column := range []string{"origin_bytes", "latency_mean_ms", "latency_p95_ms"} {
		before, after := tr.value(placeOf(from).in(column)), tr.value(placeOf(to).in(column))
		if !(after > 1.011*before) || column == "origin_bytes" && tr.workload(to.Workload).Profile.UnitSize || column == to.Figure.Column {
			continue
		}
		said := slices.ContainsFunc(tr.finding.Facts, func(f fact) bool {
			return placeOf(f) == placeOf(to).in(column) && (strings.Contains(tr.finding.Text, f.String()+" against") ||
				column == "origin_bytes" && strings.Contains(tr.finding.Text, "more bytes from the origin"))
		})
		tr.want(said, "it does not say that %s goes from %v to %v", column, before, after)
	}
}
