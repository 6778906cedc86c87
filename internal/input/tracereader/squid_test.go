package tracereader

import "testing"

var squidCases = []logCase{
	{
		name: "native",
		text: `1700000000.250    180 192.0.2.1 TCP_MISS/200 411 GET http://a.example/x - HIER_DIRECT/192.0.2.9 text/html
1700000001.000      0 192.0.2.1 TCP_MEM_HIT/200 411 GET http://a.example/x ann HIER_NONE/- text/html
1700000002.250     12 2001:db8::1 TCP_REFRESH_UNMODIFIED/304 90 GET http://a.example/x - HIER_DIRECT/192.0.2.9 -
1700000003.250   9000 192.0.2.1 TCP_TUNNEL/200 5000 CONNECT a.example:443 - HIER_DIRECT/192.0.2.9 -
1700000003.250      0 192.0.2.1 TCP_MISS_ABORTED/000 0 GET http://a.example/y - HIER_NONE/- -
1700000004.250      1 192.0.2.1 TCP_HIT/200 7 GET http://a.example/two words - NONE/- text/plain
1700000005.250     40 192.0.2.1 TCP_MISS/200 8 GET http://a.example/cut
`,
		rows: []string{
			"http://a.example/x 411 fetch=180ms", "http://a.example/x 411 @0.75 fetch=180ms", "http://a.example/x 411 @2 fetch=180ms",
			"http://a.example/two words 7 @4", "http://a.example/cut 8 @5 fetch=40ms",
		},
		start: "2023-11-14T22:13:20.25Z", skipped: "1 method is not GET, 1 status 0",
	},
	{
		name: "queries cut by Squid", text: "1.0 0 192.0.2.1 TCP_HIT/200 7 GET http://a.example/q? - NONE/- -",
		rows: []string{"http://a.example/q? 7"}, warning: "strip_query_terms off",
	},
	{name: "a bad size", text: "1.0 0 192.0.2.1 TCP_HIT/200 7x GET /", opts: Options{Format: "squid"}, err: `line 1: "7x" is not a size`},
}

func TestSquid(t *testing.T) { checkLogs(t, "squid", squidCases) }
func FuzzSquid(f *testing.F) { fuzzLogs(f, "squid", squidCases) }
