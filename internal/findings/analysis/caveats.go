package analysis

import (
	"math"
	"slices"

	"github.com/hitcurve/hitcurve/internal/findings/finding"
	"github.com/hitcurve/hitcurve/internal/units"
)

// A caveat is something that a reader must know before trusting the figures.
type caveat struct {
	kind finding.Kind
	// Subject fills the sentence's gap, if it has one.
	Subject  phrase
	Evidence []fact
}

var caveatWords = map[finding.Kind]string{
	"sampled":        "Figures are approximate: they come from a sample of %s of the keys.",
	"sample-small":   "%s the sample is too small to trust, and so is what is said here of those sizes.",
	"timed-once":     "Each live run was timed once, so a difference between two of them may be noise.%s",
	"one-repetition": "With one repetition there are no intervals, and another seed may give another answer.%s",
	"lucky-lead":     "%s is randomised and ran once, so where it leads, that may be luck. Give --reps for an interval.",
	"missing-cells":  "Not every policy was replayed at every size, so the best at a size is the best of those that were.%s",
	"overloaded":     "The origin link is overloaded %s, where latency is a backlog and may depend on the length of the trace.",
	"backlog":        "On %s requests fell behind their schedule, so those latencies hold a backlog, and flags fitted to them are not to be reused.",
	"server-model":   "%s cannot be given another eviction policy, and unlike the textbook policies it spends part of its size on overheads.",
	"other-figure":   "The runs have no %s, so the policies are judged by another figure.",
}

func (c caveat) Kind() finding.Kind { return c.kind }

func (c caveat) Words() finding.Words {
	return finding.Words{Text: finding.Say(caveatWords[c.kind], c.Subject).Citing(c.Evidence...)}
}

func caveats(workloads []*Workload) (claims []finding.Claim) {
	add := func(applies bool, kind finding.Kind, subject phrase, evidence ...fact) {
		if applies {
			claims = append(claims, caveat{kind, subject, evidence})
		}
	}
	var behind []string
	var loads []fact
	for _, w := range workloads {
		add(w.Sample > 0, "sampled", say("%s", units.AsRate.Format(w.Sample)))
		where := say("At the smaller sizes")
		if len(workloads) == 1 {
			where = say("Below %s", w.Size(w.LeastTrusted))
		}
		add(len(w.Useful) > 0 && w.Useful[0] < w.LeastTrusted, "sample-small", where)
		add(w.Measured && w.Repetitions() == 1, "timed-once", phrase{})
		add(!w.SameTrace && !w.Measured && w.Repetitions() == 1, "one-repetition", phrase{})
		lucky := w.luckyLeader()
		add(lucky.Known(), "lucky-lead", lucky.Who(), lucky)
		add(w.ragged(), "missing-cells", phrase{})
		add(w.lacks != "" && len(w.Online) > 0, "other-figure", say("%s", w.lacks))
		if w.Current != nil && w.Current.isServer() {
			textbook := func(policy string) bool { return w.Cell(policy, w.Focus) != nil && !w.Cell(policy, w.Focus).isServer() }
			add(slices.ContainsFunc(w.Online, textbook), "server-model", say("%s", parsePolicy(w.Baseline).Name))
		}
		if w.Fit != nil && w.Fit.Backlog {
			behind = append(behind, w.Name)
		}
		if at := slices.IndexFunc(w.Cells, func(cell *Cell) bool { return cell.Capacity > 0 && Utilisation.In(cell).Mean >= 1 }); at >= 0 {
			loads = append(loads, w.Fact(Utilisation, w.Cells[at].Policy, w.Cells[at].Capacity))
		}
	}
	add(len(behind) > 0, "backlog", say("%s", listed(behind, 3)))
	where := say("at some sizes")
	if len(workloads) > 1 {
		where = say("in %d of the %d workloads", len(loads), len(workloads))
	}
	add(len(loads) > 0, "overloaded", where, loads...)
	return claims
}

// luckyLeader returns a randomised policy's figure where it beats all others on the strength of one run.
func (w *Workload) luckyLeader() fact {
	for _, s := range w.Judged {
		if w.SameTrace && len(s.Best) == 1 && len(s.Behind) > 0 {
			if cell := w.Cell(s.Best[0], s.Size); cell.Randomised && len(cell.Runs) == 1 {
				return w.Fact(w.Judge, cell.Policy, s.Size)
			}
		}
	}
	return fact{}
}

// ragged reports whether an online policy lacks a size that another has, as after a merge.
func (w *Workload) ragged() bool {
	return slices.ContainsFunc(w.Standings, func(s Standing) bool { return len(s.Best)+len(s.Behind) < len(w.Online) })
}

// fewRequests is how long a trace must be for its ranking of policies to say much.
const fewRequests = 1000

// slight reports whether a trace is too short, or its caches too small, to have a say among others.
func (w *Workload) slight() bool {
	return w.SameTrace && !w.Measured && len(w.Judged) > 0 &&
		(w.Profile.Requests < fewRequests || w.Judged[len(w.Judged)-1].Size < w.roomFor(fewObjects))
}

// slight names the workloads that are too slight to rank policies by.
type slight struct {
	Traces []slightTrace
	// LeftOut says that others were ranked without them.
	LeftOut bool
}

type slightTrace struct {
	Name     string
	Requests int64
	// Largest is a fact at the largest judged size.
	Largest fact
}

func slightTraces(workloads []*Workload, leftOut bool) finding.Claim {
	c := slight{LeftOut: leftOut}
	for _, w := range kept(workloads, func(w *Workload) bool { return w.slight() && len(w.Online) > 1 }) {
		last := w.Judged[len(w.Judged)-1]
		c.Traces = append(c.Traces, slightTrace{w.Name, w.Profile.Requests, w.Fact(Requests, last.Best[0], last.Size)})
	}
	if len(c.Traces) == 0 {
		return nil
	}
	return c
}

func (slight) Kind() finding.Kind { return "slight-traces" }

func (c slight) Words() finding.Words {
	text := finding.List(mapped(c.Traces, func(t slightTrace) phrase {
		if t.Requests < fewRequests {
			return say("%s has only %s", t.Name, units.Counted(t.Requests, "request")).Citing(t.Largest)
		}
		return say("a cache of %s holds fewer than %d average objects of %s", t.Largest.Size(), fewObjects, t.Name).Citing(t.Largest)
	}), 4)
	text = say("There is too little to rank policies by: %s.", text)
	if c.LeftOut {
		text.Add(" %s left out of the ranking over workloads.", agree(len(c.Traces), "That trace is", "Those traces are"))
	}
	return finding.Words{Figure: say("Too slight"), Text: text}
}

// unlike says that a folder's traces are no repetitions of one workload.
type unlike struct{ Traces int }

func (w *Workload) unlike() finding.Claim {
	if cell := w.Unlike(); cell != nil {
		return unlike{len(cell.Runs)}
	}
	return nil
}

func (unlike) Kind() finding.Kind { return "unlike-repetitions" }

func (c unlike) Words() finding.Words {
	return finding.Words{
		Figure: say(units.Missing),
		Text:   say("These %d traces are too unlike to be repetitions of one workload, so their averages describe none of them. To compare them, name the files and not their folder.", c.Traces),
	}
}

// A tie this wide says that repetitions were few, and not that the policies are alike.
const (
	wideRate    = 0.05
	wideLatency = 0.1 // of the slower policy's
)

// wideTie is the first and the last of some policies that tie, though far apart.
type wideTie struct {
	Where       string
	First, Last finding.Mean
}

// width is 1 for a tie that is just wide enough to mention.
func (t wideTie) width() float64 {
	gap := math.Abs(t.First.Value() - t.Last.Value())
	if t.First[0].Figure.Unit == units.AsRate {
		return gap / wideRate
	}
	return gap / t.Last.Value() / wideLatency
}

// widestTie names the widest tie, if a reader would be wrong to take it for equality.
func widestTie(workloads []*Workload, sweeps []*Sweep) finding.Claim {
	var widest finding.Claim
	most := 1.0
	add := func(name, where string, best []string, meanOf func(policy string) finding.Mean) {
		if len(best) < 2 {
			return
		}
		if len(workloads)+len(sweeps) > 1 {
			where = "on " + name + " " + where
		}
		if t := (wideTie{where, meanOf(best[0]), meanOf(best[len(best)-1])}); t.width() > most {
			widest, most = t, t.width()
		}
	}
	for _, w := range kept(workloads, func(w *Workload) bool { return w.Unlike() == nil }) {
		for _, s := range w.Judged {
			add(w.Name, "at "+w.Size(s.Size), s.Best, func(policy string) finding.Mean { return finding.Mean{w.Fact(w.Judge, policy, s.Size)} })
		}
	}
	for _, s := range sweeps {
		add(s.Name, "over all settings", s.Best, func(policy string) finding.Mean { return s.Judge.meanOf(s.Samples(policy)) })
	}
	return widest
}

func (wideTie) Kind() finding.Kind { return "wide-tie" }

func (t wideTie) Words() finding.Words {
	return sentence("Some ties come from too few repetitions: %s, %s ties with %s although they have %s and %s. Raise --reps to settle them.",
		t.Where, t.First[0].Who(), t.Last[0].Who(), t.First.Quoted(), t.Last.Quoted())
}
