package envelope

import (
	"bytes"
	"slices"

	"github.com/hitcurve/hitcurve/internal/input/splitter"
)

// A prefix is an envelope that comes before the line. Cut reports whether a line has it, and changes nothing if not.
type prefix struct {
	name string
	cut  func(letter *Letter) bool
}

// knownPrefixes has the more particular ones first.
var knownPrefixes = []prefix{
	{"a container runtime's prefix", cutCRI},
	{"a syslog prefix", cutSyslog},
	{"a container's name", cutContainer},
	{"a time", cutTime},
	{"the text before the JSON", cutBeforeJSON},
}

// prefixes returns a layer for each prefix that most lines have.
func prefixes(lines [][]byte) (layers []layer) {
	candidates := knownPrefixes
	// Heroku mixes the router's lines with the application's, which may log the same requests again.
	if slices.ContainsFunc(lines, isHerokuRouter) {
		candidates = slices.Insert(slices.Clone(candidates), 0, prefix{"the prefix of Heroku's router", cutHeroku})
	}
	for _, p := range candidates {
		count := 0
		for _, line := range lines {
			if p.cut(&Letter{Text: line}) {
				count++
			}
		}
		if 2*count > len(lines) {
			layers = append(layers, layer{name: p.name, newOpener: func() func(*Letter) { return func(letter *Letter) { p.cut(letter) } }})
		}
	}
	return layers
}

// afterBlank drops the one space or tab that ends a prefix.
func afterBlank(text []byte) []byte { return text[min(1, len(text)):] }

func isISOTime(word []byte) bool {
	return len(word) >= len("2024-03-01T10:00:00") && word[4] == '-' && word[7] == '-' && word[10] == 'T' && word[13] == ':' &&
		bytes.IndexByte(word, '"') < 0
}

// cutTime is for docker logs -t, kubectl logs --timestamps, and CloudWatch's export to S3.
func cutTime(letter *Letter) bool {
	time, rest := splitter.NextWord(letter.Text)
	if !isISOTime(time) || len(rest) == 0 {
		return false
	}
	letter.Time, letter.Text = time, afterBlank(rest)
	return true
}

// cutCRI is for Kubernetes' files: a time, the stream, and F for a full line or P for a piece.
func cutCRI(letter *Letter) bool {
	time, rest := splitter.NextWord(letter.Text)
	stream, rest := splitter.NextWord(rest)
	tag, rest := splitter.NextWord(rest)
	if !isISOTime(time) || string(stream) != "stdout" && string(stream) != "stderr" || string(tag) != "F" && string(tag) != "P" {
		return false
	}
	if letter.Time, letter.Text = time, afterBlank(rest); tag[0] == 'P' {
		letter.State = Piece
	}
	return true
}

// cutContainer is for "web-1  | " from Docker Compose and foreman, and "[pod/web/nginx] " from kubectl.
func cutContainer(letter *Letter) bool {
	name, rest := splitter.NextWord(letter.Text)
	if !bytes.HasPrefix(name, []byte("[pod/")) {
		var bar []byte
		if bar, rest = splitter.NextWord(rest); string(bar) != "|" {
			return false
		}
	}
	letter.Text = afterBlank(rest)
	return true
}

// cutSyslog is for "Mar  1 10:00:00 host tag[7]: ", with that time or an ISO one, and for RFC 5424.
func cutSyslog(letter *Letter) bool {
	text := letter.Text
	// Over TCP, each message starts with its length.
	if rest := bytes.TrimLeft(text, "0123456789"); len(rest) < len(text) && bytes.HasPrefix(rest, []byte(" <")) {
		text = rest[1:]
	}
	if end := bytes.IndexByte(text[:min(len(text), len("<191>"))], '>'); end > 1 && text[0] == '<' {
		if text = text[end+1:]; bytes.HasPrefix(text, []byte("1 ")) {
			return cutRFC5424(letter, text[2:])
		}
	}
	time, rest := splitter.NextWord(text)
	if !isISOTime(time) {
		day, afterDay := splitter.NextWord(rest)
		clock, afterClock := splitter.NextWord(afterDay)
		if len(time) != len("Mar") || len(day) > 2 || len(clock) < len("10:00:00") || clock[2] != ':' {
			return false
		}
		time, rest = nil, afterClock // Without a year it is no use.
	}
	for range 2 { // The host is optional.
		var tag []byte
		if tag, rest = splitter.NextWord(rest); bytes.HasSuffix(tag, []byte(":")) && !bytes.HasSuffix(tag, []byte("::")) && tag[0] != '{' {
			if letter.Text = afterBlank(rest); time != nil {
				letter.Time = time
			}
			return true
		}
	}
	return false
}

// cutRFC5424 starts after the version: time, host, program, process, message id, and structured data.
func cutRFC5424(letter *Letter, text []byte) bool {
	time, rest := splitter.NextWord(text)
	if !isISOTime(time) {
		return false
	}
	for range 4 {
		_, rest = splitter.NextWord(rest)
	}
	rest = afterBlank(rest)
	if data, _ := splitter.NextWord(rest); string(data) == "-" {
		rest = afterBlank(rest[1:])
	} else if end := bytes.Index(rest, []byte("] ")); end > 0 && rest[0] == '[' {
		rest = rest[end+2:]
	}
	letter.Time, letter.Text = time, bytes.TrimPrefix(rest, []byte("\ufeff"))
	return true
}

// isHerokuRouter knows the tags of heroku logs, of Papertrail and of a drain.
func isHerokuRouter(line []byte) bool {
	_, tag, _ := bytes.Cut(line, []byte(" heroku"))
	return bytes.HasPrefix(tag, []byte("[router]: ")) || bytes.HasPrefix(tag, []byte("/router")) || bytes.HasPrefix(tag, []byte(" router - "))
}

func cutHeroku(letter *Letter) bool {
	isRouter := isHerokuRouter(letter.Text)
	if !cutSyslog(letter) {
		return false
	}
	if !isRouter {
		letter.State = Foreign
	}
	return true
}

// cutBeforeJSON is for whatever else comes before an object: grep's file name, a pod's, or Fluentd's time and tag.
func cutBeforeJSON(letter *Letter) bool {
	before, _, found := bytes.Cut(letter.Text, []byte(`{"`))
	if !found || len(before) == 0 || bytes.ContainsAny(before, `"{`) || !bytes.HasSuffix(bytes.TrimSpace(letter.Text), []byte("}")) {
		return false
	}
	if time, _ := splitter.NextWord(before); isISOTime(time) {
		letter.Time = time
	}
	letter.Text = letter.Text[len(before):]
	return true
}
