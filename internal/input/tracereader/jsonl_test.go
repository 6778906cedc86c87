package tracereader

import (
	"slices"
	"strings"
	"testing"
)

var jsonlCases = []logCase{
	{
		name: "Caddy among its other messages",
		text: `{"level":"info","ts":1700000000,"logger":"tls","msg":"starting"}
{"ts":1700000001.5,"logger":"http.handlers.reverse_proxy","request":{"method":"GET","host":"a.example","uri":"/a"},"duration":0.2,"status":200}
{"ts":1700000001.5,"logger":"http.log.access.log0","request":{"method":"GET","host":"a.example","uri":"/a?x=1\u0026y","headers":{"size":["9"]}},"bytes_read":3,"duration":0.25,"size":70,"status":200}
{"ts":1700000002,"logger":"http.log.access","request":{"method":"GET","host":"a.example","uri":"/a?x=1&y"},"duration":0.001,"size":0,"status":304}
`,
		rows:  []string{"a.example/a?x=1&y 70 fetch=250ms", "a.example/a?x=1&y 70 @0.5 fetch=250ms"},
		start: "2023-11-14T22:13:21.5Z", skipped: "2 not an access record",
	},
	{
		name: "nginx with a request line",
		text: `{"time_local":"01/Mar/2024:11:00:00 +0100","request":"GET /a b HTTP/1.1","status":"200","body_bytes_sent":"5","bytes_sent":"300","upstream_response_time":"0.020"}
{"time_local":"01/Mar/2024:11:00:01 +0100","request":"POST /a HTTP/1.1","status":"200","body_bytes_sent":"1","upstream_response_time":""}
{"time_local":"01/Mar/2024:11:00:02 +0100","request":"GET \/c HTTP/1.1","status":"200","body_bytes_sent":"6","upstream_response_time":"0.1, 0.2"}
{"time_local":"01/Mar/2024:11:00:02 +0100","request":"","status":"400","body_bytes_sent":"0"}`,
		rows: []string{"/a b 5 fetch=20ms", "/c 6 @2 fetch=300ms"}, start: "2024-03-01T10:00:00Z", skipped: "2 method is not GET",
	},
	{
		name: "nginx with the query apart",
		text: `{"request_method":"GET","http_host":"a.example","uri":"/a","args":"x=1","status":200,"bytes_sent":5}
{"request_method":"GET","http_host":"a.example","uri":"/a","args":"","status":200,"bytes_sent":6}`,
		rows: []string{"a.example/a?x=1 5", "a.example/a 6"},
	},
	{
		name: "Cloudflare",
		text: `{"ClientRequestHost":"a.example","ClientRequestMethod":"GET","ClientRequestURI":"/a","EdgeResponseBytes":50,"EdgeResponseStatus":200,"EdgeStartTimestamp":1700000000123456789,"OriginResponseDurationMs":80,"OriginResponseStatus":200}
{"ClientRequestHost":"a.example","ClientRequestMethod":"GET","ClientRequestURI":"/a","EdgeResponseBytes":50,"EdgeResponseStatus":200,"EdgeStartTimestamp":1700000001123456789,"OriginResponseDurationMs":0,"OriginResponseStatus":0}`,
		rows: []string{"a.example/a 50 fetch=80ms", "a.example/a 50 @1 fetch=80ms"}, start: "2023-11-14T22:13:20.123456789Z",
	},
	{
		name: "plain objects",
		text: `{"Key":"a","size":10,"time":0,"ttl":1.5,"fetch_ms":2}
{"key":18446744073709551615,"size":1e3,"time":1,"op":"SET","ttl":null}
{"key":"a","time":2,"op":"delete"}`,
		rows: []string{"a 10 fetch=2ms ttl=1.5s", "18446744073709551615 1000 @1 op=set", "a 0 @2 op=delete"},
	},
	{
		name: "a log saved by a data frame",
		text: "// exported\n" + `{"url":"/a","method":"GET","status":200.0,"size":5.0,"time":null}` + "\n" + `{"url":"/a","method":"GET","status":304.0,"size":null,"time":9}`,
		rows: []string{"/a 5", "/a 5"}, skipped: "1 comment", warning: `line 2: "" is not a time`,
	},
	{
		name: "Fluentd, whose host is the client",
		text: `{"host":"192.0.2.1","method":"GET","path":"/a","code":200,"size":5}` + "\n" + `{"host":"192.0.2.2","method":"GET","path":"/a","code":404,"size":9}`,
		rows: []string{"/a 5"}, skipped: "1 status 404",
	},
	{name: "a shipper's host", text: `{"host":"web1","verb":"GET","request":"/a","response":200,"bytes":5}`, rows: []string{"web1/a 5"}, warning: "starts with the field host"},
	{name: "a shipper's host beside the site", text: `{"host":"web1","vhost":"a.example","url":"/a"}`, rows: []string{"a.example/a 1"}},
	{
		name: "CloudFront across midnight",
		text: `{"date":"2024-03-01","time":"23:59:59","cs-uri-stem":"/a"}` + "\n" + `{"date":"2024-03-02","time":"00:00:01","cs-uri-stem":"/a"}`,
		rows: []string{"/a 1", "/a 1 @2"}, start: "2024-03-01T23:59:59Z",
	},
	{name: "Fluent Bit's date", text: `{"date":1700000000.5,"path":"/a"}`, rows: []string{"/a 1"}, start: "2023-11-14T22:13:20.5Z"},
	{
		name: "a time that is a duration", text: `{"@timestamp":1700000000,"time":0.3,"url":"/a"}` + "\n" + `{"@timestamp":1700000002,"time":0.1,"url":"/a"}`,
		rows: []string{"/a 1", "/a 1 @2"},
	},
	{name: "names in camel case", text: `{"requestUri":"/a","requestSize":80,"bodyBytesSent":5,"status":"info","statusCode":"200 OK","httpMethod":"GET"}`, rows: []string{"/a 5"}},
	{name: "operations as a type", text: `{"key":"a","type":"set","value_size":5}` + "\n" + `{"key":"a","type":"get","value_size":5}`, rows: []string{"a 5 op=set", "a 5"}},
	{name: "operations as a method", text: `{"key":"a","method":"set"}` + "\n" + `{"key":"a","method":"get"}`, rows: []string{"a 1 op=set", "a 1"}},
	{
		name: "operations beside a status", text: `{"key":"a","op":"set","size":5,"status":200}` + "\n" + `{"key":"a","op":"get","size":5,"status":200}`,
		rows: []string{"a 5 op=set", "a 5"},
	},
	{name: "a handler beside a method", text: `{"url":"/a","operation":"update","method":"GET","status":200,"size":5}`, rows: []string{"/a 5"}},
	{
		name: "a status left unnamed", text: `{"u":"/a","status":200}` + "\n" + `{"u":"/b","status":404}`, opts: Options{Columns: "key=u"},
		rows: []string{"/a 1", "/b 1"}, warning: "--columns key=u,status=status",
	},
	{name: "times that are none", text: `{"url":"/a","status":200,"time":"soon"}`, err: "the field time holds no time"},
	{name: "keys that are not Unicode", text: `{"key":"\ud800"}` + "\n" + `{"key":"\ud801"}`, rows: []string{`\ud800 1`, `\ud801 1`}},
	{
		name: "an operation after the first lines", text: strings.Repeat(`{"key":"a"}`+"\n", 300) + `{"key":"a","op":"delete"}`,
		rows: append(slices.Repeat([]string{"a 1"}, 300), "a 1 op=delete"),
	},
	{name: "a size after the first lines", text: strings.Repeat(`{"key":"a"}`+"\n", 300) + `{"key":"a","size":5}`, err: "a field for the size is not in the first lines"},
	{name: "named fields", text: `{"o":{"name":"a","len":7},"size":1,"status":"ok"}`, opts: Options{Columns: "key=o.name,size=O.len"}, rows: []string{"a 7"}},
	{name: "a named field that is absent", text: `{"key":"a"}`, opts: Options{Columns: "key=key,size=len"}, err: "len is missing"},
	{name: "no known key", text: `{"o":{"name":"a"},"len":7}`, err: `--columns key=FIELD,size=FIELD (the fields are "o.name", "len")`},
	{name: "a doubtful key", text: `{"id":1,"size":2}`, rows: []string{"1 2"}, warning: "took the field id"},
	{name: "no known status", text: `{"url":"/a","method":"GET","outcome":404,"size":2}`, rows: []string{"/a 2"}, warning: "no field for the status"},
	{name: "a status that is not HTTP's", text: `{"url":"/a","status":"HIT"}`, err: `status "HIT" is not an HTTP status`},
	{
		name: "a status in few lines", text: `{"key":"a","size":1,"method":"GET","status":200}` + strings.Repeat("\n"+`{"key":"a","size":1}`, 2),
		rows: []string{"a 1"}, skipped: "2 not an access record", warning: "2 of 3 lines lack",
	},
	{name: "one bad row of a table", text: strings.Repeat(`{"key":"a","size":1}`+"\n", 500) + `{"key":"a","size":"1x"}`, err: `line 501: size "1x"`},
	{name: "a negative size", text: `{"key":"a","size":-5}`, err: "negative"},
	{
		name: "a request in an object with a host of its own", rows: []string{"a.example/a 5"},
		text: `{"host":"deployment.example","proxy":{"method":"GET","host":"a.example","path":"/a","statusCode":200,"responseByteSize":5}}`,
	},
	{
		name: "a machine's name beside whole URLs", rows: []string{"https://a.example/a 5"},
		text: `{"host":"web1","method":"GET","url":"https://a.example/a","status":200,"size":5}`,
	},
	{name: "a cut line", text: `{"key":"a"}` + "\n" + `{"key":"b`, err: "stops inside its JSON object"},
	{name: "two objects in a line", text: `{"key":"a"}{"key":"b"}`, err: "more follows the object"},
	{name: "nginx without escape=json", text: `{"uri":"/\x22"}`, rows: []string{`/\x22 1`}},
	{name: "a list", text: `[{"key":"a"},{"key":"b"}]`, rows: []string{"a 1", "b 1"}},
	{name: "a list cut short", text: `[{"key":"a"},{"key":"b"}`, err: "truncated after entry 2"},
	{name: "lists of records", text: `{"records":[{"key":"a"}],"next":{"key":"c"}}` + "\n" + `{"records":[{"key":"b"}]}`, rows: []string{"a 1", "b 1"}},
	{name: "a list with the newest first", text: `[{"request":"GET /a","status":304,"size":0,"time":1700000009}, {"request":"GET /a","status":200,"size":5,"time":1700000007}]`, rows: []string{"/a 5", "/a 5 @2"}},
	{name: "indented", text: "{\n  \"key\": \"a\"\n}\n", rows: []string{"a 1"}},
}

func TestJSONLinesSpellsItsFieldsAsColumns(t *testing.T) {
	for _, c := range jsonlCases[1:5] {
		loaded, err := Load(t.Context(), Options{Stdin: strings.NewReader(c.text)}, "-")
		if err != nil {
			t.Fatal(err)
		}
		c.opts.Columns = strings.TrimPrefix(loaded.Info.Notes[0], "fields: ")
		checkLogs(t, "jsonl", []logCase{c})
	}
}

func TestJSONLines(t *testing.T) { checkLogs(t, "jsonl", jsonlCases) }
func FuzzJSONLines(f *testing.F) { fuzzLogs(f, "jsonl", jsonlCases) }
