package analysis

import (
	"fmt"
	"slices"

	"github.com/hitcurve/hitcurve/internal/units"
)

// An Answer is a conclusion in sentences.
type Answer struct {
	Headline string
	// Detail continues the headline.
	Detail   string
	Findings []Finding
	// Notes add detail and caveats.
	Notes []string
}

// A Finding is one figure and the sentence that backs it.
type Finding struct {
	Topic, Figure, Text string
	// Lead goes before the text where the topic is not shown.
	Lead string
}

// find adds the findings that have something to say.
func (a *Answer) find(findings ...Finding) {
	a.Findings = append(a.Findings, slices.DeleteFunc(findings, func(f Finding) bool { return f.Text == "" })...)
}

// note adds the notes that have something to say.
func (a *Answer) note(notes ...string) {
	a.Notes = append(a.Notes, slices.DeleteFunc(notes, func(note string) bool { return note == "" })...)
}

// mostParts is how many workloads and sweeps an answer names one by one.
const mostParts = 6

// Answer concludes on the whole set.
func (a *Analysis) Answer() Answer {
	switch {
	case len(a.Workloads) == 0:
		return Answer{Headline: "There are no results."}
	case len(a.Workloads) == 1:
		return a.Workloads[0].Answer()
	case len(a.Alone) == 0 && len(a.Sweeps) == 1:
		return a.Sweeps[0].Answer()
	}
	var answer Answer
	var parts []part
	if len(a.Alone) > mostParts {
		answer = a.Field.answer()
		answer.note(wideTieNote(nil, a.Sweeps))
	} else {
		answer.note(wideTieNote(a.Alone, a.Sweeps))
		for _, w := range a.Alone {
			parts = append(parts, newPart(w.Name, w.headline(w.Judge, w.Standings)+w.briefGain(), w.Leaders(), w.Online))
		}
	}
	for _, s := range a.Sweeps {
		p := newPart(s.Name, s.headline(), s.Best, s.Online)
		if live := s.liveFinding(); live.Text != "" {
			p.Figure = live.Figure
		}
		parts = append(parts, p)
	}
	for _, p := range parts {
		answer.find(p.Finding)
	}
	answer.find(a.rankingFindings()...)
	if len(a.Sweeps) == 1 && len(a.Rankings) == 0 {
		s := a.Sweeps[0]
		ranking := s.rankingFinding(s.Judge)
		ranking.Topic, ranking.Lead = "Matters most on "+s.Name, "On "+s.Name+": "
		answer.find(ranking)
	}
	if answer.Headline == "" {
		answer.Headline = a.sharedHeadline(parts)
		if a.Field != nil {
			answer.note(a.Field.average())
		}
	}
	if live := liveHeadline(a.Workloads); live != "" {
		answer.Headline = live
	}
	answer.note(a.sensitivitySentences()...)
	answer.note(a.targetSentences()...)
	answer.find(modelError(a.Workloads))
	answer.note(caveats(a.Workloads)...)
	return answer
}

// A part is what an answer says of one workload or sweep among several.
type part struct {
	Finding
	best []string
}

func newPart(name, text string, best, field []string) part {
	figure := listed(best, 2)
	switch {
	case len(best) == 0:
		figure = units.Missing
	case len(best) > 1 && len(best) == len(field):
		figure = "All tie"
	}
	return part{Finding{Topic: name, Figure: figure, Text: text, Lead: "On " + name + ": "}, best}
}

// briefGain is the best policy's largest gain, as a sentence to follow the headline.
func (w *Workload) briefGain() string {
	if len(w.Standings) == 0 {
		return ""
	}
	focus := w.Focus
	c := w.Compare(w.Judge, w.Online[0], w.rival(), focus)
	if c.Verdict != Better {
		return ""
	}
	where := "At " + w.Size(focus) + ", " + w.Online[0] + " has"
	if len(w.Useful) == 1 {
		where = "That is"
	}
	return fmt.Sprintf(" %s %s against %s for %s.", where,
		w.Judge.Format(w.mean(w.Judge, w.Online[0], focus)), w.Judge.Format(w.mean(w.Judge, w.rival(), focus)), w.rival())
}

// sharedHeadline looks for policies that lead on every workload and sweep.
func (a *Analysis) sharedHeadline(parts []part) string {
	all := len(parts)
	// A workload with nothing to compare counts against no policy.
	if compared := slices.DeleteFunc(slices.Clone(parts), func(p part) bool { return len(p.best) == 0 }); len(compared) > 0 {
		parts = compared
	}
	var names []string
	everywhere, ties := parts[0].best, false
	for _, p := range parts {
		names, everywhere, ties = append(names, p.Topic), shared(everywhere, p.best), ties || len(p.best) > 1
	}
	var online []string
	for _, w := range a.Workloads {
		online = appendNew(online, w.Online...)
	}
	where := "on both workloads"
	switch {
	case len(a.Sweeps) > 0 || len(parts) < all:
		where = "on " + listed(names, mostParts)
	case len(parts) > 2:
		where = fmt.Sprintf("on all %d workloads", len(parts))
	}
	switch n := len(everywhere); {
	case len(online) == 0:
		return "Only offline policies were replayed, so there is none to recommend."
	case len(online) == 1:
		return fmt.Sprintf("%s was the only online policy, %s.", online[0], where)
	case n == len(online):
		return fmt.Sprintf("%s tie %s.", everyone(online), where)
	case n > 1:
		return fmt.Sprintf("%s tie for best overall %s.", listed(everywhere, 3), where)
	case n == 1 && ties:
		return fmt.Sprintf("%s is best overall, alone or tied, %s.", everywhere[0], where)
	case n == 1:
		return fmt.Sprintf("%s is best overall %s.", everywhere[0], where)
	}
	if name := sharedFamily(parts); name != "" {
		return fmt.Sprintf("%s leads or ties %s, though not with the same parameters.", name, where)
	}
	if a.Field != nil && len(a.Sweeps) == 0 && len(a.Field.online()) > 0 {
		if winner := a.Field.winner(); 2*winner.Wins > len(parts) {
			return fmt.Sprintf("%s leads or ties on %d of the %d workloads; no policy does on all.", winner.Policy, winner.Wins, len(parts))
		}
	}
	return fmt.Sprintf("No one policy is best %s.", where)
}

// sharedFamily returns a policy that is among the best of every part with some parameters, or "".
func sharedFamily(parts []part) string {
	for _, policy := range parts[0].best {
		name := parsePolicy(policy).Name
		lacks := func(p part) bool {
			return !slices.ContainsFunc(p.best, func(other string) bool { return parsePolicy(other).Name == name })
		}
		if !slices.ContainsFunc(parts, lacks) {
			return name
		}
	}
	return ""
}
