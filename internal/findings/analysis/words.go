package analysis

import (
	"fmt"
	"math"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/hitcurve/hitcurve/internal/units"
)

// listed joins names as in a sentence, counting those past limit: "a, b and 3 others".
func listed(names []string, limit int) string {
	if len(names) > limit+1 {
		return fmt.Sprintf("%s and %d others", strings.Join(names[:limit], ", "), len(names)-limit)
	}
	if len(names) < 2 {
		return strings.Join(names, "")
	}
	return strings.Join(names[:len(names)-1], ", ") + " and " + names[len(names)-1]
}

// everyone names a whole field of policies.
func everyone(policies []string) string {
	if len(policies) > 3 {
		return fmt.Sprintf("All %d policies", len(policies))
	}
	return listed(policies, 3)
}

// agree returns the form of a word that suits n things.
func agree(n int, one, several string) string {
	if n == 1 {
		return one
	}
	return several
}

func counted(n int, one, several string) string {
	return units.Count(int64(n)) + " " + agree(n, one, several)
}

// Capital starts a heading with a capital, unless it starts with a name such as p95.
func Capital(text string) string {
	first, size := utf8.DecodeRuneInString(text)
	if len(text) <= size || unicode.IsDigit(rune(text[size])) {
		return text
	}
	return string(unicode.ToUpper(first)) + text[size:]
}

// wholePercent prints a saving rounded down, so that it is never overstated.
func wholePercent(share float64) string {
	return fmt.Sprintf("%.0f%%", math.Floor(share*100+1e-9))
}

// stretch prints a range of sizes.
func (w *Workload) stretch(from, to int64) string {
	if from == to {
		return "at " + w.Size(from)
	}
	return "from " + w.SizeUnit().Brief(float64(from)) + " to " + w.Size(to)
}
