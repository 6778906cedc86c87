package analysis

import (
	"slices"

	"github.com/hitcurve/hitcurve/internal/findings/finding"
)

// mostParts is how many workloads and sweeps an answer names one by one.
const mostParts = 6

// Answer concludes on the whole set, and explains each policy that it names.
func (a *Analysis) Answer() finding.Answer {
	var answer finding.Answer
	switch {
	case len(a.Workloads) == 0:
		answer.Add(finding.Headline, nothing{noResults})
		return answer
	case len(a.Workloads) == 1:
		answer = slices.Clone(a.Workloads[0].Answer())
	case len(a.Alone) == 0 && len(a.Sweeps) == 1:
		answer = a.Sweeps[0].Answer()
	default:
		answer = a.answerOnSeveral()
	}
	answer.Add(finding.Glossary, a.Workloads[0].notes.explain(answer.Names())...)
	return answer
}

// Answer says which policy and size to use for the workload.
func (w *Workload) Answer() finding.Answer {
	if w.answer == nil {
		w.answer = w.conclude()
	}
	return w.answer
}

func (w *Workload) conclude() (a finding.Answer) {
	if unlike := w.unlike(); unlike != nil {
		a.Add(finding.Headline, unlike)
		return a
	}
	_, void := w.verdict().(nothing)
	targets, compared := w.targets(), !void && !w.neverHits()
	switch {
	case w.hasCurrent():
		a.Add(finding.Headline, w.current())
		a.Add(finding.Card, w.today(), w.observed(), w.bestChange(), w.bestSetting(), w.smallest(), w.doubling())
		a.Add(finding.Card, targets...)
		a.Add(finding.Note, w.ceiling())
	case len(targets) > 0:
		// Which policy is best at the sizes replayed is another question than the user's.
		a.Add(finding.Headline, w.targetVerdict())
		a.Add(finding.Card, targets...)
		a.Add(finding.Note, w.verdict())
		if compared {
			a.Add(finding.Note, w.gain(), w.smallSizes())
		}
	case compared:
		a.Add(finding.Headline, w.verdict())
		a.Add(finding.Detail, w.bySize())
		a.Add(finding.Card, w.gain(), w.memory(), w.ceiling(), w.knee(), w.latency())
	default:
		a.Add(finding.Headline, w.verdict())
	}
	if compared {
		a.Add(finding.Card, w.ownPolicies()...)
		a.Add(finding.Note, w.dissents()...)
		a.Add(finding.Note, w.overshoot(), w.setbacks(), w.filling(), w.smallSizes(), widestTie([]*Workload{w}, nil), slightTraces([]*Workload{w}, false))
	}
	for _, c := range w.noHits() {
		a.Add(finding.Note, c)
	}
	if !w.hasCurrent() {
		a.Add(finding.Card, w.observed())
	}
	a.Add(finding.Card, modelErrorOf([]*Workload{w}))
	a.Add(finding.Note, caveats([]*Workload{w})...)
	return a
}

func (w *Workload) hasCurrent() bool { return w.Current != nil && w.Judge.In(w.Current).Known() }

// answerOnSeveral concludes on workloads and sweeps that stand side by side.
func (a *Analysis) answerOnSeveral() (answer finding.Answer) {
	few := len(a.Alone) <= mostParts
	verdict := a.overall()
	if !few {
		verdict = a.Field.verdict()
	}
	if live := liveRangeOf(a.Workloads); live != nil {
		verdict = live
	}
	addOpening(&answer, a.Workloads, verdict)
	if few {
		for _, w := range a.Alone {
			w.addPart(&answer, !slices.Contains(voters(a.Alone), w))
		}
		answer.Add(finding.Note, widestTie(a.Alone, a.Sweeps))
	} else {
		answer.Add(finding.Note, widestTie(nil, a.Sweeps))
	}
	for _, s := range a.Sweeps {
		answer.AddOn(s.Name, finding.Card, s.verdict())
	}
	if a.Field != nil {
		a.Field.addFindings(&answer, few)
	}
	for _, s := range a.Rankings {
		answer.AddOn(s.Name, finding.Card, s.mattersMost(HitRate), s.mattersMost(MeanLatency))
	}
	if len(a.Sweeps) == 1 && len(a.Rankings) == 0 {
		answer.AddOn(a.Sweeps[0].Name, finding.Card, a.Sweeps[0].mattersMost(a.Sweeps[0].Judge))
	}
	for _, s := range a.Sensitivities() {
		answer.Add(finding.Note, s.claim())
	}
	answer.Add(finding.Card, modelErrorOf(a.Workloads))
	answer.Add(finding.Note, caveats(a.Workloads)...)
	return answer
}

// addOpening leads with the user's own question, if they asked one, and else with the verdict.
func addOpening(answer *finding.Answer, workloads []*Workload, verdict finding.Claim) {
	place := finding.Headline
	for _, claim := range []finding.Claim{currentOver(workloads), targetOver(workloads), verdict} {
		if claim != nil {
			answer.Add(place, claim)
			place = finding.Detail
		}
	}
}

// part is a workload's verdict among several, with the cost of following it.
type part struct {
	Verdict finding.Claim
	// Backing may be nil.
	Backing finding.Claim
}

func (w *Workload) addPart(answer *finding.Answer, leftOut bool) {
	p := part{Verdict: w.unlike()}
	if leftOut && p.Verdict == nil && !w.hasCurrent() && len(w.Targets) == 0 {
		p.Verdict = slightTraces([]*Workload{w}, true)
	} else if leftOut {
		answer.Add(finding.Note, slightTraces([]*Workload{w}, true))
	}
	switch {
	case p.Verdict != nil:
		answer.AddOn(w.Name, finding.Card, p)
		return
	case w.hasCurrent():
		now := w.current()
		if p.Backing = w.bestChange(); p.Backing != nil && !now.Server {
			now.Best, now.Others = nil, 0 // The backing says it in full.
		}
		p.Verdict = now
		answer.AddOn(w.Name, finding.Note, w.bestSetting(), w.smallest(), w.doubling())
	default:
		p.Verdict = w.verdict()
		if verdict, named := p.Verdict.(lead); named {
			verdict.Typical = nil
			p = part{verdict, w.gain()}
		}
	}
	answer.AddOn(w.Name, finding.Card, p)
	answer.AddOn(w.Name, finding.Note, append(w.targets(), w.observed())...)
	for _, c := range w.noHits() {
		if len(shared(c.sizes(), sizesIn(w.Judged))) > 0 && (c.Declines != "" || slices.Contains(c.policies(), w.Baseline)) {
			answer.AddOn(w.Name, finding.Note, c)
		}
	}
	if len(w.Judged) > 0 {
		answer.AddOn(w.Name, finding.Note, append(w.ownPolicies(), w.overshoot())...)
		if !w.sweptByDefault() {
			answer.AddOn(w.Name, finding.Note, w.smallSizes())
		}
		if w.fits(w.Focus) {
			answer.AddOn(w.Name, finding.Note, w.filling())
		}
	}
}

func (p part) Kind() finding.Kind { return p.Verdict.Kind() }

func (p part) Words() finding.Words {
	words := p.Verdict.Words()
	if p.Backing != nil {
		words.Text.Add(finding.Break+"%s", p.Backing.Words().Text)
	}
	return words
}
