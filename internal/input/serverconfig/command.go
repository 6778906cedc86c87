package serverconfig

import (
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
)

// An argument is a word of a command line.
type argument struct {
	place
	text string
}

var (
	shellWord    = regexp.MustCompile(`(?s)^(?:\\.|"(?:\\.|[^"\\])*"|'[^']*'|[^\s\x00"'\\])+`)
	assignment   = regexp.MustCompile(`(?s)^([A-Za-z_]\w*)=(.*)`)
	withoutQuote = strings.NewReplacer("\\\n", " ", `"`, "", "'", "").Replace
)

// shellLines splits text into commands, and those into words without their quotes.
func shellLines(file, text string) (lines [][]argument, err error) {
	at, line := place{file, 1}, []argument(nil)
	for text += "\n"; text != ""; {
		length := 1
		switch next := text[0]; {
		case next == '#' || next == ';' && line == nil:
			length = strings.IndexByte(text, '\n')
			if line != nil && strings.TrimSpace(text[:length]) != "" && line[len(line)-1].line < at.line {
				length++ // systemd allows a comment among continued lines.
			}
		case strings.HasPrefix(text, "\\\n"):
			length = 2
		case next == '\n' && line != nil:
			lines, line = append(lines, line), nil
		case strings.IndexByte(" \t\r\n\f\x00", next) < 0:
			if line == nil && strings.HasPrefix(text, "Description=") { // Its apostrophes are no quotes.
				length = strings.IndexByte(text, '\n')
				break
			}
			if length = len(shellWord.FindString(text)); length == 0 {
				return nil, at.errorf("a quote is not closed; close it")
			}
			line = append(line, argument{at, strings.TrimSpace(withoutQuote(text[:length]))})
		}
		at.line, text = at.line+strings.Count(text[:length], "\n"), text[length:]
	}
	if line != nil {
		lines = append(lines, line)
	}
	return lines, nil
}

// arguments finds a program's arguments in a command line, a unit file, a file
// of options, or a file of variables such as DAEMON_OPTS. It also returns the variables.
func (c *Config) arguments(file, text, program string) (args []argument, variables map[string]argument, err error) {
	lines, err := shellLines(file, text)
	if err != nil {
		return nil, nil, err
	}
	variables = map[string]argument{}
	assign := func(word argument) {
		if parts := assignment.FindStringSubmatch(word.text); parts != nil {
			variables[parts[1]] = argument{word.place, parts[2]}
		}
	}
	var command, loose []argument
	for _, line := range lines {
		first := line[0].text
		line[0].text = strings.TrimPrefix(strings.TrimPrefix(first, "Environment="), "ExecStart=")
		named := slices.IndexFunc(line, func(a argument) bool { return path.Base(a.text) == program })
		switch {
		case strings.HasPrefix(first, "-"):
			loose = append(loose, line...)
		case strings.HasPrefix(first, "ExecStart="): // The last one holds.
			command = line[max(named, 0)+1:]
		case assignment.MatchString(first) || first == "export":
			for _, word := range line {
				assign(word)
			}
		case named >= 0 && len(line) > named+1:
			command = line[named+1:]
		}
	}
	if command == nil {
		for _, name := range []string{"DAEMON_OPTS", "VARNISHD_PARAMS", "OPTIONS"} {
			if value, found := variables[name]; found {
				command = append(command, value)
			}
		}
	}
	for _, word := range append(command, loose...) {
		expanded := os.Expand(word.text, func(name string) string {
			value, found := variables[name]
			if !found {
				c.warn(word.place, "a variable is not set in this file, so any settings in it are not known; give the running command line, from ps")
			}
			return value.text
		})
		for text := range strings.FieldsSeq(expanded) {
			args = append(args, argument{word.place, text})
		}
	}
	return args, variables, nil
}

// eachOption visits the wanted options and their values, as in -m 64, -m64 and --memory-limit=64.
// Letters lists them, and long gives the letter of each long name.
func eachOption(args []argument, letters string, long map[string]byte, visit func(at place, letter byte, value string) error) error {
	for i := 0; i < len(args); i++ {
		arg := args[i]
		var letter byte
		var value string
		if name, isLong := strings.CutPrefix(arg.text, "--"); isLong {
			name, value, _ = strings.Cut(name, "=")
			letter = long[name]
		} else if len(arg.text) > 1 && arg.text[0] == '-' {
			letter, value = arg.text[1], arg.text[2:]
		}
		if strings.IndexByte(letters, letter) < 0 {
			continue
		}
		if value == "" {
			if i++; i == len(args) || strings.HasPrefix(args[i].text, "-") {
				return arg.errorf("-%c has no value; give it one", letter)
			}
			value = args[i].text
		}
		if err := visit(arg.place, letter, value); err != nil {
			return err
		}
	}
	return nil
}
