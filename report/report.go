// Package report presents results: as one HTML page that opens with the answer
// and needs no network, and as figures for a paper.
//
// Every chart on the page is inline SVG. If ECharts is present, embedded by make
// or loaded from its pinned public copy, it takes over and adds tooltips.
package report

import (
	"embed"
	"errors"
	"html/template"
	"io"
	"regexp"
	"sync"

	"github.com/hitcurve/hitcurve/internal/findings/analysis"
	"github.com/hitcurve/hitcurve/internal/findings/chart"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/replay"
)

//go:embed assets
var assets embed.FS

// A build without ECharts links to the same file at the release's tag.
const (
	echartsFile      = "assets/echarts/echarts.min.js"
	echartsURL       = "https://cdn.jsdelivr.net/gh/apache/echarts@5.6.0/dist/echarts.min.js"
	echartsIntegrity = "sha384-pPi0zxBAoDu6+JXW/C68UZLvBUUtU+7zonhif43rqj7pxsGyqyqzcian2Rj37Rss"
)

var errNoResults = errors.New("there are no results to report")

// Write writes the report as one HTML page. The same results give the same bytes.
func Write(w io.Writer, r *replay.Results) error {
	return write(w, results.Unseal(r), embeddedECharts())
}

// embeddedECharts is empty in a build without it.
func embeddedECharts() string {
	echarts, _ := assets.ReadFile(echartsFile) // An embedded file can only be absent.
	return string(echarts)
}

// A page is what the template presents.
type page struct {
	*results.Set
	Heading  string
	Facts    []string
	Answer   answer
	Warnings []analysis.Remark
	// Lead follows the answer, without a heading of its own.
	Lead        []block
	Sections    []section
	Table       resultTable
	Assumptions []assumption
	Fits        []analysis.Fit

	ECharts                      template.JS
	EChartsURL, EChartsIntegrity string
}

func write(w io.Writer, set *results.Set, echarts string) error {
	if set == nil || len(set.Workloads) == 0 {
		return errNoResults
	}
	a := analysis.Of(set)
	p := page{
		Set: set, Answer: shown(a.Answer()), Warnings: analysis.Warnings(set), Table: newResultTable(a), Assumptions: assumptions(a), Fits: a.Fits(),
		ECharts: template.JS(echarts), EChartsURL: echartsURL, EChartsIntegrity: echartsIntegrity,
	}
	p.Heading, p.Facts = heading(a)
	p.Lead, p.Sections = outline(a)
	layout, err := pageTemplate()
	if err != nil {
		return err
	}
	return layout.Execute(w, p)
}

var pageTemplate = sync.OnceValues(func() (*template.Template, error) { return parsePage() })

// parsePage reads the page, and then any files that replace blocks of it.
func parsePage(replacements ...string) (*template.Template, error) {
	return template.New("page.html").Funcs(template.FuncMap{
		"unbroken": unbroken,
		"styles": func() (template.CSS, error) {
			sheet, err := assets.ReadFile("assets/report.css")
			return template.CSS(chart.StyleSheet() + string(sheet)), err
		},
		"script": func(name string) (template.JS, error) {
			script, err := assets.ReadFile("assets/" + name)
			return template.JS(script), err
		},
		"markers": func() template.HTML { return template.HTML(chart.Markers()) },
		"svg":     func(c *chart.Chart) template.HTML { return template.HTML(c.SVG()) },
		"swatch":  func(s chart.Series) template.HTML { return template.HTML(s.Swatch()) },
		"interactive": func(c *chart.Chart) (template.JS, error) {
			described, err := c.Interactive()
			return template.JS(described), err
		},
		"legend": legendOf,
	}).ParseFS(assets, append([]string{"assets/page.html"}, replacements...)...)
}

var inseparable = regexp.MustCompile(`\d[\d.,]* (?:[KMGTPE]iB|B|[mµ]?s|min|h|points|objects)\b|\B--[a-z][a-z-]{0,24}|\b[a-z]{1,8}:admit-[a-z]{1,6}=\w{1,6}\b`)

// unbroken keeps a line from breaking between a number and its unit, or within a flag or a filter.
func unbroken(text string) template.HTML {
	return template.HTML(inseparable.ReplaceAllString(template.HTMLEscapeString(text), "<span class=w>$0</span>"))
}

// A legend lists the series in view, and those that are a click away.
type legend struct{ Shown, More []chart.Series }

func legendOf(c *chart.Chart) *legend {
	lines, ok := c.Plot.(*chart.Lines)
	if !ok || lines.Plain {
		return nil
	}
	var l legend
	for _, s := range lines.Series {
		if s.Hidden {
			l.More = append(l.More, s)
		} else {
			l.Shown = append(l.Shown, s)
		}
	}
	return &l
}
