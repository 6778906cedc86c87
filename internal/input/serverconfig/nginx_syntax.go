package serverconfig

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// A directive is a statement of an nginx configuration, with its includes in place.
type directive struct {
	place
	words []word // the first is its name
	block []*directive
}

// A word keeps its spelling, so that a changed line differs only where it must.
type word struct{ text, spelled string }

func (d *directive) name() string { return d.words[0].text }

// arg returns an argument, counted from 1, or nothing.
func (d *directive) arg(i int) string {
	if d == nil || i >= len(d.words) {
		return ""
	}
	return d.words[i].text
}

var dumpHeading = regexp.MustCompile(`(?m)^# configuration file (.+):\n`)

// parseNginx reads a configuration file, or the output of nginx -T.
func (c *Config) parseNginx(path, text string) (top []*directive, err error) {
	in := &includer{config: c}
	if headings := dumpHeading.FindAllStringSubmatchIndex(text, -1); headings != nil {
		in.dump = map[string]string{}
		for i, end := len(headings)-1, len(text); i >= 0; i, end = i-1, headings[i][0] {
			path = filepath.Clean(text[headings[i][2]:headings[i][3]])
			in.dump[path] = text[headings[i][1]:end]
		}
		text = in.dump[path]
	}
	in.folder = filepath.Dir(path)
	err = in.enter(place{path, 1}, path, func() error {
		top, err = (&nginxParser{includer: in, place: place{path, 1}, rest: text}).block(nil, 0)
		return err
	})
	return top, err
}

type nginxParser struct {
	*includer
	place
	rest string
}

const (
	deepestBlock = 100
	unended      = `this directive does not end; add a ";"`
)

var (
	// followedName matches directives that would be missed if the one before ran on into them.
	followedName = regexp.MustCompile(`^(?:(?:proxy|fastcgi|uwsgi|scgi)_(?:cache\w*|pass)|location|access_log|log_format|include)$`)
	singleName   = regexp.MustCompile(`^(?:(?:proxy|fastcgi|uwsgi|scgi)_(?:cache|cache_key|cache_min_uses|pass)|include)$`)
	statusCode   = regexp.MustCompile(`^(?:\d{3}|any)$`)
)

// hasItsArguments checks the directives that are read, so that none takes in the next one's text.
func (d *directive) hasItsArguments() bool {
	switch {
	case !followedName.MatchString(d.name()):
		return true
	case strings.HasSuffix(d.name(), "_cache_path"):
		return len(d.words) > 2
	case strings.HasSuffix(d.name(), "_cache_valid"):
		return len(d.words) > 1 && !slices.ContainsFunc(d.words[1:len(d.words)-1], func(w word) bool { return !statusCode.MatchString(w.text) })
	}
	return len(d.words) == 2 || !singleName.MatchString(d.name())
}

// block reads directives up to the brace that closes the opener, or without one to the end.
func (p *nginxParser) block(opener *directive, depth int) (block []*directive, err error) {
	for {
		d, end, err := p.statement()
		switch {
		case err != nil:
			return nil, err
		case len(d.words) > 0 && (end == 0 || end == '}'):
			return nil, d.errorf(unended)
		case end == ';' && len(d.words) > 0 && !d.hasItsArguments():
			return nil, d.errorf(`%s does not take these arguments; is a ";" missing?`, d.name())
		case end == 0 && opener != nil:
			return nil, opener.errorf(`this block is not closed; add a "}"`)
		case end == 0, end == '}' && opener != nil:
			return block, nil
		case len(d.words) == 0:
			return nil, p.errorf(`"%c" is not expected here; remove it`, end)
		case end == '{' && depth == deepestBlock:
			return nil, p.errorf("blocks are nested over %d deep; close some", deepestBlock)
		case end == '{' && strings.HasSuffix(d.name(), "_by_lua_block"):
			err = p.skipLua(d)
		case end == '{':
			d.block, err = p.block(d, depth+1)
		case d.name() == "include":
			err = p.include(d.place, d.arg(1), func(path, text string) error {
				more, err := (&nginxParser{includer: p.includer, place: place{path, 1}, rest: text}).block(nil, depth)
				block = append(block, more...)
				return err
			})
		}
		if err != nil {
			return nil, err
		}
		block = append(block, d)
	}
}

// statement reads words up to a semicolon or a brace, which it returns, or 0 at the end.
func (p *nginxParser) statement() (d *directive, end byte, err error) {
	d = new(directive)
	for p.rest != "" {
		switch next := p.rest[0]; next {
		case ' ', '\t', '\r', '\n':
			p.take(1)
		case '#':
			comment, _, _ := strings.Cut(p.rest, "\n")
			p.take(len(comment))
		case ';', '{', '}':
			p.take(1)
			return d, next, nil
		default:
			if len(d.words) == 0 {
				d.place = p.place
			}
			line := p.line
			w, err := p.word()
			if err != nil {
				return nil, 0, err
			}
			if line > d.line && followedName.MatchString(w.spelled) {
				return nil, 0, d.errorf(unended)
			}
			d.words = append(d.words, w)
		}
	}
	return d, 0, nil
}

func (p *nginxParser) take(length int) (taken string) {
	taken, p.rest = p.rest[:length], p.rest[length:]
	p.line += strings.Count(taken, "\n")
	return taken
}

var (
	quotedWord = regexp.MustCompile(`(?s)^(?:"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*')`)
	bareWord   = regexp.MustCompile(`(?s)^(?:\\.|\$\{|[^ \t\r\n;{])+`)
	unescape   = strings.NewReplacer(`\"`, `"`, `\'`, `'`, `\\`, `\`, `\t`, "\t", `\r`, "\r", `\n`, "\n").Replace
)

func (p *nginxParser) word() (word, error) {
	if p.rest[0] != '"' && p.rest[0] != '\'' {
		spelled := p.take(len(bareWord.FindString(p.rest)))
		return word{unescape(spelled), spelled}, nil
	}
	spelled := p.take(len(quotedWord.FindString(p.rest)))
	if spelled == "" {
		return word{}, p.errorf("a quote is not closed; close it")
	}
	return word{unescape(spelled[1 : len(spelled)-1]), spelled}, nil
}

// luaToken finds a brace, or a string or a comment in which braces do not count.
var luaToken = regexp.MustCompile(`[{}]|(?s:(?:--)?\[=*\[.*?\]=*\])|--.*|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'`)

func (p *nginxParser) skipLua(opener *directive) error {
	for depth := 1; depth > 0; {
		at := luaToken.FindStringIndex(p.rest)
		if at == nil {
			return opener.errorf(`this block is not closed; add a "}"`)
		}
		depth += map[string]int{"{": 1, "}": -1}[p.take(at[1])[at[0]:]]
	}
	return nil
}
