package report

import (
	"fmt"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/hitcurve/hitcurve/internal/atomicfile"
	"github.com/hitcurve/hitcurve/internal/findings/analysis"
	"github.com/hitcurve/hitcurve/internal/findings/chart"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/replay"
)

// WriteFigures writes each chart of the report into dir, which it creates, as
// SVG and as PDF. Files are named after the workload and the chart, as in
// "access-log-hit-rate.pdf".
func WriteFigures(dir string, r *replay.Results) error { return WriteCharts(dir, r) }

// WriteCharts is [WriteFigures] for the charts that are named, or for all if none
// is. A name is a file's without its extension, or the part of it that names the
// chart, as in "hit-rate" or "latency-distribution". A * stands for any text.
func WriteCharts(dir string, r *replay.Results, names ...string) error {
	if len(results.Unseal(r).Workloads) == 0 {
		return errNoResults
	}
	figures, err := chosen(figuresOf(analysis.Of(results.Unseal(r))), names)
	if err != nil {
		return err
	}
	for _, f := range figures {
		file := filepath.Join(dir, f.file)
		if err := atomicfile.Write(file+".svg", f.WriteSVG); err != nil {
			return err
		}
		if err := atomicfile.Write(file+".pdf", f.WritePDF); err != nil {
			return err
		}
	}
	return nil
}

// A figure is a chart, the name of its kind, and the name of its file.
type figure struct {
	*chart.Chart
	kind, file string
}

// asides are the parts of a title that do not say what kind of chart it is.
var asides = regexp.MustCompile(`^On .*: | \(approximate\)| at \d.*`)

func figuresOf(a *analysis.Analysis) []figure {
	lead, sections := outline(a)
	var figures []figure
	taken := map[string]bool{}
	for _, b := range append(lead, allBlocks(sections)...) {
		if b.Chart == nil {
			continue
		}
		base := strings.TrimPrefix(slug(b.subject, longestSubject)+"-"+slug(b.Chart.Title, longestTitle), "-")
		name := base
		for n := 2; taken[name]; n++ {
			name = base + "-" + strconv.Itoa(n)
		}
		taken[name] = true
		figures = append(figures, figure{b.Chart, slug(asides.ReplaceAllString(b.Chart.Title, ""), longestTitle), name})
	}
	return figures
}

func (f figure) answersTo(name string) bool {
	pattern := strings.ToLower(strings.TrimSpace(name))
	byKind, _ := path.Match(pattern, f.kind) // A malformed pattern matches nothing, which is reported.
	byFile, _ := path.Match(pattern, f.file)
	return byKind || byFile
}

func chosen(figures []figure, names []string) ([]figure, error) {
	for _, name := range names {
		if slices.ContainsFunc(figures, func(f figure) bool { return f.answersTo(name) }) {
			continue
		}
		var kinds []string
		for _, f := range figures {
			if !slices.Contains(kinds, f.kind) {
				kinds = append(kinds, f.kind)
			}
		}
		return nil, fmt.Errorf("this report has no chart %q; it has %s", name, strings.Join(kinds, ", "))
	}
	return slices.DeleteFunc(figures, func(f figure) bool { return len(names) > 0 && !slices.ContainsFunc(names, f.answersTo) }), nil
}

func allBlocks(sections []section) []block {
	var blocks []block
	for _, s := range sections {
		blocks = append(append(blocks, s.Blocks...), allBlocks(s.Sections)...)
	}
	return blocks
}

// Together these stay under the 255 bytes of a file name.
const longestSubject, longestTitle = 160, 80

// slug keeps what is safe in a file name on every system, and in LaTeX. A long
// one loses whole words from its start, since part of a number is another number.
func slug(text string, longest int) string {
	words := strings.FieldsFunc(strings.ToLower(text), func(r rune) bool {
		return r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r)
	})
	name := strings.Join(words, "-")
	if len(name) > longest {
		name = name[len(name)-longest-1:]
		name = name[max(0, strings.IndexByte(name, '-'))+1:]
	}
	return name
}
