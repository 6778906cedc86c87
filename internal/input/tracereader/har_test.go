package tracereader

import (
	"fmt"
	"strings"
	"testing"
)

func harWith(entries ...string) string {
	return "{\n  \"log\": {\n    \"version\": \"1.2\", \"pages\": [{\"entries\": 1}],\n    \"entries\": [\n" + strings.Join(entries, ",\n") + "\n], \"comment\": \"\"}}\n"
}

func harRequest(second int, method, url string, status, content, body int) string {
	return fmt.Sprintf(`{"startedDateTime": "2024-03-01T11:00:%02d.500+01:00", "time": 42.5, "timings": {"blocked": 2.5},
		"request": {"method": %q, "url": %q}, "response": {"status": %d, "bodySize": %d, "content": {"size": %d, "text": "x"}}}`,
		second, method, url, status, body, content)
}

var (
	harOne   = harWith(harRequest(0, "GET", "https://a.example/", 200, 5, 5))
	harCases = []logCase{
		{
			name: "out of order",
			text: harWith(
				harRequest(2, "GET", "https://a.example/", 304, 0, 0),
				harRequest(0, "GET", "https://a.example/#top", 200, 900, 300),
				harRequest(3, "GET", "https://a.example/dropped", 200, 0, 70),
				harRequest(4, "GET", "https://a.example/cached", 200, 80, 0),
				harRequest(5, "GET", "https://a.example/unknown", 200, -1, -1),
				harRequest(5, "POST", "https://a.example/", 200, 1, 1),
				harRequest(5, "GET", "data:image/png;base64,AAAA", 200, 3, 0)),
			rows: []string{
				"https://a.example/ 900 fetch=40ms", "https://a.example/ 900 @2 fetch=40ms",
				"https://a.example/dropped 70 @3 fetch=40ms", "https://a.example/cached 80 @4",
			},
			start: "2024-03-01T10:00:00.5Z", skipped: "1 size not known yet, 1 method is not GET, 1 not fetched over HTTP",
		},
		{name: "on one line", text: "\ufeff" + strings.Join(strings.Fields(harOne), ""), rows: []string{"https://a.example/ 5 fetch=40ms"}},
		{
			name: "URLs that are not UTF-8",
			text: strings.NewReplacer("X", "\xe9", "Y", "\xe8").Replace(harWith(harRequest(0, "GET", "/X", 200, 5, 5), harRequest(0, "GET", "/Y", 200, 5, 5))),
			rows: []string{"/\xe9 5 fetch=40ms", "/\xe8 5 fetch=40ms"},
		},
		{name: "cut in an entry", text: harOne[:200], err: "truncated after entry 0"},
		{name: "cut at the end", text: strings.TrimSuffix(harOne, "}\n"), err: "truncated after entry 1"},
		{name: "two in one file", text: harOne + harOne, err: "--concat"},
		{name: "no response", text: harWith(`{"request": {"method": "GET", "url": "/"}}`), err: "entry 1: request.method, request.url or response.status is missing"},
		{name: "a size that is text", text: strings.Replace(harOne, `"size": 5`, `"size": "5x"`, 1), err: "entry 1"},
		{name: "no entries", text: `{"log": {"version": "1.2"}}`, err: "no list at log.entries"},
	}
)

func TestHAR(t *testing.T) { checkLogs(t, "har", harCases) }
func FuzzHAR(f *testing.F) { fuzzLogs(f, "har", harCases) }
