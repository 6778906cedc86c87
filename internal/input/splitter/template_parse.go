package splitter

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// mostSlots bounds the depth of matching. Real formats have under a hundred fields.
const mostSlots = 500

var (
	nginxVariable = regexp.MustCompile(`\$(\w+|\{\w+\})`)
	// optionBeforeFormat is varnishncsa's -F, with whatever comes before it on its command line.
	optionBeforeFormat = regexp.MustCompile(`^(?:[^'"%$]*\s)?-F\s*`)
)

// ParseTemplate reads an nginx log_format, or an Apache or varnishncsa format
// string: bare, or with its directive and quotes as a configuration has it.
func ParseTemplate(text string) (*Template, error) {
	format, err := formatString(text)
	if err != nil {
		return nil, err
	}
	var b patternBuilder
	if nginxVariable.MatchString(format) {
		b.addNginx(format, anyText)
	} else if err := b.addApache(format); err != nil {
		return nil, err
	}
	p, err := b.finish()
	if err != nil {
		return nil, err
	}
	t := new(Template)
	t.add(p)
	return t, nil
}

// Layout returns the template of a vendor's formats, which are written as nginx's
// are. Outside quotes and brackets a field is one word. $_ is such a field that
// nobody needs, $_number a number, and $_text anything. It panics on a bad format.
func Layout(formats ...string) *Template {
	t := new(Template)
	for _, format := range formats {
		var b patternBuilder
		b.addNginx(format, word)
		p, err := b.finish()
		if err != nil {
			panic(fmt.Sprintf("splitter: layout %s: %v", format, err))
		}
		t.add(p)
	}
	return t
}

// formatString takes the format out of its directive and its quotes.
func formatString(text string) (string, error) {
	text = strings.TrimSpace(strings.NewReplacer("\\\r\n", "", "\\\n", "").Replace(text))
	for strings.HasPrefix(text, "#") && strings.Contains(text, "\n") {
		_, text, _ = strings.Cut(text, "\n")
		text = strings.TrimSpace(text)
	}
	directive, _ := NextWord([]byte(text))
	words, closed := configWords(text)
	var parts []configWord
	switch name := strings.ToLower(string(directive)); {
	case name == "log_format":
		if parts = words[min(2, len(words)):]; len(parts) > 0 && !parts[0].quoted && strings.HasPrefix(parts[0].text, "escape=") {
			parts = parts[1:]
		}
	case name == "logformat":
		parts = words[1:min(2, len(words))]
	case name == "customlog":
		parts = words[min(2, len(words)):min(3, len(words))]
	case optionBeforeFormat.MatchString(text):
		words, closed = configWords(optionBeforeFormat.ReplaceAllString(text, ""))
		parts = words[:min(1, len(words))]
	case closed && isQuotedFormat(text, words):
		parts = slices.DeleteFunc(words, func(w configWord) bool { return !w.quoted })
	default:
		return unescaped(text), nil
	}
	if !closed {
		return "", errors.New("a quote is not closed; paste the whole directive, in quotes that your shell keeps")
	}
	var format strings.Builder
	for _, part := range parts {
		format.WriteString(part.text)
	}
	return format.String(), nil
}

// isQuotedFormat tells a format in quotes from a bare one whose fields are in quotes, such as "$a" "$b".
func isQuotedFormat(text string, words []configWord) bool {
	bare := slices.DeleteFunc(slices.Clone(words), func(w configWord) bool { return w.quoted })
	if len(bare) == len(words) || slices.ContainsFunc(bare, func(w configWord) bool { return strings.ContainsAny(w.text, "$%") }) {
		return false
	}
	first := words[slices.IndexFunc(words, func(w configWord) bool { return w.quoted })]
	isSingle := text[strings.IndexAny(text, `'"`)] == '\''
	return isSingle || len(words)-len(bare) == 1 && strings.Count(first.text, "$")+strings.Count(first.text, "%") > 1
}

type configWord struct {
	text   string
	quoted bool
}

// configWords splits a directive, up to its semicolon, and reports whether its quotes are closed.
func configWords(text string) (words []configWord, closed bool) {
	for text = strings.TrimSpace(text); text != "" && text[0] != ';'; text = strings.TrimSpace(text) {
		switch quote := text[0]; quote {
		case '#':
			_, text, _ = strings.Cut(text, "\n")
		case '\'', '"':
			end := 1
			for ; end < len(text) && text[end] != quote; end++ {
				if text[end] == '\\' {
					end++
				}
			}
			if end >= len(text) {
				return words, false
			}
			words, text = append(words, configWord{unescaped(text[1:end]), true}), text[end+1:]
		default:
			end := max(1, strings.IndexAny(text+" ", " \t\r\n;"))
			words, text = append(words, configWord{text: text[:end]}), text[end:]
		}
	}
	return words, true
}

var unescaped = strings.NewReplacer(`\"`, `"`, `\'`, `'`, `\\`, `\`, `\t`, "\t", `\n`, "\n").Replace

type patternBuilder struct {
	pattern
	err error
}

func (b *patternBuilder) addText(text string) {
	if len(b.slots) == 0 {
		b.lead = append(b.lead, text...)
	} else {
		last := &b.slots[len(b.slots)-1]
		last.after = append(last.after, text...)
	}
}

// addField joins a field to one that it touches, since nothing shows where that one ends.
func (b *patternBuilder) addField(s slot) {
	if len(b.slots) == 0 || len(b.slots[len(b.slots)-1].after) > 0 {
		b.slots = append(b.slots, s)
		return
	}
	last := &b.slots[len(b.slots)-1]
	isPath := func(name string) bool { return name == "uri" || name == "request_uri" }
	switch last.spelled += s.spelled; {
	case last.kind == status || s.kind == status || strings.HasSuffix(last.name, "bytes_sent") || strings.HasSuffix(s.name, "bytes_sent"):
		b.err = fmt.Errorf("nothing separates the fields of %s, so they cannot be told apart; log a space between them", last.spelled)
	case isPath(last.name):
		last.name, last.kind = "request_uri", anyText
	case isPath(s.name) || last.name == "url":
		last.name, last.kind = "url", anyText
	case last.kind != moment:
		last.name, last.kind = "", anyText
	}
}

func (b *patternBuilder) finish() (pattern, error) {
	if len(b.slots) == 0 {
		return b.pattern, errors.New("the format has no field such as $request or %r; put it in single quotes, so that the shell leaves it alone")
	}
	last := &b.slots[len(b.slots)-1]
	last.after = []byte(strings.TrimRight(string(last.after), " \t\r\n"))
	switch {
	case len(b.slots) > mostSlots:
		return b.pattern, fmt.Errorf("the format has more than %d fields", mostSlots)
	case slices.Contains(b.lead, '\n') || slices.ContainsFunc(b.slots, func(s slot) bool { return slices.Contains(s.after, '\n') }):
		return b.pattern, errors.New("the format holds a line break, and a request must be one line; paste the whole directive, from its first word")
	}
	return b.pattern, b.err
}

// addNginx gives the variables of no known kind the usual one, unless quotes or brackets enclose them.
func (b *patternBuilder) addNginx(format string, usual kind) {
	from := 0
	for _, at := range nginxVariable.FindAllStringIndex(format, -1) {
		b.addText(format[from:at[0]])
		spelled := format[at[0]:at[1]]
		s := namedSlot(strings.ToLower(strings.Trim(spelled, "${}")), spelled)
		if enclosed := at[0] > 0 && strings.IndexByte(`"[{`, format[at[0]-1]) >= 0; s.kind == anyText && !enclosed && s.name != "_text" {
			s.kind = usual
		}
		if strings.HasPrefix(s.name, "_") {
			s.name = ""
		}
		b.addField(s)
		from = at[1]
	}
	b.addText(format[from:])
}

// kinds lists the variables whose values are known, under nginx's names.
var kinds = map[kind]string{
	word: `remote_addr host http_host server_name scheme request_method server_protocol upstream_cache_status cache_status is_args`,
	wordList: `upstream_addr upstream_status upstream_response_time upstream_connect_time upstream_header_time upstream_response_length
		upstream_bytes_received upstream_bytes_sent`,
	status:  `status status_code`,
	number:  `body_bytes_sent bytes_sent request_length request_time msec remote_port server_port object_size time_s time_ms time_us _number`,
	moment:  `time_local time_iso8601`,
	request: `request`,
}

func namedSlot(name, spelled string) slot {
	s := slot{name: name, spelled: spelled}
	for kind, names := range kinds {
		if slices.Contains(strings.Fields(names), name) {
			s.kind = kind
		}
	}
	if name == "time_local" {
		s.spaces = 1
	}
	return s
}
