package tracereader

import (
	"bytes"
	"encoding/csv"
	"strings"
	"testing"
	"unicode/utf8"
)

// fuzzFormat checks that no input makes a format panic, hang, or return a trace
// without requests, and that --skip-bad changes nothing about a good file.
func fuzzFormat(f *testing.F, opts Options, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	opts.Limit = 2000
	f.Fuzz(func(t *testing.T, data []byte) {
		strict, lenient := opts, opts
		strict.Stdin, lenient.Stdin, lenient.SkipBad = bytes.NewReader(data), bytes.NewReader(data), true
		skipping, skippingErr := Load(t.Context(), lenient, "-")
		loaded, err := Load(t.Context(), strict, "-")
		switch {
		case err != nil && !strings.HasPrefix(err.Error(), "standard input: "):
			t.Errorf("the error does not name the file: %v", err)
		case err != nil:
		case loaded.Summary.Gets == 0:
			t.Error("a trace without requests is no error")
		case skippingErr != nil || listed(t, skipping) != listed(t, loaded):
			t.Errorf("--skip-bad changes a good file (%v)", skippingErr)
		}
	})
}

var tableSeeds = []string{
	"key,size,time,op,ttl,fetch_ms\na,1,0.5,get,5,2\n\"b,\"\"\n\",2,1,set,,\n",
	"Title\n\ndate;time;URL;Size (KB);status;method;host;query\n14/03/2024;1:00 PM;/a;1.234,5;200;GET;x;q\nTotal;;;1\n",
	"sep=|\n# lba|size|op|volume\n1|512|2a|0\n",
	"request\tsize\tkey_size\top_count\nGET /a HTTP/1.1\t1\t2\t3\n",
	"a,1\nb,2\n", "1 2 3\n", "\xff\xfek\x00\n\x00",
}

func FuzzRecognition(f *testing.F) {
	fuzzFormat(f, Options{}, append(tableSeeds, oracleRecord(1, 2, 3, -1), "1 2 0 0\n", "0,k,3,0,1,get,0\n", "1,h,0,Read,0,1,1\n")...)
}

func FuzzTable(f *testing.F) { fuzzFormat(f, Options{Format: "csv"}, tableSeeds...) }

func FuzzNamedColumns(f *testing.F) {
	fuzzFormat(f, Options{Columns: "lba=1,size=3", BlockSize: 4096}, tableSeeds...)
}

func FuzzKeys(f *testing.F) {
	fuzzFormat(f, Options{Format: "keys", StripQuery: true}, "7\n007\na?b\r\n")
}
func FuzzARC(f *testing.F) { fuzzFormat(f, Options{Format: "arc"}, "10 3 0 0\n") }

func FuzzWebcachesim(f *testing.F) {
	fuzzFormat(f, Options{Format: "webcachesim", IgnoreResize: true, TTL: 1}, "1 1 120\n2 1 64 0\n")
}

func FuzzTwitter(f *testing.F) {
	fuzzFormat(f, Options{Format: "twitter"}, "0,k,3,0,1,get,0\n1,k,3,10,1,set,60\n")
}

func FuzzMeta(f *testing.F) {
	fuzzFormat(f, Options{Format: "meta"}, "key,op,size,op_count,key_size\n5,GET,0,2,3\n", "5,GET,10\n")
}

func FuzzMSR(f *testing.F) {
	fuzzFormat(f, Options{Format: "msr", BlockSize: 512}, "128166372003061629,hm,0,Read,4095,2,900\n")
}

func FuzzOracleGeneral(f *testing.F) {
	fuzzFormat(f, Options{Format: "oracleGeneral"}, oracleRecord(1, 2, 3, 2)+oracleRecord(1, 2, 3, -1))
}

func FuzzLCS(f *testing.F) {
	fuzzFormat(f, Options{Format: "lcs"}, lcsHeader(3, 1)+fields(4, 1, 8, 7, 8, 5, 4, 1, 4, 60, 8, -1))
}

// FuzzKeysSurviveCSV holds the reader to the standard library's writer.
func FuzzKeysSurviveCSV(f *testing.F) {
	f.Add("a,\"b\"\nc", "key")
	f.Add("x;1", "y|2")
	f.Fuzz(func(t *testing.T, first, second string) {
		for _, key := range []string{first, second} {
			// That writer does not quote these, so they are comments or padding.
			if key == "" || strings.TrimSpace(key) != key || strings.ContainsAny(key[:1], "#`") || !utf8.ValidString(key) ||
				strings.ContainsFunc(key, func(r rune) bool { return r < ' ' && r != '\n' && r != '\t' || r == '\ufeff' }) || strings.Count(key, "\n") > 99 {
				t.Skip()
			}
		}
		var text bytes.Buffer
		if err := csv.NewWriter(&text).WriteAll([][]string{{"key", "size"}, {first, "1"}, {second, "1"}, {first, "1"}}); err != nil {
			t.Fatal(err)
		}
		reading{opts: Options{Stdin: &text}, want: first + " 1 | " + second + " 1 | " + first + " 1"}.check(t, "-")
	})
}
