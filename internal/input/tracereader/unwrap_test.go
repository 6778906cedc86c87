package tracereader

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
)

func clfAt(second int, request string) string {
	return fmt.Sprintf(`192.0.2.1 - - [01/Mar/2024:10:00:%02d +0000] %s`, second, request)
}

var (
	whole, revalidated = clfAt(0, `"GET /a?x&y HTTP/1.1" 200 5`), clfAt(2, `"GET /a?x&y HTTP/1.1" 304 0`)
	wholeAndAgain      = []string{"/a?x&y 5", "/a?x&y 5 @2"}
)

func asJSON(text string) string {
	quoted, _ := json.Marshal(text) // Any string encodes.
	return string(quoted)
}

func asCSV(text string) string { return `"` + strings.ReplaceAll(text, `"`, `""`) + `"` }

func each(format string, quote func(string) string, lines ...string) (text string) {
	for _, line := range lines {
		if quote != nil {
			line = quote(line)
		}
		text += fmt.Sprintf(format, line) + "\n"
	}
	return text
}

const criTime = "2024-03-01T10:00:00.5Z"

var longAgent = ` "-" "` + strings.Repeat("x", 20_000) + `"`

var wrappedCases = []logCase{
	{name: "Compose in colour", text: each("\x1b[36mweb-1  |\x1b[0m %s", nil, whole, "ready", revalidated), rows: wholeAndAgain, skipped: "1 not an access record"},
	{name: "kubectl", text: each("[pod/web-0/nginx] "+criTime+" %s", nil, whole, revalidated), rows: wholeAndAgain},
	{name: "syslog", text: each("<190>Mar  1 10:00:00 web nginx: %s", nil, whole, revalidated), rows: wholeAndAgain},
	{name: "RFC 5424", text: each("<190>1 "+criTime+` web nginx 7 - [meta a="b c"] %s`, nil, whole, revalidated), rows: wholeAndAgain},
	{
		name: "a runtime's pieces", rows: wholeAndAgain,
		text: each(criTime+" stdout %s", nil, "P "+whole[:50], "P "+whole[50:60], "F "+whole[60:], "F "+revalidated, "F "+whole[:0]),
	},
	{
		name: "Docker's pieces", rows: wholeAndAgain,
		text: each(`{"log":%s,"stream":"stdout"}`, asJSON, (whole + longAgent)[:16384], (whole + longAgent)[16384:]+"\n", revalidated+"\n") + " \n",
	},
	{name: "a shipper around a runtime", text: each(`{"message":%s,"host":"node1"}`, asJSON, criTime+" stdout F "+whole, criTime+" stdout F "+revalidated), rows: wholeAndAgain},
	{name: "a search's JSON, newest first", text: each(`{"result":{"_raw":%s}}`, asJSON, revalidated, whole), rows: wholeAndAgain},
	{name: "a search's list", text: "[\n" + strings.TrimSuffix(each("  {\n\"@message\": %s\n},", asJSON, revalidated, whole), ",\n") + "]", rows: wholeAndAgain},
	{
		name: "a search's table, newest first", rows: wholeAndAgain, skipped: "1 not an access record",
		text: "@timestamp,@message\n" + each(criTime+",%s", asCSV, revalidated, "a stack trace\n  of two lines", whole),
	},
	{name: "syslog over TCP", text: each("120 <190>1 "+criTime+" web nginx - - - %s", nil, whole, revalidated), rows: wholeAndAgain},
	{
		name: "a search's table with parsed fields, newest first", rows: wholeAndAgain,
		text: "_raw,uri,status\n" + asCSV(revalidated) + ",/a,304\n" + asCSV(whole) + ",/a,200\n",
	},
	{
		name: "a controller's messages", rows: wholeAndAgain, skipped: "3 not an access record", warning: "3 of 5 lines lack",
		text: each("%s", nil, "NGINX Ingress controller", "  Release: v1", `I0301 10:00:00.000000       7 main.go:1] "Starting"`, whole, revalidated),
	},
	{name: "GELF", text: each(`{"version":"1.1","host":"web1","short_message":%s}`, asJSON, whole, revalidated), rows: wholeAndAgain},
	{name: "a table with any header", text: "when;what\n" + each("1;%s", asCSV, whole, revalidated), rows: wholeAndAgain},
	{
		name: "the error log among the requests", rows: wholeAndAgain, skipped: "1 not an access record",
		text: each("%s", nil, whole, `2024/03/01 10:00:01 [error] 7#7: *1 open() failed, request: "GET /b HTTP/1.1"`, revalidated),
	},
	{name: "a damaged request is no other message", text: each("web-1 | %s", nil, whole, clfAt(1, `"GET /a HTTP/1.1" 200 5x`)), err: "line 2"},
	{name: "a damaged envelope", text: each(`{"log":%s}`, asJSON, whole, whole) + `{"log":"192`, err: "line 3"},
	{
		name: "mostly other messages", text: each("web-1 | %s", nil, whole, "one", "two"),
		rows: wholeAndAgain[:1], skipped: "2 not an access record", warning: "2 of 3 lines lack",
	},
}

func TestEnvelopes(t *testing.T) { checkLogs(t, "clf", wrappedCases) }

func TestWhatOnlyLooksWrapped(t *testing.T) {
	checkReadings(t, []reading{
		{name: "bars", text: "key | size\na | 1\nb | 2\n", format: "csv", want: "a 1 | b 2"},
		{name: "a message beside a key", text: "key,size,message\na,1,hello there\n", format: "csv", want: "a 1"},
		{name: "JSON beside a key", text: "key\tdata\na\t{\"id\":7}\nb\t{\"id\":8}\n", format: "csv", want: "a | b"},
		{name: "keys with pairs in them", text: "a=1&b=2\nurl=x\n", format: "keys", want: "a=1&b=2 | url=x"},
		{name: "parsed columns beside the line", text: "_raw,vhost,uri,status,bytes\n" + asCSV(whole) + ",a.example,/a,200,5\n", format: "csv", want: "a.example/a 5"},
		{name: "parsed fields beside the line", text: `{"message":` + asJSON(whole) + `,"vhost":"a.example","request":"/a","verb":"GET","response":200,"bytes":5}`, format: "jsonl", want: "a.example/a 5"},
	})
}
