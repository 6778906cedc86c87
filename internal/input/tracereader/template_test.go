package tracereader

import (
	"strings"
	"testing"
)

func TestLogFormat(t *testing.T) {
	format := func(text string) Options { return Options{LogFormat: text} }
	const lengthFirst = `$remote_addr - $remote_user [$time_local] "$request" $status $request_length $body_bytes_sent`
	good := clfLog(`"GET /a HTTP/1.1" 200 80 5`)
	checkLogs(t, "log-format", []logCase{
		{name: "the size second", opts: format(lengthFirst), text: good + clfLog(`"POST /a HTTP/1.1" 200 80 1`), rows: []string{"/a 5"}, skipped: "1 method is not GET", start: "1995-07-01T04:00:01Z"},
		{name: "in Docker's JSON", opts: format(lengthFirst), text: `{"log":` + asJSON(good) + `}`, rows: []string{"/a 5"}},
		{name: "behind syslog", opts: format(lengthFirst), text: "Jul  1 00:00:01 web nginx: " + good, rows: []string{"/a 5"}},
		{
			name: "a host, upstreams and a transfer cut short",
			opts: format("log_format x '$msec $host $request_method $uri$is_args$args $status '\n  '$bytes_sent $upstream_response_time $upstream_cache_status \"$request_completion\"';"),
			text: "1.5 127.0.0.1 GET /a b?c 200 5 0.1, 0.2 : 0.3 MISS \"OK\"\n2.5 127.0.0.1 GET /a b?c 200 2 - HIT \"\"\n",
			rows: []string{"127.0.0.1/a b?c 5 fetch=600ms", "127.0.0.1/a b?c 5 @1 fetch=600ms"},
		},
		{
			name: "JSON with names of its own", opts: format(`log_format j escape=json '{"a":"$request","b":$status,' '"c":$body_bytes_sent,"d":"$http_user_agent"}';`),
			text: `{"a":"GET /a HTTP/1.1","b":200,"c":5,"d":"x\",\"y"}`, rows: []string{"/a 5"},
		},
		{
			name: "Apache", opts: format(`LogFormat "%h %l %u %t \"%r\" %s %>s %I %b %{Host}i %X" mine`),
			text: clfLog(`"GET /a HTTP/1.1" 302 200 80 5 a.example +`, `"GET /a HTTP/1.1" 200 200 80 2 a.example X`), rows: []string{"a.example/a 5", "a.example/a 5"},
		},
		{
			name: "varnishncsa", opts: format(`varnishncsa -a -w /var/log/v.log -F '%{%Y-%m-%d %H:%M:%S}t %m %{Host}i%U%q %s %b %{Varnish:handling}x %{Varnish:side}x'`),
			text: "2024-03-01 10:00:00 GET a.example/a?b 200 5 miss c\n2024-03-01 10:00:00 GET a.example/a?b 200 5 - b\n",
			rows: []string{"a.example/a?b 5"}, skipped: "1 subrequest", start: "2024-03-01T10:00:00Z",
		},
		{name: "a key of its own", opts: Options{LogFormat: "$my_key $my_size", Columns: "key=my_key,size=my_size"}, text: "k 5\n", rows: []string{"k 5"}},
		{name: "no status", opts: format(`"$request" $bytes_sent`), text: `"GET /a HTTP/1.1" 5`, rows: []string{"/a 5"}, warning: "no field for the status"},
		{
			name: "one line in a hundred", opts: format(lengthFirst), text: strings.Repeat(good, 99) + "oops\n",
			rows: strings.Split(strings.Repeat("/a 5,", 98)+"/a 5", ","), skipped: "1 malformed", warning: "line 100: it stops matching at column 1",
		},
		{
			name: "a field too few", opts: format(lengthFirst), text: good + clfLog(`"GET /a HTTP/1.1" 200 5 "-"`),
			err: `1 of 2 lines do not match --log-format, which is more than 1%. The first is line 2: it stops matching at column 68, where the format has '$body_bytes_sent' and the line has "\"-\""`,
		},
		{name: "no URL", opts: format("$remote_addr $status"), err: "none of its fields (remote_addr, status) is known to hold the URL"},
		{name: "eaten by the shell", opts: format(` - [] "" `), err: "single quotes"},
		{name: "beside a format", opts: Options{LogFormat: "%r", Format: "clf"}, err: "leave one of them out"},
	})
	checkLogs(t, "clf", []logCase{{name: "offered", text: good, rows: []string{"/a 80"}, warning: "such as 80 and 5, and the first was taken for the size; to confirm or change that, paste the server's format into --log-format"}})
}
