package analysis

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/hitcurve/hitcurve/internal/findings/finding"
	"github.com/hitcurve/hitcurve/internal/units"
)

// listed joins names as in a sentence, counting those past limit: "a, b and 3 others".
func listed(names []string, limit int) string { return finding.Names(names, limit).String() }

// everyone names a whole field of policies.
func everyone(policies []string) finding.Phrase {
	if len(policies) > 3 {
		return say("All %d policies", len(policies))
	}
	return finding.Names(policies, 3)
}

// These are used in every sentence.
type (
	fact   = finding.Fact
	phrase = finding.Phrase
)

func say(format string, args ...any) phrase { return finding.Say(format, args...) }

func sentence(format string, args ...any) finding.Words {
	return finding.Words{Text: say(format, args...)}
}

// mapped applies a function to each item.
func mapped[T, U any](items []T, f func(T) U) []U {
	all := make([]U, len(items))
	for i, item := range items {
		all[i] = f(item)
	}
	return all
}

// kept returns the items that pass a test.
func kept[T any](items []T, test func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !test(item) })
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

// A stretch is some sizes of one workload, rising.
type stretch struct {
	Unit  units.Unit
	Sizes []int64
}

func (w *Workload) stretch(sizes ...int64) stretch { return stretch{w.SizeUnit(), sizes} }

func (s stretch) String() string {
	if s.Sizes[0] == s.Sizes[len(s.Sizes)-1] {
		return "at " + s.ends()
	}
	return "from " + s.ends()
}

// ends gives the first size, and the last if it is another.
func (s stretch) ends() string {
	first, last := float64(s.Sizes[0]), float64(s.Sizes[len(s.Sizes)-1])
	if first == last {
		return s.Unit.Format(first)
	}
	return s.Unit.Brief(first) + " to " + s.Unit.Format(last)
}

// listed gives each size, or their number and range if they are more than limit.
func (s stretch) listed(limit int) string {
	if len(s.Sizes) > limit {
		return fmt.Sprintf("%d sizes %s", len(s.Sizes), s)
	}
	return listed(mapped(s.Sizes, func(size int64) string { return s.Unit.Format(float64(size)) }), limit)
}

// lasting prints the time that a trace covers.
func lasting(seconds float64) string {
	for _, unit := range []struct {
		name          string
		seconds, upTo float64
	}{{"second", 1, 120}, {"minute", 60, 120}, {"hour", 3600, 48}} {
		if n := seconds / unit.seconds; n < unit.upTo {
			return units.Counted(int64(max(1, math.Round(n))), unit.name)
		}
	}
	return units.Counted(int64(math.Round(seconds/86400)), "day")
}

// ranging gives the least and the greatest of some values: "from 20.0% to 90.0%".
func ranging(facts []fact) phrase {
	byValue := func(a, b fact) int { return cmp.Compare(a.Value, b.Value) }
	least, most := slices.MinFunc(facts, byValue), slices.MaxFunc(facts, byValue)
	if least.String() == most.String() {
		return say("of %s", least).Citing(facts...)
	}
	return say("from %s to %s", least, most).Citing(facts...)
}

func nth(rank int) string {
	suffix := "th"
	if last := rank % 10; last >= 1 && last <= 3 && rank/10%10 != 1 {
		suffix = [...]string{"st", "nd", "rd"}[last-1]
	}
	return fmt.Sprint(rank, suffix)
}
