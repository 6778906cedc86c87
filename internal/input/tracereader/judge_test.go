package tracereader

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
)

// inEveryFormat checks a table, and the same rows as JSON Lines, logfmt and LTSV.
func inEveryFormat(t *testing.T, readings []reading) {
	for _, r := range readings {
		lines := strings.Split(strings.TrimSpace(r.text), "\n")
		texts := map[string]string{"csv": r.text}
		for _, line := range lines[1:] {
			var members, pairs, labelled []string
			for i, value := range strings.Split(line, ",") {
				name := strings.Split(lines[0], ",")[i]
				members, pairs, labelled = append(members, fmt.Sprintf("%q:%q", name, value)), append(pairs, fmt.Sprintf("%s=%q", name, value)), append(labelled, name+":"+value)
			}
			texts["jsonl"] += "{" + strings.Join(members, ",") + "}\n"
			texts["logfmt"] += strings.Join(pairs, " ") + "\n"
			texts["ltsv"] += strings.Join(labelled, "\t") + "\n"
		}
		for r.format, r.text = range texts {
			t.Run(r.name+" as "+r.format, func(t *testing.T) { r.check(t, saved(t, "trace", r.text)) })
		}
	}
}

func TestRulesHoldInEveryFormat(t *testing.T) {
	const web = "url,method,status,size,"
	inEveryFormat(t, []reading{
		{name: "IIS's abort", text: web + "sc-win32-status\n/a,GET,200,1,64\n/a,GET,200,9,0\n/a,GET,200,2,64\n", want: "/a 9 | /a 9"},
		{name: "CloudFront's abort", text: web + "x-edge-result-type\n/a,GET,200,9,Miss\n/a,GET,200,2,Error\n", want: "/a 9 | /a 9"},
		{name: "Envoy's abort", text: web + "response_flags\n/a,GET,200,9,-\n/a,GET,200,2,DC\n/b,GET,200,3,RFCF\n", want: "/a 9 | /a 9 | /b 3"},
		{name: "HAProxy's abort", text: web + "termination_state\n/a,GET,200,9,--NI\n/a,GET,200,2,CD--\n", want: "/a 9 | /a 9"},
		{name: "Akamai's abort", text: web + "errorCode\n/a,GET,200,9,-\n/a,GET,200,2,ERR_CLIENT_ABORT\n/b,GET,200,3,ERR_NONE\n", want: "/a 9 | /a 9 | /b 3"},
		{name: "Azure's abort", text: web + "errorInfo\n/a,GET,200,9,NoError\n/a,GET,200,2,ClientDisconnected\n", want: "/a 9 | /a 9"},
		{name: "Google's abort", text: web + "statusDetails\n/a,GET,200,9,response_from_cache\n/a,GET,200,2,client_disconnected_after_partial_response\n", want: "/a 9 | /a 9"},
		{name: "CloudFront's abort in Athena", text: web + "result_type\n/a,GET,200,9,Miss\n/a,GET,200,2,Error\n", want: "/a 9 | /a 9"},
		{name: "a request of the CDN's own", text: web + "WorkerSubrequest,ClientRequestSource\n/a,GET,200,9,false,eyeball\n/a,GET,200,9,false,earlyHintsCache\n", want: "/a 9"},
		{name: "a subrequest of no known source", text: web + "WorkerSubrequest,ClientRequestSource\n/a,GET,200,9,false,unknown\n/a,GET,200,9,true,unknown\n", want: "/a 9"},
		{name: "Log Analytics' types", text: "requestUri_s,httpMethod_s,httpStatusCode_d,responseBytes_s\n/a,GET,200,9\n/b,GET,404,1\n/c,PUT,200,1\n", want: "/a 9"},
		{name: "Blob Storage's calls", text: "uri,operationName,statusCode,responseBodySize\n/a,GetBlob,200,9\n/b,ListBlobs,200,1\n", want: "/a 9"},
		{name: "the server behind HAProxy", text: web + "backend_name,server_name\n/a,GET,200,9,web,s1\n/a,GET,200,9,web,s2\n", want: "/a 9 | /a 9"},
		{name: "a namespace of paths", text: "ns,key,size\nx,/a,9\ny,/a,9\n", want: "x:/a 9 | y:/a 9"},
		{name: "a device's blocks", text: "device,block,size\nsda,7,512\nsdb,7,512\n", want: "sda:7 512 | sdb:7 512"},
		{name: "short names for two sizes", text: "key,ksz,vsz\na,1,9\n", want: "a 10"},
		{name: "Squid's status", text: "url,method,status,size\n/a,GET,TCP_MISS/200,9\n/a,GET,TCP_HIT_ABORTED/200,2\n/b,GET,TCP_MISS/404,2\n", want: "/a 9 | /a 9"},
		{name: "a subrequest", text: web + "ParentRayID\n/a,GET,200,9,00\n/a,GET,200,9,5f0c\n", want: "/a 9"},
		{name: "a whole size", text: "url,method,status,object_size\n/a,GET,206,9\n/a,GET,304,0\n", want: "/a 9 | /a 9"},
		{name: "a query apart", text: web + "request_query\n/a,GET,200,9,x\n/a,GET,200,8,\n", want: "/a?x 9 | /a 8"},
		{name: "a shipper's host", text: web + "host,source_type\n/a,GET,200,9,app1.example.com,file\n/a,GET,200,9,app2.example.com,file\n", want: "/a 9 | /a 9"},
		{name: "sizes of 0 beside others", text: "url,method,status,body_bytes_sent,content_length\n/a,GET,200,0,9\n/b,GET,200,0,8\n", want: "/a 9 | /b 8"},
		{name: "only sizes of 0", text: "key,size\na,0\n", want: "a 0", warning: "every size is 0"},
		{name: "a database", text: "db,key,size\n0,a,1\n1,a,2\n", want: "0:a 1 | 1:a 2"},
		{name: "a disk", text: "offset,size,DiskNum\n512,512,0\n512,512,1\n", want: "0:512 512 | 1:512 512"},
		{name: "two sizes", text: "key,key_bytes,value_bytes\na,10,90\n", want: "a 100"},
		{name: "a tenant", text: "key,size,tenant_id\na,1,x\na,1,y\n", want: "a 1 | a 1", warning: "namespace="},
		{name: "a tenant that adds nothing", text: "key,size,tenant_id\na,1,x\nb,1,y\n", want: "a 1 | b 1"},
		{name: "a header's size", text: "key,size,header_size\na,1,20\nb,1,30\n", want: "a 1 | b 1", warning: "header_size"},
		{name: "sites under another name", text: web + "property\n/a,GET,200,9,a.example\n/a,GET,200,9,b.example\n", want: "/a 9 | /a 9", warning: "a.example and b.example"},
		{name: "sectors", text: "lba,size\n0,8\n8,8\n0,8\n", want: "0 8 | 8 8 | 0 8", warning: "--size-unit sectors"},
		{name: "sectors by flag", text: "lba,size\n0,8\n8,8\n0,8\n", opts: Options{SizeUnit: 512, BlockSize: 4096}, want: "0 4096 | 1 4096 | 0 4096"},
		{name: "sectors by name", text: "lba,size_sectors\n0,8\n", want: "0 4096"},
		{name: "stale at once", text: "time,url,size,max_age\n0,/a,5,0\n0,/b,5,60\n", want: "miss /a 5 @0s | /b 5 @0s ttl=1m0s"},
		{name: "a refill", text: "time,key,op,ttl\n0,a,set,9\n1,a,get,0\n2,a,set,0\n3,a,get,0\n", want: "set a @0s ttl=9s | a @1s ttl=9s | set a @2s | a @3s"},
		{name: "TTLs ignored", text: "key,ttl\na,5\n", opts: Options{IgnoreTTL: true}, want: "a"},
		{name: "TTLs replaced", text: "time,key,ttl\n0,a,5\n", opts: Options{IgnoreTTL: true, TTL: time.Hour}, want: "a @0s ttl=1h0m0s"},
		{name: "the largest size", text: "key,size\na,1\na,9\na,2\n", opts: Options{LargestSize: true}, want: "a 9 | a 9 | a 9"},
		{name: "bare digits", text: "date,time,key\n20240301,235959,a\n20240302,1,a\n", want: "a @2024-03-01T23:59:59 | a @2024-03-02T00:00:01"},
		{name: "midnight", text: "time,key\n23:59:00,a\n00:00:10,a\n23:59:59,a\n00:01:00,a\n", want: "a @23h59m0s | a @24h0m10s | a @23h59m59s | a @24h1m0s"},
	})
}

func TestTablesWithOddRows(t *testing.T) {
	checkReadings(t, []reading{
		{
			name: "short rows, and a host that is the client", want: "/a 5 @7s | /a 5 @8s",
			text: "host\tlogname\ttime\tmethod\turl\tresponse\tbytes\treferer\tuseragent\nann.example\t-\t7\tGET\t/a\t200\t5\nbob.example\t-\t8\tGET\t/a\t304\t0\n",
		},
		{name: "a row that ends before its size", text: "time,key,size,note\n1,a,5\n2,b\n", err: "line 3: size is empty"},
		{name: "a column that explains the sizes", text: "url,size,lang\n" + strings.Repeat("/a,5,en\n/a,6,de\n", 3), opts: Options{UnitSize: true}, want: "/a | /a | /a | /a | /a | /a", warning: `"lang" was ignored`},
		{name: "a search beside a URL", text: "url,query\nhttp://a/,cats\nhttp://a/,dogs\n", want: "http://a/ | http://a/", warning: `"query" was ignored`},
		{name: "a query beside a URL", text: "url,query\nhttp://a/,q=1\n", want: "http://a/?q=1"},
		{name: "a volume that is an amount", text: "key,size,volume\n" + numbered("a,1,%d\n", 10), want: strings.Repeat("a 1 | ", 9) + "a 1", warning: `"volume" was ignored`},
		{
			name: "sites that came through a shipper", want: "a.example/ | b.example/", warning: "if that is a machine",
			text: `{"@version":"1","host":"a.example","url":"/"}` + "\n" + `{"@version":"1","host":"b.example","url":"/"}`,
		},
		{name: "markers", text: "1\n*\n2\n1\n", want: "1 | 2 | 1"},
		{name: "a star among words", text: "a\n*\n2\n", want: "a | * | 2"},
		{name: "an address that is none", text: "offset,size\n" + strings.Repeat("0,512\n", 20) + "NaN,512\n", err: `line 22: address "NaN"`},
		{name: "keys of twenty digits", text: "18446744073709551615\n18446744073709551616\n18446744073709551615\n", want: "18446744073709551615 | 18446744073709551616 | 18446744073709551615"},
		{name: "Tencent without a header", text: "1538441870,8,2,0,7\n", err: "--format tencent"},
		{name: "Tencent by name", text: "1538441870,8,2,0,7\n", opts: Options{Format: "tencent"}, want: "7:8 1024 @2018-10-02T00:57:50"},
		{name: "Tencent's names over bytes", text: "Timestamp,Offset,Size,IOType,VolumeID\n1,0,512,R,7\n", want: "7:0 512 @1s"},
		{name: "int32", text: fields(4, 0, 4, 7, 4, -1), opts: Options{Format: "int32"}, want: "0 | 7 | 4294967295"},
		{name: "int64 that starts with zeros", text: string(make([]byte, 160)), opts: Options{Format: "int64", Limit: 2}, want: "0 | 0"},
		{name: "int64, cut", text: fields(8, 7, 4, 7), opts: Options{Format: "int64"}, err: "record 2 has 4 of its 8 bytes"},
	})
}

func checkWarning(t *testing.T, name string, warnings []string, want string) {
	t.Helper()
	if got := strings.Join(warnings, "\n"); !strings.Contains(got, want) || len(warnings) != min(1, len(want)) {
		t.Errorf("%s: warned %q, want %q", name, got, want)
	}
}

func TestWhatIsLeftOutOrCountedWhole(t *testing.T) {
	lines := func(n int, outcome string) string { return strings.Repeat(clfLog(outcome), n) }
	for want, text := range map[string]string{
		"":                                   lines(19, clfGet) + lines(1, `"GET /b HTTP/1.1" 404 5`),
		"50.0% of the requests and 50.0% of": lines(10, clfGet) + lines(10, `"GET /b HTTP/1.1" 302 5`),
		"of the bytes are left out: 206":     lines(99, clfGet) + lines(1, `"GET /b HTTP/1.1" 206 100000`),
		"where 2 KiB were really sent":       lines(1, `"GET /b HTTP/1.1" 200 100000`) + lines(2, `"GET /b HTTP/1.1" 206 1024`),
	} {
		checkWarning(t, want, loadText(t, Options{}, text).Info.Warnings, want)
	}
}

func TestStrayTimes(t *testing.T) {
	const start, year = 1_700_000_000, 365 * 86_400
	for name, c := range map[string]struct {
		offsets map[int]int64
		warning string
	}{
		"none":                {nil, ""},
		"future":              {map[int]int64{3: year}, "4 has a stray time, 365 days after"},
		"two in a row":        {map[int]int64{3: year, 4: year}, "4 has a stray time"},
		"hours ahead":         {map[int]int64{9: 5 * 3600}, "10 has a stray time, 5 hours after"},
		"last":                {map[int]int64{39: year}, "40 has a stray time"},
		"first":               {map[int]int64{0: -year}, "1 has a stray time, 365 days before"},
		"first, and ahead":    {map[int]int64{0: year}, "1 has a stray time, 365 days after"},
		"a slow response":     {map[int]int64{9: -2 * 3600}, ""},
		"past, and held back": {map[int]int64{9: -year}, ""},
	} {
		var text, records string
		for row := range 40 {
			at := start + 10*int64(row) + c.offsets[row]
			text, records = text+fmt.Sprintf("time=%d key=a\n", at), records+oracleRecord(at, 7, 1, -1)
		}
		checkWarning(t, name, loadText(t, Options{}, text).Info.Warnings, c.warning)
		checkWarning(t, name+", in binary", loadText(t, Options{}, records).Info.Warnings, c.warning)
	}
	quietNight := "time,key\n" + numbered("17000000%02d,a\n", 20) + numbered("17000900%02d,a\n", 20)
	checkWarning(t, "a quiet night", loadText(t, Options{}, quietNight).Info.Warnings, "")
}

func TestCopies(t *testing.T) {
	rows := func(from, to int, key string) (text string) {
		for i := from; i < to; i++ {
			text += fmt.Sprintf("%d,%s%d\n", i/3, key, i%7)
		}
		return "time,key\n" + text
	}
	for name, c := range map[string][3]string{
		"an earlier copy": {rows(0, 20, "a"), rows(0, 50, "a"), "20 requests repeat those of"},
		"a later part":    {rows(0, 40, "a"), rows(21, 70, "a"), "19 requests repeat those of"},
		"without times":   {strings.Repeat("a\nb\n", 15), strings.Repeat("a\nb\n", 25), "seems to repeat"},
		"two servers":     {rows(0, 50, "a"), rows(0, 50, "b") + "16,a0\n", ""},
	} {
		loaded, err := Load(t.Context(), Options{}, saved(t, "one", c[0]), saved(t, "other", c[1]))
		must(t, err)
		checkWarning(t, name, loaded.Info.Warnings, c[2])
	}
}

func TestWarmupTrace(t *testing.T) {
	warm := saved(t, "warm.csv", "time,key,size,op\n500,a,5,get\n502,b,6,set\n")
	loaded := loadText(t, Options{WarmupTrace: warm, Limit: 1}, "time,key,size\n10,b,6\n11,c,1\n")
	if got, want := listed(t, loaded), "a 5 @8s | set b 6 @10s | b 6 @10s"; got != want || !slices.Equal([]int64{loaded.Info.WarmupRows, loaded.Info.WarmupGets}, []int64{2, 1}) {
		t.Errorf("got %s, %+v; want %s", got, loaded.Info, want)
	}
	checkReadings(t, []reading{
		{name: "no times", text: "key,size\nb,6\n", opts: Options{WarmupTrace: warm}, want: "a 5 | set b 6 | b 6"},
		{name: "no sizes", text: "b\n", opts: Options{WarmupTrace: warm}, err: "--unit-size"},
		{name: "missing", text: "b\n", opts: Options{WarmupTrace: warm + "x"}, err: "--warmup-trace: " + warm + "x"},
	})
}
