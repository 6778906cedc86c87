// Package advice puts what package tuning found in words and tables, for the
// terminal, the page and JSON alike.
package advice

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/hitcurve/hitcurve/internal/findings/finding"
	"github.com/hitcurve/hitcurve/internal/input/serverconfig"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sweep/tuning"
	"github.com/hitcurve/hitcurve/internal/units"
)

// Advice is a result, with what it takes to present it.
type Advice struct {
	*tuning.Result
	// Name is the log's.
	Name     string
	Latency  results.Latency
	Warnings []string
	// Command, Program and Seed say how to get it again.
	Command, Program string
	Seed             uint64
}

// Outcome holds the figures of one cache.
type Outcome struct{ HitRate, ByteHitRate, OriginBytes, Latency finding.Fact }

func (a *Advice) outcome(s tuning.Score) Outcome {
	policy := s.Cache.String()
	if dropped := s.Cache.Dropped.Names; len(dropped) > 0 {
		policy += " without " + strings.Join(dropped, ",")
	}
	fact := func(column, name string, unit units.Unit, value float64) finding.Fact {
		return finding.Fact{
			Workload: a.Name, Policy: policy, Capacity: s.Cache.Capacity, SizeUnit: units.AsBytes,
			Figure: finding.Figure{Column: column, Name: name, Unit: unit}, Value: value,
		}
	}
	return Outcome{
		fact("hit_rate", "hit rate", units.AsRate, s.HitRate()),
		fact("byte_hit_rate", "byte hit rate", units.AsRate, s.ByteHitRate()),
		fact("origin_bytes", "origin bytes", units.AsBytes, float64(s.OriginBytes)),
		fact("latency_mean_ms", "mean latency", units.AsMillis, s.Latency(a.Latency)),
	}
}

// rate is a fact about today's cache that is no column of results.csv.
func (a *Advice) rate(column string, value float64) finding.Fact {
	return relabelled(a.outcome(a.Now).HitRate, column, value)
}

func relabelled(f finding.Fact, column string, value float64) finding.Fact {
	f.Figure.Column, f.Value = column, value
	return f
}

// mostApart is how far the model may be from the log before that is the first thing to say.
const mostApart = 0.03

// Doubtful reports whether the model is too far from the log for its predictions to be relied on.
func (a *Advice) Doubtful() bool {
	return a.Check != nil && math.Abs(a.Check.Observed.HitRate()-a.Now.HitRate()) > mostApart
}

// Answer returns the findings.
func (a *Advice) Answer() (answer finding.Answer) {
	changes, now := a.Ranked(), a.outcome(a.Now)
	agreement, verdictPlace := a.agreement(), finding.Headline
	if agreement.differs() || agreement.needsAllowances() {
		answer.Add(finding.Headline, agreement)
		verdictPlace = finding.Detail
	}
	switch {
	case a.TooFew:
		answer.Add(verdictPlace, tooFew{a.Now.Requests})
	case len(changes) == 0 && a.Unset > a.Now.Requests/4:
		answer.Add(verdictPlace, caveat{"too-few-values", finding.Say("No setting gains, but the capture lacks too many of the values to be sure.")})
	case len(changes) == 0 && a.muchIsNeverCached():
		answer.Add(verdictPlace, caveat{"nothing-to-change", finding.Say("No setting of the cache gains, while so much is never cached.")})
	case len(changes) == 0:
		answer.Add(verdictPlace, nothingToChange{now.HitRate, a.rate("unavoidable_misses", a.Now.Share(a.unavoidable()))})
	default:
		answer.Add(verdictPlace, bestChange{changes, a.Doubtful()})
	}
	answer.Add(finding.Detail, agreement, a.topCause())
	for _, c := range changes {
		answer.Add(finding.Card, c)
	}
	if c := a.Combination(); c != nil {
		answer.Add(finding.Card, *c)
	}
	answer.Add(finding.Note, a.caveats()...)
	return answer
}

func (a *Advice) unavoidable() int64 {
	return a.Now.Misses[tuning.FirstRequest] + a.Now.Misses[tuning.Changed] + a.Now.Misses[tuning.NotCacheable]
}

// Facts describes the log and the cache in a few short phrases.
func (a *Advice) Facts() []string {
	facts := []string{units.Counted(a.Now.Requests, "request"), units.Counted(a.Objects, "object")}
	if a.Span > 0 {
		facts = append(facts, spanWords(a.Span))
	}
	server := a.Config.Server.Name
	if a.Config.Zone != "" {
		server += " zone " + a.Config.Zone
	}
	return append(facts, server, a.Config.SettingName(serverconfig.Size)+" "+value(a.Config.Cache, serverconfig.Size))
}

func spanWords(d time.Duration) string {
	switch {
	case d < 2*time.Minute:
		return units.Number(d.Round(time.Second/10).Seconds()) + " s"
	case d < 2*time.Hour:
		return fmt.Sprintf("%.0f min", d.Minutes())
	case d < 72*time.Hour:
		return fmt.Sprintf("%.0f h", d.Hours())
	}
	return fmt.Sprintf("%.0f days", d.Hours()/24)
}

func value(c serverconfig.Cache, param string) string {
	switch {
	case param == serverconfig.Size && c.Capacity == 0:
		return "unlimited"
	case param == serverconfig.Size:
		return units.Bytes(c.Capacity)
	case param == "keys-zone" || param == "max-item":
		if size, err := units.ParseBytes(c.Value(param)); err == nil {
			return units.Bytes(size)
		}
	}
	return c.Value(param)
}

// listed joins words as in a sentence.
func listed(words []string) string {
	phrases := make([]finding.Phrase, len(words))
	for i, word := range words {
		phrases[i] = finding.Say("%s", word)
	}
	return finding.List(phrases, len(phrases)).String()
}

// shortened makes text from a log safe to show, and cuts the middle out of a long one.
func shortened(text string, most int) string {
	runes := []rune(strings.ToValidUTF8(text, "\ufffd"))
	if len(runes) > most {
		runes = slices.Concat(runes[:most/2], []rune("…"), runes[len(runes)-most/2:])
	}
	return string(runes)
}

// WritePage writes the advice as one HTML page. Package report sets it, so that its
// public names need not include one that only the command line can call.
var WritePage func(w io.Writer, a *Advice) error
