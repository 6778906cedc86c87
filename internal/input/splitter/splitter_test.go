package splitter

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

// spelled lists the fields that a line has, as name=value.
func spelled(s Splitter, line string) string {
	fields, err := Whole(s)([]byte(line))
	if err != nil {
		return err.Error()
	}
	var pairs []string
	for at, field := range fields {
		if field != nil {
			pairs = append(pairs, s.Names()[at]+"="+string(field))
		}
	}
	return strings.Join(pairs, "|")
}

func learnt(syntax Syntax, line string) *Records { return Learn(syntax, [][]byte{[]byte(line)}) }

func TestRecords(t *testing.T) {
	for _, c := range []struct {
		syntax     Syntax
		line, want string
	}{
		{JSON, ` { "a" : "x\"\u0026" , "b":{"c":1.5,"d":[{"e":"]"}],"f":null},"g":"","h":{}} `, `a=x"&|b.c=1.5|g=`},
		{JSON, `{"a\u0062":true,"c":"\\"}`, `ab=true|c=\`},
		{JSON, `{"a":1,}`, `"{\"a\":1,}" is not JSON from column 8 on`},
		{JSON, `{"a":[1`, `"{\"a\":[1" stops inside its JSON object`},
		{Logfmt, `INFO "a=b c" d="e \"f\" g" h= i=j=k`, `d=e "f" g|h=|i=j=k`},
		{Logfmt, `a="b`, `in "a=\"b", a quote is not closed`},
		{LTSV, "a:b:c d\te:\t", "a=b:c d|e="},
		{LTSV, "a:b\tc", `in "a:b\tc", "c" is not label:value`},
	} {
		if got := spelled(learnt(c.syntax, c.line), c.line); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", c.line, got, c.want)
		}
	}
}

func TestOrderOfFieldsMayChange(t *testing.T) {
	split := Whole(learnt(JSON, `{"a":0,"ab":0}`))
	for line, want := range map[string]string{`{"a":1,"ab":2}`: "[1 2]", `{"ab":3,"a":4}`: "[4 3]", `{"abc":5,"A":6}`: "[6 ]"} {
		for range 2 {
			if fields, err := split([]byte(line)); err != nil || fmt.Sprintf("%s", fields) != want {
				t.Errorf("%s: %s, %v", line, fields, err)
			}
		}
	}
}

var templateCases = []struct{ format, line, want string }{
	{`$a - $remote_user [$time_local] "$request"`, `x - Ann Lee [1/Mar/2024:10:00:00 +0000] "GET /\"q\" HTTP/1.1"`, `a=x|remote_user=Ann Lee|time_local=1/Mar/2024:10:00:00 +0000|request=GET /\"q\" HTTP/1.1`},
	{"# mine\nlog_format main escape=json '$status '  # so far\n \"${a}x\\t$b\"; access_log x;", "200 ax\tb", "status=200|a=a|b=b"},
	{`main '$a "$b"';`, `1 "2"`, "a=1|b=2"},
	{`"$a" "$b"`, `"1" "2"`, "a=1|b=2"},
	{`"%h \"%r\"" common`, `x "GET /"`, "remote_addr=x|request=GET /"},
	{"CustomLog logs/a \"%v \\\n%{msec}t 100%%\"", "a 5 100%", "server_name=a|time_ms=5"},
	{`%!200,304{Referer}i %{X-Cache}o`, "a b", "http_referer=a|sent_http_x_cache=b"},
	{`$http_user_agent $host $time_local $request $status`, "a b c d 1/Mar/2024:10:00:00 +0000 GET /a b HTTP/1.1 200", "http_user_agent=a b c|host=d|time_local=1/Mar/2024:10:00:00 +0000|request=GET /a b HTTP/1.1|status=200"},
	{`$upstream_status $status $upstream_addr`, "502, 200 304 a:1 : b:2", "upstream_status=502, 200|status=304|upstream_addr=a:1 : b:2"},
	{`$scheme://$host$request_uri $a$b`, "http://a/b cd", "scheme=http|url=a/b"},
	{`[$a] $status`, "é] 200", `it stops matching at column 1, where the format has '[' and the line has "é] 200"`},
	{`$host $status $a`, "é 20 b", `it stops matching at column 3, where the format has '$status $a' and the line has "20 b"`},
	{`$status$body_bytes_sent`, "", "nothing separates the fields of $status$body_bytes_sent"},
	{`log_format main '$a`, "", "a quote is not closed"},
	{`%h %`, "", "is no field"},
	{"$a\n$b", "", "line break"},
}

func TestTemplates(t *testing.T) {
	for _, c := range templateCases {
		template, err := ParseTemplate(c.format)
		if err != nil && (c.line != "" || !strings.Contains(err.Error(), c.want)) {
			t.Errorf("%s: %v", c.format, err)
		} else if err == nil && spelled(template, c.line) != c.want {
			t.Errorf("%s:\n got %s\nwant %s", c.format, spelled(template, c.line), c.want)
		}
	}
}

func TestMatchingGivesUp(t *testing.T) {
	template, err := ParseTemplate(strings.Repeat("$a ", 40) + "$status")
	if err != nil {
		t.Fatal(err)
	}
	if got := spelled(template, strings.Repeat("x ", 5000)); !strings.Contains(got, "stops matching") {
		t.Errorf("got %.100s", got)
	}
}

// FuzzTemplate checks that the fields of a line that matches are pieces of it, in order.
func FuzzTemplate(f *testing.F) {
	for _, c := range templateCases {
		f.Add(c.format, c.line)
	}
	f.Fuzz(func(t *testing.T, format, line string) {
		template, err := ParseTemplate(format)
		if err != nil {
			return
		}
		fields, _ := Whole(template)([]byte(line))
		for _, field := range fields {
			_, rest, found := strings.Cut(line, string(field))
			if line = rest; !found {
				t.Fatalf("%q is not in what is left of the line", field)
			}
		}
	})
}

// FuzzJSON holds the splitter to the standard library, on what that accepts.
func FuzzJSON(f *testing.F) {
	f.Add(`{"a":"x\"\u0026","b":{"c":1.5,"d":[{"e":"]"}]},"f":null}`)
	f.Fuzz(func(t *testing.T, line string) {
		records := learnt(JSON, line)
		fields, err := Whole(records)([]byte(line))
		var object map[string]json.RawMessage
		if json.Unmarshal([]byte(line), &object) != nil || object == nil || !utf8.ValidString(line) {
			return
		}
		if err != nil {
			t.Fatal(err)
		}
		var want string
		if at := records.Column("a"); json.Unmarshal(object["a"], &want) == nil && want != "" && !strings.ContainsRune(want, utf8.RuneError) &&
			!strings.Contains(line, "A") && !strings.Contains(line, `\u0041`) && len(line) < mostMembers && (at < 0 || string(fields[at]) != want) {
			t.Errorf("a is %q, and the fields are %q", want, fields)
		}
	})
}

// FuzzSplitters checks that each gives a field for every name, or an error.
func FuzzSplitters(f *testing.F) {
	for _, line := range []string{
		`a=b c="d e"`, "a:b\tc:d", `1.5 20 ::1 TCP_HIT/200 5 GET /a - NONE/- -`, `"a ""b""" c`,
		`a.example 192.0.2.1 - - [01/Mar/2024:10:00:00 +0000] "GET /a HTTP/1.1" 200 5 "-" "x" urt=0.1, 0.2 HIT`,
	} {
		f.Add(line, line)
	}
	f.Fuzz(func(t *testing.T, first, line string) {
		all := []Splitter{learnt(JSON, first), learnt(Logfmt, first), learnt(LTSV, first), Squid{}, &W3C{Fields: []string{"a", "b", "c"}}, LearnCLF([][]byte{[]byte(first)})}
		for _, s := range all {
			if fields, err := Whole(s)(slices.Clip([]byte(line))); err == nil && len(fields) != len(s.Names()) {
				t.Errorf("%T gave %d fields for %d names", s, len(fields), len(s.Names()))
			}
		}
	})
}
