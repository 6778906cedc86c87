package advice

import (
	"fmt"

	"github.com/hitcurve/hitcurve/internal/findings/analysis"
	"github.com/hitcurve/hitcurve/internal/sweep/tuning"
	"github.com/hitcurve/hitcurve/internal/units"
)

// columns makes the first of some names a column of words, and the rest figures.
func columns(names ...string) []analysis.Column {
	all := make([]analysis.Column, len(names))
	for i, name := range names {
		all[i] = analysis.Column{Name: name, Words: i == 0}
	}
	return all
}

// Offered returns the single changes, and then the combination.
func (a *Advice) Offered() []Change {
	if c := a.Combination(); c != nil {
		return append(a.Ranked(), *c)
	}
	return a.Ranked()
}

// ChangeTable sets the changes beside today's cache. It has no rows without any.
func (a *Advice) ChangeTable() analysis.Table {
	t := analysis.Table{Title: "What to change", Columns: columns("", "hit rate", "byte hit rate", "origin bytes", "mean latency")}
	add := func(label string, o Outcome) {
		t.Rows = append(t.Rows, []string{label, o.HitRate.String(), o.ByteHitRate.String(), o.OriginBytes.String(), o.Latency.String()})
	}
	for i, c := range a.Offered() {
		if i == 0 {
			add("today", c.Before)
		}
		if c.Rank == 0 {
			add("together", c.After)
		} else {
			add(shortened(c.Title(), 44), c.After)
		}
	}
	return t
}

// ObjectTable lists the objects that cost the most origin bytes.
func (a *Advice) ObjectTable() analysis.Table {
	t := analysis.Table{
		Title:   "The objects that cost the most origin bytes",
		Columns: append(columns("key", "requests", "hit rate", "origin bytes", "share of all"), analysis.Column{Name: "commonest miss", Words: true}),
	}
	for _, o := range a.Costliest {
		t.Rows = append(t.Rows, []string{
			shortened(o.Key, 100), units.Count(o.Requests), units.AsRate.Format(o.HitRate()), units.Bytes(o.OriginBytes),
			units.AsRate.Format(float64(o.OriginBytes) / float64(a.Now.OriginBytes)), commonestMiss(o.Count),
		})
	}
	return t
}

func commonestMiss(c tuning.Count) string {
	if c.Hits == c.Requests {
		return units.Missing
	}
	return c.TopCause().String()
}

var verdicts = map[tuning.Verdict]struct{ key, words string }{
	tuning.Unproven:   {"unproven", "too little evidence"},
	tuning.Chooses:    {"chooses", "chooses the content"},
	tuning.Splits:     {"splits", "splits one object into many"},
	tuning.Guarded:    {"guarded", "may choose a version or grant access"},
	tuning.Unwritable: {"unwritable", "splits, but cannot safely be written"},
}

// ParameterTable gives the evidence on the query parameters.
func (a *Advice) ParameterTable() analysis.Table {
	t := analysis.Table{
		Title: "Query parameters", Note: "A twin is a URL that differs from an earlier one only in the parameter. If twins have the same size, they are taken for one object.",
		Columns: append(columns("parameter", "URLs", "twins", "of the same size"), analysis.Column{Name: "verdict", Words: true}),
	}
	for _, p := range a.Parameters {
		alike := units.Missing
		if p.Pairs > 0 {
			alike = units.AsRate.Format(float64(p.Alike) / float64(p.Pairs))
		}
		t.Rows = append(t.Rows, []string{shortened(p.Name, 40), units.Count(p.URLs), units.Count(p.Pairs), alike, verdicts[p.Verdict].words})
	}
	return t
}

// PrefixName is safe to show.
func PrefixName(p tuning.Prefix) string { return shortened(p.Name, 60) }

// Method says what the figures rest on, in paragraphs.
func (a *Advice) Method() []string {
	l := a.Latency
	return []string{
		fmt.Sprintf("Every figure comes from replaying the log through a model of the server, today as %s. Figures are for the whole log.",
			a.Config.Cache),
		"Each value is chosen on the first two thirds of the log, and offered only if it also gains on the last third. " +
			"No time is tried that is longer than the log.",
		fmt.Sprintf("Latency is modelled, not measured: %v for a hit, and %v for a miss, with links of %v to the client and %v to the origin. "+
			"Set your own with --hit-time, --miss-time, --client-bandwidth and --origin-bandwidth.", l.HitTime, l.MissTime, l.ClientBandwidth, l.OriginBandwidth),
	}
}
