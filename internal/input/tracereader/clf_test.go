package tracereader

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
)

// clfLog puts a client and a time before each line, and what comes before a | in place of the client.
func clfLog(lines ...string) string {
	var log strings.Builder
	for _, line := range lines {
		before, request, found := strings.Cut(line, "|")
		if !found {
			before, request = "192.0.2.1 - -", line
		}
		fmt.Fprintf(&log, "%s [01/Jul/1995:00:00:01 -0400] %s\n", before, request)
	}
	return log.String()
}

const clfGet = `"GET /a HTTP/1.1" 200 5`

var clfCases = []logCase{
	{
		name: "statuses and methods",
		text: clfLog(`"GET /a HTTP/1.1" 304 0`, clfGet, `"GET /a HTTP/1.1" 304 -`, `"GET /a HTTP/1.1" 206 2`, `"GET /a HTTP/1.1" 200 -`,
			`"GET /a HTTP/1.1" 404 9`, `"HEAD /a HTTP/1.1" 200 0`, `"-" 408 -`, `"" 400 0`, `"\x16\x03\x01" 400 157`, `"GET /a HTTP/1.1" 200 0`, `"GET HTTP/1.1" 400 0`),
		rows:    []string{"/a 5", "/a 5", "/a 5", "/a 5", "/a 0"},
		start:   "1995-07-01T04:00:01Z",
		skipped: "4 method is not GET, 1 size not known yet, 1 status 404, 1 no URL", warning: "58.3% of the requests",
	},
	{
		name: "request lines",
		text: clfLog(`"GET /no-protocol" 200 1`, `"GET /a b.gif  HTTP/1.0" 200 2`, `"GET /a b" 200 3`, `"GET /q?x=\"y\" HTTP/2.0" 200 4`,
			`"GET /old"quote HTTP/1.0" 200 5`, `"GET /\" 200 9 HTTP/1.1" 200 6`, `"GET /dos\" 200 7`, `"GET /x\\" 200 8 "y" 200 9`,
			`"GET http://example.com/v HTTP/1.1" 200 9`, `"GET /[1]  HTTP/1.1" "200" "10"`),
		rows: []string{"/no-protocol 1", "/a b.gif 2", "/a b 3", `/q?x=\"y\" 4`, `/old"quote 5`, `/\" 200 9 6`, `/dos\ 7`, `/x\\ 8`, "http://example.com/v 9", "/[1] 10"},
	},
	{
		name: "trailing fields",
		text: clfLog(clfGet+` "-" "Mozilla/5.0 (X11)"`, clfGet+` "-" "unclosed`, clfGet+` "a" 200 77 "b" 0.012 TCP_HIT:NONE`, clfGet+"\t12"),
		rows: slices.Repeat([]string{"/a 5"}, 4),
	},
	{
		name: "virtual hosts",
		text: clfLog("a.example:443 192.0.2.1 - -|"+clfGet, "b.example 2001:db8::1 - bob|"+clfGet, "[2001:db8::2]:80 ::1 - -|"+clfGet,
			"192.0.2.9:80 192.0.2.1 - -|"+clfGet, `a.example 192.0.2.1 - -|"GET http://c.example/ HTTP/1.1" 200 5`,
			"Jul  1 00:00:01 web nginx[7]: a.example 192.0.2.1 - -|"+clfGet),
		rows: []string{"a.example:443/a 5", "b.example/a 5", "[2001:db8::2]:80/a 5", "192.0.2.9:80/a 5", "http://c.example/ 5", "a.example/a 5"},
	},
	{
		name: "words that are no virtual host",
		text: clfLog("192.0.2.1, 192.0.2.2 - -|"+clfGet, "192.0.2.1 192.0.2.2 - -|"+clfGet, "2001:db8::1 192.0.2.2 - -|"+clfGet,
			"client.example - Ann Lee|"+clfGet, `client.example - ""|`+clfGet, "Jul  1 00:00:01 web nginx: 192.0.2.1 - -|"+clfGet,
			"192.0.2.1 - [192.0.2.1] - -|"+clfGet, "unknown, 192.0.2.2 - -|"+clfGet, "client.example ann.lee -|"+clfGet,
			"2024-03-01T10:00:00.123Z stdout F 192.0.2.1 - -|"+clfGet),
		rows: slices.Repeat([]string{"/a 5"}, 10),
	},
	{
		name: "virtual hosts before other fields",
		text: clfLog("a.example 192.0.2.1 - Ann Lee|"+clfGet, "a.example 192.0.2.1, 192.0.2.2 - -|"+clfGet, "a.example 2001:db8::1|"+clfGet,
			`"a.example" 192.0.2.1 - -|`+clfGet, "access.log.1:a.example 192.0.2.1 - -|"+clfGet),
		rows: slices.Repeat([]string{"a.example/a 5"}, 5),
	},
	{name: "a virtual host in some lines", text: clfLog(clfGet, "a.example 192.0.2.1 - -|"+clfGet), rows: []string{"/a 5", "a.example/a 5"}, warning: "only some lines"},
	{name: "a host at the end", text: clfLog(clfGet+` "-" "curl" "a.example"`, clfGet+` "-" "curl" "b.example"`), rows: []string{"/a 5", "/a 5"}, warning: "a.example and b.example"},
	{name: "a labelled host", text: clfLog(clfGet+` host=a.example`, clfGet+` host=b.example`), rows: []string{"/a 5", "/a 5"}, warning: "a.example and b.example"},
	{name: "a host after the client", text: clfLog("192.0.2.1 a.example - -|"+clfGet, "192.0.2.1 b.example - -|"+clfGet), rows: []string{"/a 5", "/a 5"}, warning: "not in the keys"},
	{name: "sites as referrers", text: clfLog(clfGet+` "a.example" "curl"`, clfGet+` "b.example" "curl"`), rows: []string{"/a 5", "/a 5"}},
	{name: "Envoy", text: `[2024-03-01T10:00:00Z] "GET /a HTTP/1.1" 200 - 0 5`, err: `2 "GET /a HTTP/1.1", 3 "200", 4 "-", 5 "0", 6 "5"`},
	{name: "a host before the request", text: clfLog(`"a.example" ` + clfGet), err: "name them by number"},
	{name: "lighttpd", text: clfLog("192.0.2.1 a.example -|"+clfGet, "192.0.2.1 b.example:81 -|"+clfGet), rows: []string{"a.example/a 5", "b.example:81/a 5"}},
	{
		name: "time zones",
		text: `a - - [31/Dec/2023:23:59:59 +0000] ` + clfGet + "\n" + `a - - [01/Jan/2024:05:30:01 +0530] ` + clfGet + "\n" + `a - - [2023-12-31T16:00:03-08:00] ` + clfGet,
		rows: []string{"/a 5", "/a 5 @2", "/a 5 @4"},
	},
	{
		name: "an unreadable time", text: "a - - [never] " + clfGet + "\n" + clfLog(clfGet),
		rows: []string{"/a 5", "/a 5"}, start: "1995-07-01T04:00:01Z", warning: `line 1: "never" is not a time`,
	},
	{name: "no readable time", text: "a - - [never] " + clfGet, rows: []string{"/a 5"}, warning: "read without times"},
	{
		name: "upstream times", text: clfLog(clfGet+` rt=0.3 urt="0.250"`, clfGet+` rt=0.0 urt="-"`, `"GET /a HTTP/1.1" 304 0 urt="0.001"`, `"GET /b HTTP/1.1" 200 1 urt="0.1, 0.2"`),
		rows: []string{"/a 5 fetch=250ms", "/a 5 fetch=250ms", "/a 5 fetch=250ms", "/b 1 fetch=300ms"},
	},
	{
		name: "queries stripped", text: clfLog(`"GET /a?1 HTTP/1.1" 200 5`, `"GET /a?2 HTTP/1.1" 304 0`),
		opts: Options{StripQuery: true}, rows: []string{"/a 5", "/a 5"},
	},
	{name: "a long URL", text: clfLog(`"GET /` + strings.Repeat("x", 300_000) + `" 200 5`), rows: []string{"/" + strings.Repeat("x", 300_000) + " 5"}},
	{
		name: "one bad line in a hundred", text: "# a comment\n" + strings.Repeat(clfLog(clfGet), 98) + clfLog(`"GET /a HTTP/1.1" 200 1x`),
		rows: slices.Repeat([]string{"/a 5"}, 98), skipped: "1 comment, 1 malformed", warning: "line 100",
	},
	{name: "too many bad lines", text: clfLog(clfGet, `"GET /a HTT`), err: "line 2"},
	{name: "mostly noise", text: clfLog(clfGet) + strings.Repeat("PHP Warning\n", 4), err: "cannot be read as clf"},
	{name: "fields in another order", text: clfLog(`200 5 "GET /a HTTP/1.1"`, `200 5 "GET /b HTTP/1.1"`), err: "cannot be read as clf"},
}

func TestCLF(t *testing.T) { checkLogs(t, "clf", clfCases) }
func FuzzCLF(f *testing.F) { fuzzLogs(f, "clf", clfCases) }

func combinedLog(lines int) string {
	var log strings.Builder
	for i := range lines {
		stamp := time.Unix(17e8+int64(i/4), 0).UTC().Format("02/Jan/2006:15:04:05 -0700")
		fmt.Fprintf(&log, `www.example.com:443 192.0.2.%d - - [%s] "GET /images/%d.png HTTP/1.1" %d %d "-" "Mozilla/5.0 (X11; Linux x86_64)"`+"\n",
			i%250, stamp, i%1000, []int{200, 200, 200, 200, 304, 404, 200}[i%7], i%1000*31)
	}
	return log.String()
}

func loadLog(t testing.TB, log string) {
	t.Helper()
	if _, err := Load(t.Context(), Options{Stdin: strings.NewReader(log)}, "-"); err != nil {
		t.Fatal(err)
	}
}

func TestCLFAllocatesNothingForALine(t *testing.T) {
	const lines = 40_000
	short, long := combinedLog(lines), combinedLog(2*lines)
	more := testing.AllocsPerRun(1, func() { loadLog(t, long) }) - testing.AllocsPerRun(1, func() { loadLog(t, short) })
	if more > lines/100 {
		t.Errorf("%d more lines took %v more allocations", lines, more)
	}
}

func BenchmarkCLF(b *testing.B) {
	log := combinedLog(500_000)
	b.SetBytes(int64(len(log)))
	for b.Loop() {
		loadLog(b, log)
	}
}
