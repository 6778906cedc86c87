package tracereader

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/input/envelope"
	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/input/splitter"
	"github.com/hitcurve/hitcurve/internal/input/textfile"
	"github.com/hitcurve/hitcurve/internal/input/vocabulary"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// A log is a file with a request a line, on its way through the four steps: its
// lines are unwrapped and split, their fields named, and each is then judged.
type log struct {
	in       *input
	splitter splitter.Splitter
	sample   *vocabulary.Sample
	// firstErr is what is wrong with the first line, if anything.
	firstErr error
	layout   vocabulary.Layout
	// adjust, if set, may change the plan before any line is judged.
	adjust func(*plan)
	// isDirective, if set, picks the # lines that change how later ones are read.
	isDirective func(line []byte) bool
	plan        *plan
}

// newLog splits the first lines. The caller sets the layout, and then calls read.
func (in *input) newLog(s splitter.Splitter, kind vocabulary.Kind) *log {
	return in.newLogOf(s, kind, in.sample)
}

func (in *input) newLogOf(s splitter.Splitter, kind vocabulary.Kind, lines [][]byte) *log {
	l := &log{in: in, splitter: s, sample: &vocabulary.Sample{Kind: kind, Names: slices.Clone(s.Names()), Width: len(s.Names())}}
	split := splitter.Whole(s)
	for i, line := range lines {
		if isComment(line) {
			continue
		}
		if fields, err := split(line); err == nil {
			l.sample.Rows = append(l.sample.Rows, sampleRow(fields))
		} else if i == 0 {
			l.firstErr = err
		}
	}
	return l
}

func sampleRow(fields [][]byte) []string {
	row := make([]string, len(fields))
	for at, field := range fields {
		if row[at] = string(field); field == nil {
			row[at] = vocabulary.Absent
		}
	}
	return row
}

func isComment(line []byte) bool {
	return line[0] == '#' || len(line) > 1 && line[0] == '/' && line[1] == '/'
}

// settle makes the plan. A log whose times cannot be read is read without.
func (l *log) settle(out *sink) (err error) {
	if l.plan, err = out.newPlan(l.sample, l.layout, 0); err != nil {
		return err
	}
	p, in := l.plan, l.in
	times := p.sampleTimes(l.sample)
	if len(times) > 0 && !out.clock.started && out.isLog {
		if p.kind == vocabulary.Records {
			return fmt.Errorf("the field %s holds no time in the first lines; name the fields with --columns", p.name(vocabulary.Time))
		}
		out.warn("%s is not a time, so the log is read without times; log them as in [01/Jul/1995:00:00:01 -0400]", fieldvalue.Quote([]byte(times[0])))
		p.Drop(vocabulary.Time, vocabulary.Date)
		p.columns &^= packed.Times
	}
	if !p.Has(vocabulary.Time) && p.http && slices.ContainsFunc(in.envelopeTimes, func(text string) bool { return text != "" }) {
		if err := p.learnTimes(in.envelopeTimes, out); err == nil && out.clock.started {
			p.timeInEnvelope, p.columns = true, p.columns|packed.Times
			out.note("the times are those of the lines' envelopes")
		}
	}
	if in.isExport() && (isNewestFirst(times, p.clock.Copy()) || isNewestFirst(in.envelopeTimes, out.clock.Copy())) {
		out.reversal = new(reversal)
	}
	if l.adjust != nil {
		l.adjust(p)
	}
	p.describe(out)
	return nil
}

func (l *log) read(out *sink) error {
	if err := l.settle(out); err != nil {
		return err
	}
	out.begin(l.plan.columns)
	defer out.finishReversal()
	if l.in.export != nil {
		return l.readExport(out)
	}
	lines, g, joiner := l.in.Lines(), l.grammar(), l.newParser()
	joiner.opener.Joins = true
	var b batch
	// Only the pieces of a long line need care.
	out.eachRun(lines, g, func() *grammar {
		b.reset(g.columns)
		b.line = 1
		for isWhole := false; !isWhole && lines.Next(); {
			isWhole = joiner.parseLine(lines.Bytes(), &b)
		}
		out.commit(&b, lines.Number-1)
		return g
	})
	return out.finishLines(lines)
}

func (l *log) grammar() *grammar {
	return &grammar{l.plan.columns, func() func([]byte, *batch) []byte { return l.newParser().parse }}
}

// A logParser takes lines through the steps, on one goroutine.
type logParser struct {
	*log
	opener            *envelope.Opener
	split             splitter.Func
	judge             *judge
	unwraps, isShared bool
}

func (l *log) newParser() *logParser {
	wanted := l.plan.Used()
	for _, w := range l.plan.watched {
		wanted = append(wanted, w.at)
	}
	wrapping := l.in.wrapping
	return &logParser{l, wrapping.NewOpener(), l.splitter.Func(wanted), l.plan.newJudge(), len(wrapping) > 0, len(wrapping) > 0 || l.in.export != nil}
}

func (p *logParser) parse(text []byte, b *batch) []byte {
	for p.judge.forget(); len(text) > 0 && !b.isFull(); {
		line, rest := textfile.CutLine(text)
		if b.line++; !p.parseLine(line, b) {
			b.line--
			break
		}
		text = rest
	}
	return text
}

// parseLine reports false, and adds nothing, for a line that needs care.
func (p *logParser) parseLine(line []byte, b *batch) bool {
	if p.unwraps && len(bytes.TrimSpace(line)) > 0 && !isComment(line) {
		letter := p.opener.Open(line)
		switch letter.State {
		case envelope.Piece:
			return false
		case envelope.Foreign:
			b.skip(notAnAccess)
			return true
		case envelope.Broken:
			b.bad(fmt.Errorf("%s is not wrapped as the other lines are, in %s", fieldvalue.Quote(line), p.in.wrapping))
			return true
		}
		if line = letter.Text; letter.Time != nil || p.in.export == nil {
			p.judge.envelopeTime = letter.Time
		}
	}
	if len(line) == 0 || line[0] <= ' ' {
		if line = bytes.TrimLeft(line, " \t"); len(bytes.TrimSpace(line)) == 0 {
			b.record(event{kind: blankLine})
			return true
		}
	}
	if isComment(line) {
		if p.isDirective == nil {
			b.skip("comment")
		}
		return p.isDirective == nil || !p.isDirective(line)
	}
	fields, err := p.split(line)
	if err != nil && p.isOtherMessage(line) {
		b.skip(notAnAccess)
		return true
	}
	if err == nil {
		err = p.judge.row(fields, b)
	}
	if err != nil {
		b.bad(err)
	}
	return true
}

var (
	// serverMessage matches the starts of what servers print among their requests.
	serverMessage = regexp.MustCompile(`^(` + strings.Join([]string{
		`\d{4}/\d\d/\d\d \d\d:\d\d:\d\d \[[a-z]+\] `,                                                                 // nginx
		`/docker-entrypoint\.sh: |\d\d-[\w-]+\.(env)?sh: `,                                                           // its image
		`\[\w{3} \w{3} [ \d]\d [\d:.]+ \d{4}\] \[|AH\d{5}: `,                                                         // Apache
		`\[(NOTICE|WARNING|ALERT)\] `,                                                                                // HAProxy
		`\[[\d :.-]+\]\[\d+\]\[[a-z]+\]|[\dT:.-]+Z\t(info|warn|warning|error)\t`,                                     // Envoy, Istio
		`[IWE]\d{4} [\d:.]+ +\d+ \S+\] |-{5,}$|NGINX Ingress controller$|(Release|Build|Repository|nginx version): `, // ingress-nginx
	}, "|") + `)`)
	answeredGet = regexp.MustCompile(`GET\b.*\b200\b|\b200\b.*GET\b`)
)

// isOtherMessage reports whether a line that does not split was never meant as a request.
// A container's output and syslog hold whatever else the programs there had to say.
func (p *logParser) isOtherMessage(line []byte) bool {
	start := line[:min(len(line), 4096)]
	return p.plan.isLog && (serverMessage.Match(start) || p.isShared && !answeredGet.Match(start))
}

func (s *sink) finishLines(lines *textfile.Lines) error {
	if s.noteEncoding(lines); lines.Mixed != 0 {
		s.note("line %d is not UTF-8, unlike the text around it; keys are compared byte by byte", lines.Mixed)
	}
	return lines.Err()
}

func (s *sink) noteEncoding(lines *textfile.Lines) {
	if lines.Encoding != "" {
		s.note("encoding: %s", lines.Encoding)
	}
}

// doubtSites warns if a field that is not in the key names several sites, and reports whether it did.
func (s *sink) doubtSites(values []string) bool {
	one, other := vocabulary.TwoSites(values)
	if one != "" {
		s.warn("the lines name sites, such as %s and %s, that are not in the keys, so a path is one object on all of them; if they are virtual hosts, give the layout with --log-format, and $host in their place", one, other)
	}
	return one != ""
}
