package splitter

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
)

// apacheDirective matches %>s, %{Host}i and %!200,304{Referer}i, with the conditions, the argument and the letter as groups.
var apacheDirective = regexp.MustCompile(`^%([!<>,\d]*)(?:\{([^}]*)\})?[<>]?(\^t[io]|\^FB|[A-Za-z%])`)

// apacheNames gives the letters that take no argument nginx's names. varnishncsa has a part of them.
var apacheNames = map[string]string{
	"a": "remote_addr", "h": "remote_addr", "u": "remote_user", "r": "request", "m": "request_method", "U": "uri", "q": "query_string",
	"H": "server_protocol", "v": "server_name", "V": "host", "p": "server_port", "s": "status_code", "b": "body_bytes_sent", "B": "body_bytes_sent",
	"O": "bytes_sent", "I": "request_length", "S": "_number", "D": "_number", "T": "_number", "X": "connection_status",
}

var varnishNames = map[string]string{"varnish:handling": "cache_status", "varnish:hitmiss": "cache_result", "varnish:side": "varnish_side"}

func (b *patternBuilder) addApache(format string) error {
	for {
		text, _, found := strings.Cut(format, "%")
		if b.addText(text); !found {
			return nil
		}
		parts := apacheDirective.FindStringSubmatch(format[len(text):])
		if parts == nil {
			return fmt.Errorf("%.12q is no field of an Apache or varnishncsa format; a per cent sign is written twice", format[len(text):])
		}
		spelled, argument, letter := parts[0], parts[2], parts[3]
		format = format[len(text)+len(spelled):]
		switch {
		case letter == "%":
			b.addText("%")
		case letter == "t" && argument == "":
			b.addText("[")
			b.addField(namedSlot("time_local", spelled))
			b.addText("]")
		case letter == "t":
			b.addField(apacheTime(argument, spelled))
		default:
			s := namedSlot(apacheName(spelled, strings.ToLower(argument), letter), spelled)
			s.name = strings.TrimPrefix(s.name, "_number")
			b.addField(s)
		}
	}
}

func apacheName(spelled, argument, letter string) string {
	header := strings.ReplaceAll(argument, "-", "_")
	switch letter {
	case "i":
		return "http_" + header
	case "o":
		return "sent_http_" + header
	case "x", "e", "n":
		return cmp.Or(varnishNames[argument], header)
	case "s":
		// The final status, of a request that was redirected within the server, is the one that the client saw.
		if strings.Contains(spelled, ">") {
			return "status"
		}
	}
	return apacheNames[letter]
}

var (
	strftimeHour = regexp.MustCompile(`%[HITRXrc]`)
	strftimeDay  = regexp.MustCompile(`%[deFDxc]`)
	// strftimeSpaces spells out the directives that hold spaces.
	strftimeSpaces = strings.NewReplacer("%c", "%a %b %e %T %Y", "%r", "%T %p")
)

func apacheTime(argument, spelled string) slot {
	argument = strings.TrimPrefix(strings.TrimPrefix(argument, "begin:"), "end:")
	if name, isNumber := map[string]string{"sec": "time_s", "%s": "time_s", "msec": "time_ms", "usec": "time_us"}[argument]; isNumber {
		return namedSlot(name, spelled)
	}
	s := slot{spelled: spelled, kind: moment, spaces: strings.Count(strftimeSpaces.Replace(argument), " ")}
	switch {
	case strftimeHour.MatchString(argument):
		s.name = "time"
	case strftimeDay.MatchString(argument):
		s.name = "date"
	default:
		s.kind = anyText
	}
	return s
}
