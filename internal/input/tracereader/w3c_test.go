package tracereader

import (
	"strings"
	"testing"
)

const w3cPlain = "#Fields: cs-method cs-uri-stem sc-status sc-bytes cs(User-Agent) s-port\n"

var w3cCases = []logCase{
	{
		name: "CloudFront",
		text: "#Version: 1.0\n#Fields: date time sc-bytes cs-method cs(Host) cs-uri-stem sc-status cs-uri-query x-edge-result-type time-taken\n" +
			strings.ReplaceAll(`2024-03-01 10:00:00 900 GET d.example /a 200 - Miss 0.120
2024-03-01 10:00:01 900 GET d.example /a 200 - Hit 0.001
2024-03-01 10:00:02 300 GET d.example /a 200 v=2 Hit 0.001
2024-03-01 10:00:03 0 GET d.example /a 000 - Error 0.001
`, " ", "\t"),
		rows:  []string{"d.example/a 900 fetch=120ms", "d.example/a 900 @1 fetch=120ms", "d.example/a?v=2 300 @2"},
		start: "2024-03-01T10:00:00Z", skipped: "1 status 0",
	},
	{
		name: "IIS with fields that move",
		text: `#Software: Microsoft Internet Information Services 10.0
#Fields: date time cs-method cs-uri-stem sc-status sc-bytes time-taken
2024-03-01 10:00:00 GET /a 200 10 15
#Date: 2024-03-01 10:00:05
#Fields: time-taken SC-BYTES sc-status s-port cs-uri-stem cs-method time date
20 11 200 80 /b GET 10:00:05 2024-03-01
1 99 304 80 /a GET 10:00:06 2024-03-01
`,
		rows: []string{"/a 10 fetch=15ms", "/b 11 @5 fetch=20ms", "/a 10 @6 fetch=15ms"},
	},
	{
		name: "quoted strings, and time-taken of an unknown unit",
		text: "#Fields: cs(User-Agent) cs-method cs-uri sc-status bytes time-taken\n" + `"a ""b"" c" GET /a?x 200 5 3` + "\n" + `"open GET /b 200 6 3`,
		rows: []string{"/a?x 5", "/b 6"},
	},
	{name: "no sizes", text: "#Fields: cs-method cs-uri-stem sc-status\nGET /a 304\nGET /a 200", rows: []string{"/a 1", "/a 1"}, warning: "no sc-bytes"},
	{
		name: "sizes that stop", text: w3cPlain + "GET /a 200 5 - 80\n#Fields: cs-method cs-uri-stem sc-status\nGET /a 200\nGET /b 200",
		rows: []string{"/a 5", "/a 5"}, skipped: "1 size not known yet", warning: "a later #Fields has no sc-bytes",
	},
	{name: "a header without lines", text: "#Fields: cs-method cs-uri-stem\n" + w3cPlain + "GET /a 200 5 - 80", rows: []string{"/a 5"}},
	{name: "no statuses", text: "#Fields: cs-method cs-uri-stem sc-bytes\nGET /a 5", rows: []string{"/a 5"}, warning: "no sc-status"},
	{name: "cut after the size", text: w3cPlain + "GET /a 200 5 Moz", rows: []string{"/a 5"}},
	{name: "cut in the size", text: w3cPlain + "GET /a 200 5", err: "line 2"},
	{name: "a space too many", text: w3cPlain + "GET /a 200 200 5 - 80", err: "has 7 fields, and #Fields names 6"},
	{name: "no URLs", text: "#Fields: date sc-status\n2024-03-01 200", err: "line 1: #Fields names no URL"},
	{name: "lines before the header", text: "GET /a 200 5 - 80\n" + w3cPlain + "GET /a 200 5 - 80", err: "before any #Fields"},
}

func TestW3C(t *testing.T) { checkLogs(t, "w3c", w3cCases) }
func FuzzW3C(f *testing.F) { fuzzLogs(f, "w3c", w3cCases) }
