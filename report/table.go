package report

import (
	"html/template"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hitcurve/hitcurve/internal/findings/analysis"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/units"
)

// A resultTable has a row for each workload, policy and size. The download holds
// them all, and the page's script sorts and filters from it; only the first are
// in the markup, since there may be tens of thousands.
type resultTable struct {
	Columns []resultColumn
	Rows    [][]string
	Count   string
	Partial bool
	// Download is the link's href attribute, with the CSV in it.
	Download template.HTMLAttr
}

// A resultColumn names its field in the CSV. It holds words if it has no Unit.
type resultColumn struct {
	Heading, Field string
	Unit           units.Unit
	measure        analysis.Measure
	interval       bool
}

// firstRows must match the script's page size.
const firstRows = 300

var measureColumns = []resultColumn{
	{Heading: "hit rate", Field: "hit_rate", measure: analysis.HitRate, interval: true},
	{Heading: "byte hit rate", Field: "byte_hit_rate", measure: analysis.ByteHitRate, interval: true},
	{Heading: "mean latency", Field: "latency_mean_ms", measure: analysis.MeanLatency, interval: true},
	{Heading: "p50", Field: "latency_p50_ms", measure: analysis.P50Latency},
	{Heading: "p95", Field: "latency_p95_ms", measure: analysis.P95Latency},
	{Heading: "p99", Field: "latency_p99_ms", measure: analysis.P99Latency},
	{Heading: "saving", Field: "latency_saving", measure: analysis.Saving},
	{Heading: "origin bytes", Field: "origin_bytes", measure: analysis.OriginBytes},
	{Heading: "delayed hits", Field: "delayed_hit_rate", measure: analysis.DelayedHitRate},
	{Heading: "link load", Field: "link_utilisation", measure: analysis.Utilisation},
}

func newResultTable(a *analysis.Analysis) resultTable {
	t := resultTable{Columns: []resultColumn{{Heading: "policy", Field: "policy"}, {Heading: "size", Field: "capacity", Unit: units.AsBytes}}}
	if len(a.Workloads) > 1 {
		t.Columns = slices.Insert(t.Columns, 0, resultColumn{Heading: "workload", Field: "workload"})
	}
	shown := measureColumns
	if !slices.ContainsFunc(a.Workloads, (*analysis.Workload).Queued) {
		shown = shown[:len(shown)-2]
	}
	csv := []byte("workload,policy,capacity,runs")
	for _, c := range measureColumns {
		if csv = append(csv, ","+c.Field...); c.interval {
			csv = append(csv, ","+c.Field+"_margin"...)
		}
	}
	csv = append(csv, ",unit_size,offline,source\n"...)
	for _, c := range shown {
		c.Unit = c.measure.Unit()
		t.Columns = append(t.Columns, c)
	}
	var count int64
	for _, w := range a.Workloads {
		for _, cell := range w.Cells {
			csv = appendRow(csv, w, cell)
			if count++; count > firstRows {
				continue
			}
			row := []string{w.Name, analysis.Label(cell.Policy, cell.Offline), w.Size(cell.Capacity)}
			for _, c := range shown {
				e := c.measure.In(cell)
				if !c.interval {
					e.Margin = 0
				}
				row = append(row, c.measure.FormatEstimate(e))
			}
			t.Rows = append(t.Rows, row[len(row)-len(t.Columns):])
		}
	}
	t.Count, t.Partial = units.Counted(count, "row"), count > firstRows
	t.Download = template.HTMLAttr(`href="data:text/csv;charset=utf-8,` + escapeData(strings.ToValidUTF8(string(csv), "\uFFFD")) + `"`)
	return t
}

func appendRow(csv []byte, w *analysis.Workload, cell *analysis.Cell) []byte {
	figure := func(value float64) {
		switch csv = append(csv, ','); {
		case math.IsNaN(value):
		case value >= 1e5:
			csv = strconv.AppendFloat(csv, value, 'f', 0, 64)
		default:
			csv = strconv.AppendFloat(csv, value, 'g', 6, 64)
		}
	}
	csv = append(csv, results.CSVText(w.Name)+","+results.CSVText(cell.Policy)+","+strconv.FormatInt(cell.Capacity, 10)+","+strconv.Itoa(len(cell.Runs))...)
	for _, c := range measureColumns {
		e := c.measure.In(cell)
		if figure(e.Mean); c.interval {
			figure(e.Margin)
		}
	}
	source := "replayed"
	if w.Measured {
		source = "measured"
	} else if w.Sample > 0 {
		source = "approximate"
	}
	return append(csv, ","+strconv.FormatBool(w.Profile.UnitSize)+","+strconv.FormatBool(cell.Offline)+","+source+"\n"...)
}

// escapeData makes text safe in a URL inside a quoted attribute. Unlike
// url.PathEscape it keeps commas, which would otherwise add a third to the size.
func escapeData(text string) string {
	const hex = "0123456789ABCDEF"
	escaped := make([]byte, 0, len(text)+len(text)/16)
	for _, b := range []byte(text) {
		if ',' <= b && b <= ':' || 'A' <= b && b <= 'Z' || 'a' <= b && b <= 'z' || b == '_' || b == '=' {
			escaped = append(escaped, b)
		} else {
			escaped = append(escaped, '%', hex[b>>4], hex[b&15])
		}
	}
	return string(escaped)
}
