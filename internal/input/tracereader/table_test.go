package tracereader

import (
	"strings"
	"testing"
	"unicode/utf16"
)

func inUTF16(text string) string {
	var encoded []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		encoded = littleEndian.AppendUint16(encoded, unit)
	}
	return string(encoded)
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	const clean = "key,size\n/café,1200\n/b,35\n/café,1200\n"
	replaced := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	var readings []reading
	for name, text := range map[string]string{
		"clean":             clean,
		"byte-order mark":   "\ufeff" + clean,
		"UTF-16":            inUTF16("\ufeff" + replaced(",", "\t", "\n", "\r\n")),
		"UTF-16, unmarked":  inUTF16(clean),
		"long preamble":     strings.Repeat("# note\n\n", 500) + clean,
		"CRLF":              replaced("\n", "\r\n"),
		"CR":                replaced("\n", "\r"),
		"no final newline":  strings.TrimSuffix(clean, "\n"),
		"Ctrl-Z":            clean + "\x1a",
		"semicolons":        replaced(",", ";"),
		"bars":              replaced(",", " | "),
		"aligned":           replaced(",", " \t  ", "\n", " \n  "),
		"sep line":          "sep=;\n" + replaced(",", ";"),
		"quoted":            `"` + strings.TrimSuffix(replaced(",", `","`, "\n", "\"\n\""), `"`),
		"padded":            replaced(",", " , "),
		"thousands commas":  replaced("1200", `"1,200"`),
		"thousands points":  replaced(",", ";", "1200", "1.200"),
		"thousands spaces":  replaced("1200", "1\u00a0200"),
		"floats":            replaced("1200", "1200.0", "35", "3.5e+01"),
		"units":             replaced("1200", "1200 bytes", "35", "35B"),
		"empty rows":        "\n,\n" + replaced("35\n", "35\n\n  \n,\n,,,\n"),
		"final delimiters":  replaced("\n", ",\n"),
		"comments":          "# key size report\n" + replaced("35\n", "35\n# then, later\n#note\n"),
		"commented header":  "# " + clean,
		"title":             "Cache key size report,\nExported,2024-03-01\n\n" + clean,
		"fenced":            "```csv\n" + clean + "```\n",
		"header in words":   replaced("key,size", "Request URL,Object Size (bytes)"),
		"joined with cat":   replaced("35\n", "35\n\ufeffkey,size\n"),
		"index column":      ",KEY,Size\n0,/café,1200\n1,/b,35\n2,/café,1200\n",
		"numbered rows":     "#,key,size\n0,/café,1200\n1,/b,35\n2,/café,1200\n",
		"id beside the URL": "id,bytes,url,type\n1,1200,/café,png\n2,35,/b,css\n3,1200,/café,png\n",
	} {
		readings = append(readings, reading{name: name, text: text, format: "csv", want: "/café 1200 | /b 35 | /café 1200"})
	}
	checkReadings(t, readings)
}

func TestTableKeys(t *testing.T) {
	checkReadings(t, []reading{
		{name: "text", text: "7\n007\n7.0\n7\n", format: "keys", want: "7 | 007 | 7.0 | 7"},
		{name: "quotes", text: "key,size\n\"a,\"\"b\"\"\",1\n\" c \",2\n\"d\n\ne\",3\nf\"g,4\n", want: "a,\"b\" 1 |  c  2 | d\n\ne 3 | f\"g 4"},
		{name: "one column", text: "key\n\"a,b\"\nkey\n\"c\nd\"\n", format: "csv", want: "a,b | key | c\nd"},
		{name: "one column of phrases", text: "Key\nred fox\nold dog\n", want: "red fox | old dog"},
		{name: "one column under a title", text: "Monday's pages\n\nurl\n/a\n/b\n", want: "/a | /b"},
		{name: "a doubtful header", text: "page\na\n", want: "a", warning: "--format keys"},
		{name: "a key like a header", text: "id\na\nid\n", format: "keys", want: "id | a | id"},
		{name: "a later key like a header", text: "a\nkey\nb\n", format: "keys", want: "a | key | b"},
		{name: "the odd comma", text: "/a\n/b,c\n/d e\n/a\n", format: "keys", want: "/a | /b,c | /d e | /a"},
		{name: "comments", text: "# pages\n a \n\nb\n", want: "a | b"},
		{name: "hashtags", text: "key,size\n#go,1\nb,2\n", want: "#go 1 | b 2", warning: "line 2 starts with #"},
		{name: "only hashtags", text: "#go\n#c\n", want: "#go | #c", warning: "line 1 starts with #"},
		{name: "comment among numbers", text: "#blocks\n1\n2\n", want: "1 | 2"},
		{name: "literal", text: "key\n# a\n\"b\",1\n", opts: Options{Format: "keys"}, want: "key | # a | \"b\",1"},
		{name: "Windows-1252", text: "caf\xe9\n", want: "café", warning: "Windows-1252"},
		{name: "a failed formula", text: "time,key\n1,a\n#DIV/0!,b\n2,c\n", err: `line 3: time "#DIV/0!"`},
		{name: "two encodings", text: "é\né\n\xe9\n", want: "é | é | \xe9", warning: "line 3 is not UTF-8"},
		{name: "total", text: "key,size\na,1\nb,2\nTotal,3\n", want: "a 1 | b 2", warning: "line 4 was left out"},
		{name: "total under times", text: "time,key,size\n0,a,1\n1,b,2\nTotal,,3\n", want: "a 1 @0s | b 2 @1s", warning: "line 4 was left out"},
		{name: "total beside an empty key", text: "id,url,size\n1,a,1\n2,b,2\nTotal,,3\n", want: "a 1 | b 2", warning: "line 4 was left out"},
		{name: "a key like a total, before the end", text: "key,size\na,1\nsum,1\ntotal,2\nb,5\n", want: "a 1 | sum 1 | total 2 | b 5"},
		{name: "a key like a total, at the limit", text: "key,size\na,1\nsum,1\nb,5\n", opts: Options{Limit: 2}, want: "a 1 | sum 1"},
		{name: "a key named total", text: "key,size\na,1\ntotal,2\n", want: "a 1 | total 2"},
		{name: "sorted with its header", text: "a,1\nkey,size\nz,2\n", want: "z 2", warning: "line 1 looks like a row"},
	})
}

func TestTableColumns(t *testing.T) {
	columns := func(list string) Options { return Options{Columns: list} }
	checkReadings(t, []reading{
		{name: "all", text: "fetch_ms,ttl,op,time,size,key\n2.5,60,SET,0.25,10,a\n,,get,1,10,a\nn/a,-1,del,2,,a\n", want: "set a 10 @250ms ttl=1m0s fetch=2.5ms | a 10 @1s ttl=1m0s | delete a 0 @2s"},
		{name: "units in names", text: "key,size_kb,time_ms,TTL (min),fetch_s\na,1.5,20,2,0.5\n", want: "a 1536 @20ms ttl=2m0s fetch=500ms"},
		{name: "by number and name", text: "a,b,bytes,time\nx,k,5,bad\n", opts: columns("key=2, size=Bytes"), want: "k 5"},
		{name: "by number, no header", text: "9,k,5\n9,k,5\n", opts: columns("key=2,size=3"), want: "k 5 | k 5"},
		{name: "by number, odd header", text: "Seite;Größe\nk;5\n", opts: columns("key=1,size=2"), want: "k 5"},
		{name: "by name, all text", text: "who,what\nann,k\n", opts: columns("key=what"), want: "k"},
		{name: "a bad first row is no header", text: "a,1x\nb,2\nc,3\n", opts: columns("key=1,size=2"), err: `line 1: size "1x"`},
		{name: "unit in the flag", text: "k,1500\n", opts: columns("key=1,time_ms=2"), want: "k @1.5s"},
		{name: "ragged", text: "1 /a 5 curl 8\n2 /b 6 \"a browser\"\n3 /a 5\n", opts: columns("key=2,size=3"), want: "/a 5 | /b 6 | /a 5"},
		{name: "instead of a known format", text: "1 2 0 0\n", opts: columns("key=2"), want: "2"},
		{name: "past the last", text: "a,1\n", opts: columns("key=3"), err: "column 3, but the table has 2"},
		{name: "misspelled header", text: "key,bytes\na,1\n", opts: columns("key=key,size=byts"), err: `did you mean "bytes"`},
		{name: "misspelled role", text: "a\n", opts: columns("key=1,sise=2"), err: `did you mean "size"`},
		{name: "no key", text: "a\n", opts: columns("size=2"), err: "name the key's column"},
		{name: "from zero", text: "a\n", opts: columns("key=0"), err: "count from 1"},
		{name: "one for two", text: "1,2\n", opts: columns("key=1,size=1"), err: "both key and size"},
		{name: "of a fixed format", text: "a\n", opts: Options{Format: "arc", Columns: "key=1"}, err: "--columns is for tables"},

		{name: "unknown header", text: "Seite,Größe\nk,5\n", err: "--columns key=1,size=2"},
		{name: "unknown size", text: "key,weight\nk,5\n", want: "k", warning: "--columns key=1,size=2"},
		{name: "unknown op column", text: "key,size,kind\nk,5,set\n", want: "k 5", warning: "--columns key=1,size=2,op=3"},
		{name: "id or offset", text: "id,offset,size\nk,0,5\n", want: "0 5", warning: `and not "id"`},
		{name: "round thousands", text: "key;size\na;54.000\nb;1.200\n", want: "a 54000 | b 1200"},
		{name: "no op", text: "key,op\na,\n", want: "a", warning: "counted as gets"},
		{name: "two sizes", text: "key,bytes,length\nk,5,6\n", want: "k 5", warning: `and not "length"`},
		{name: "a name twice", text: "key,size,size\nk,5,6\n", err: `two columns are named "size"`},
		{name: "text and number", text: "a,1\nb,2\n", want: "a 1 | b 2", warning: "assumed to be --columns key=1,size=2"},
		{name: "text and a time", text: numbered("a,%d\n", 9), err: "--columns"},
		{name: "three numbers", text: "1,7,50\n2,8,60\n3,7,50\n", want: "7 50 @1s | 8 60 @2s | 7 50 @3s", warning: "--columns key=2,size=3,time=1"},
		{name: "three numbers, no times", text: "9,7,50\n2,8,60\n1,7,50\n", err: "--columns"},
		{name: "two numbers", text: "1,100\n2,200\n", err: "--columns"},

		{name: "unknown codes", text: "key,op\na,2a\nb,28\n", opts: Options{SkipBad: true}, err: `"2a" is not get, set, delete or another known operation; to count every row as a get, give --columns key=1`},
		{name: "one unknown op", text: "key,op\na,get\nb,touch\n", err: `line 3: op "touch"`},
		{name: "every op", text: "key,op\na,gets\na,GET_LEASE\na,read\na,add\na,replace\na,cas\na,append\na,prepend\na,incr\na,decr\na,SET_LEASE\n", want: "a | a | a" + strings.Repeat(" | set a", 8)},
		{name: "writes beside gets", text: "key,op\na,write\na,get\n", want: "set a | a"},
		{name: "writes beside reads", text: "key,op\na,write\na,read\n", want: "a | a", warning: "writes were counted as gets"},
		{name: "a store's method", text: "key,method\na,set\na,get\n", want: "set a | a"},

		{name: "statuses", text: "url,method,status,bytes\n/a,GET,304,0\n/a,GET,200,9\n/a,POST,200,1\n/a,get,206,2\n/a,GET,200,-\n/a,GET,404,3\n", want: "/a 9 | /a 9 | /a 9"},
		{name: "statuses, no sizes", text: "url,status\n/a,304\n/b,500\n", want: "/a"},
		{name: "a cache's status", text: "url,status,size\n/a,HIT,1\n", want: "/a 1"},
		{name: "request lines", text: "request,size\nGET /a HTTP/1.1,5\nPOST /a HTTP/1.1,1\n", want: "/a 5"},
		{name: "host and query", text: "cs-host,cs-uri-stem,cs-uri-query,sc-bytes\nx.example,/a,v=1,5\ny.example,/a,-,6\n", want: "x.example/a?v=1 5 | y.example/a 6"},
		{name: "a client is no host", text: "host,url,size\n192.0.2.1,/a,5\n", want: "/a 5"},
	})
}

func TestTableTimes(t *testing.T) {
	checkReadings(t, []reading{
		{name: "epoch milliseconds", text: "ts,key\n1709287200500,a\n", want: "a @2024-03-01T10:00:00.5"},
		{name: "large, but no date", text: "ts,key\n128166372003061629,a\n", want: "a @1974-01-23T09:46:12.003061629", warning: "--time-format"},
		{name: "named unit", text: "time,key\n1500,a\n", opts: Options{TimeFormat: "us"}, want: "a @1.5ms"},
		{name: "outgrowing seconds", text: "time,key\n0,a\n99000000000,a\n", err: "--time-format"},
		{name: "decimal comma", text: "time;key\n1.234;a\n1.234,5;a\n", want: "a @20m34s | a @20m34.5s"},
		{name: "decimals or thousands", text: "time;key\n1,234;a\n", err: "decimals or a thousands separator"},
		{name: "date and time apart", text: "date,time,key\n2024-03-01,23:59:59,a\n2024-03-02,00:00:01,a\n", want: "a @2024-03-01T23:59:59 | a @2024-03-02T00:00:01"},
		{name: "date alone", text: "date,key\n1 Mar 2024,a\n", want: "a @2024-03-01T00:00:00"},
		{name: "order shown later", text: "time,key\n03/01/2024 9:00,a\n03/14/2024 1:00 PM,a\n", want: "a @2024-03-01T09:00:00 | a @2024-03-14T13:00:00"},
		{name: "order not shown", text: "time,key\n01/03/2024,a\n", opts: Options{SkipBad: true}, err: "--time-format dmy"},
		{name: "order given", text: "time,key\n01/03/2024,a\n", opts: Options{TimeFormat: "dmy"}, want: "a @2024-03-01T00:00:00"},
		{name: "spreadsheet dates", text: "time,key\n45352.5,a\n", want: "a @12h35m52.5s", warning: "--time-format excel"},
		{name: "spreadsheet dates, named", text: "time,key\n45352.5,a\n", opts: Options{TimeFormat: "excel"}, want: "a @2024-03-01T12:00:00"},
		{name: "TTLs without times", text: "key,ttl\na,5\n", want: "a ttl=5s", warning: "--arrival"},
	})
}

func TestBadRows(t *testing.T) {
	for row, cause := range map[string]string{
		"b,1x":               `size "1x" is not a number of bytes`,
		"b,":                 "size is empty",
		"b,-5":               `size "-5" is negative`,
		"b,1.5":              `size "1.5" is not a whole number`,
		"b,1e30":             `size "1e30" is too large`,
		"b,2000000000000000": "size 2000000000000000 is not between 0 and 1 PiB",
		",1":                 "the key is empty",
		"b":                  `"b" has 1 field, not 2`,
		"b,1,200":            `"b,1,200" has 3 fields, not 2`,
		`"b,1`:               `in "\"b,1", a quote is not closed`,
		`"b"c,1`:             `in "\"b\"c,1", "c" follows a closing quote`,
	} {
		text := "key,size\na,10\n" + row + "\nc,20\n\"d\",30\n"
		checkReadings(t, []reading{
			{name: row, text: text, file: "t.csv", err: "t.csv: line 3: " + cause},
			{name: row + " skipped", text: text, opts: Options{SkipBad: true}, want: "a 10 | c 20 | d 30", warning: "1 malformed line; the first is line 3: " + cause},
		})
	}
	checkReadings(t, []reading{
		{name: "too many bytes", text: "key,size\n" + strings.Repeat("a,1125899906842624\n", 4097), err: "more than 4 EiB"},
	})
}
