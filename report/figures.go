package report

import (
	"path/filepath"
	"strconv"
	"strings"
	"unicode"

	"github.com/hitcurve/hitcurve/internal/atomicfile"
	"github.com/hitcurve/hitcurve/internal/findings/analysis"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/replay"
)

// WriteFigures writes each chart of the report into dir, which it creates, as
// SVG and as PDF. Files are named after the workload and the chart, as in
// "access-log-hit-rate.pdf".
func WriteFigures(dir string, r *replay.Results) error {
	if len(results.Unseal(r).Workloads) == 0 {
		return errNoResults
	}
	lead, sections := outline(analysis.Of(results.Unseal(r)))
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
		path := filepath.Join(dir, name)
		if err := atomicfile.Write(path+".svg", b.Chart.WriteSVG); err != nil {
			return err
		}
		if err := atomicfile.Write(path+".pdf", b.Chart.WritePDF); err != nil {
			return err
		}
	}
	return nil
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
