package tracereader

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

func randomBytes(n int) []byte {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{1}).Read(data)
	return data
}

// fields lays out little-endian numbers, given as pairs of a width in bytes and a value.
func fields(pairs ...int64) string {
	var data []byte
	for i := 0; i < len(pairs); i += 2 {
		data = append(data, littleEndian.AppendUint64(nil, uint64(pairs[i+1]))[:pairs[i]]...)
	}
	return string(data)
}

func oracleRecord(time, id, size, next int64) string { return fields(4, time, 8, id, 4, size, 8, next) }

func lcsHeader(version, records int64) string {
	return fields(8, lcsMagic, 8, version, 8, 1, 8, records) + string(make([]byte, 8192-40)) + fields(8, lcsMagic)
}

func TestOracleGeneral(t *testing.T) {
	good := oracleRecord(5, -1, math.MaxUint32, 3) + oracleRecord(6, 7, 0, -1) + oracleRecord(6, -1, math.MaxUint32, math.MaxInt64)
	const want = "18446744073709551615 4294967295 @5s | 7 0 @6s | 18446744073709551615 4294967295 @6s"
	damaged := good + oracleRecord(7, 1, 1, 1<<60)
	var ids string
	for id := range int64(300) {
		ids += fields(8, id%7)
	}
	checkReadings(t, []reading{
		{name: "whole", text: good, format: "oracleGeneral", want: want, warning: "1 record of size 0, which hitcurve counts and libCacheSim skips"},
		{name: "limit", text: good, opts: Options{Limit: 1}, want: "18446744073709551615 4294967295 @5s"},
		{name: "truncated", text: good[:60], opts: Options{SkipBad: true}, err: "truncated: record 3 has 12 of its 24 bytes"},
		{name: "less than a record", text: good[:20], file: "t.oracleGeneral.bin", err: "truncated: record 1"},
		{name: "damaged", text: damaged, err: "record 4: next use 1152921504606846976"},
		{name: "damaged, skipped", text: damaged[:24] + damaged[48:], file: "t.oracleGeneral", opts: Options{SkipBad: true}, want: strings.Replace(want, "7 0 @6s | ", "", 1), warning: "1 malformed record"},
		{name: "an array of ids", text: ids, err: "no known trace format"},
		{name: "text", text: strings.Repeat("a,1\n", 12), opts: Options{Format: "oracleGeneral"}, err: "record 1: next use"},
		{name: "blocks", text: good, opts: Options{BlockSize: 512}, err: "--block-size needs"},
	})
}

func TestLCS(t *testing.T) {
	v2 := func(op int64) string { return fields(4, 1, 8, 7, 4, 50, 1, op, 3, 99, 8, -1) }
	v3 := func(op, ttl int64) string { return fields(4, 1, 8, 7, 8, 5<<30, 1, op, 3, 99, 4, ttl, 8, -1) }
	checkReadings(t, []reading{
		{name: "1", text: lcsHeader(1, 1) + oracleRecord(1, 7, 50, -1), format: "lcs", want: "7 50 @1s"},
		{name: "2", text: lcsHeader(2, 6) + v2(0) + v2(3) + v2(9) + v2(12) + v2(13) + v2(255), want: "7 50 @1s | set 7 50 @1s | delete 7 50 @1s | 7 50 @1s | set 7 50 @1s | 7 50 @1s"},
		{name: "a disk's writes", text: lcsHeader(3, 2) + v3(13, 0) + v3(12, 0), want: "7 5368709120 @1s | 7 5368709120 @1s"},
		{name: "writes with TTLs", text: lcsHeader(3, 2) + v3(13, 9) + v3(12, 9), want: "set 7 5368709120 @1s ttl=9s | 7 5368709120 @1s ttl=9s"},
		{name: "writes of no whole sectors", text: lcsHeader(2, 2) + v2(13) + v2(12), want: "set 7 50 @1s | 7 50 @1s"},
		{name: "3", text: lcsHeader(3, 2) + v3(4, 60) + v3(1, 0), want: "set 7 5368709120 @1s ttl=1m0s | 7 5368709120 @1s ttl=1m0s"},
		{name: "5", text: lcsHeader(5, 2) + strings.Repeat(v3(1, 0)+"features", 2), want: "7 5368709120 @1s | 7 5368709120 @1s"},
		{name: "9", text: lcsHeader(9, 0), err: "version 9"},
		{name: "unknown operation", text: lcsHeader(2, 1) + v2(77), err: "record 1: operation 77"},
		{name: "cut between records", text: lcsHeader(2, 2) + v2(1), err: "1 of the 2 records"},
		{name: "cut in the header", text: lcsHeader(2, 2)[:100], err: "header is truncated"},
	})
}

func TestResearchTables(t *testing.T) {
	const msr = "128166372003061629,hm,0,Read,4095,2,900\n128166372013061629,hm,1,Write,4096,4096,50\n"
	blocks := Options{BlockSize: 4096}
	checkReadings(t, []reading{
		{name: "arc", text: "10 3 0 0\n11 1 0 1\n", format: "arc", want: "10 | 11 | 12 | 11"},
		{name: "arc in larger blocks", text: "7 2 0 0\n", opts: blocks, want: "0 4096 | 1 4096"},
		{name: "arc, bad count", text: "1 1 0 0\n1 1 0 1\n1 x 0 2\n", err: `line 3: block count "x"`},
		{name: "arc, huge count", text: "1 99999999999 0 0\n", err: "more than the limit of 1,048,576"},
		{name: "four other numbers", text: "1 1 120 0\n2 2 64 0\n", err: "--columns"},

		{name: "webcachesim", text: "1 1 120\n2 2 64\n3 1 120\n", format: "webcachesim", want: "1 120 @1s | 2 64 @2s | 1 120 @3s", warning: "--format webcachesim"},
		{name: "webcachesim by name", text: "1 1 120 0\n", file: "a.tr", format: "webcachesim", want: "1 120 @1s"},
		{name: "webcachesim by flag", text: "9 1 120\n2 2 64\n", opts: Options{Format: "WebCacheSim"}, want: "1 120 @9s | 2 64 @2s"},

		{name: "twitter", format: "twitter", text: "0,k,3,0,1,get,0\n1,k,3,10,1,set,60\n2,k,3,10,2,gets,0\n3,k,3,0,1,delete,0\n4,k,3,0,1,get,0\n",
			want: "miss k 0 @0s | set k 13 @1s ttl=1m0s | k 13 @2s ttl=1m0s | delete k 0 @3s | k 13 @4s ttl=1m0s"},

		{name: "meta", format: "meta", text: "op_time,key,key_size,op,op_count,size,cache_hits,ttl\n1,k,3,GET,2,0,0,0\n2,k,3,SET_LEASE,1,10,0,9\n3,k,3,GET_LEASE,2,0,0,0\n",
			want: "miss k 0 @1s | miss k 0 @1s | set k 13 @2s ttl=9s | k 13 @3s ttl=9s | k 13 @3s ttl=9s"},
		{name: "meta, first release", format: "meta", text: "key,op,size,op_count,key_size\n5,GET,10,2,3\n", want: "5 13 | 5 13"},
		{name: "meta, no header", text: "5,GET,10,2,3\n", opts: Options{Format: "meta"}, want: "5 13 | 5 13"},
		{name: "meta, huge count", text: "key,op,size,op_count\n5,GET,10,4000000000\n", err: "line 2: 4000000000 requests (op_count)"},
		{name: "meta, huge counts", text: "key,op,size,op_count\n" + strings.Repeat("5,GET,10,1000000\n", 99), opts: Options{SkipBad: true}, err: "line 6: the rows so far average"},

		{name: "msr", format: "msr", text: msr, want: "hm:0:4095 2 @2007-02-22T17:00:00.3061629 | hm:1:4096 4096 @2007-02-22T17:00:01.3061629"},
		{name: "msr in blocks", text: "Timestamp,Hostname,DiskNumber,Type,Offset,Size,ResponseTime\n" + msr, opts: blocks, format: "msr",
			want: "hm:0:0 4096 @2007-02-22T17:00:00.3061629 | hm:0:1 4096 @2007-02-22T17:00:00.3061629 | hm:1:1 4096 @2007-02-22T17:00:01.3061629"},
		{name: "msr from zero", text: "10000000,hm,0,Read,0,512,1\n", want: "hm:0:0 512 @1s"},

		{name: "sectors", text: "lba,size,op\n7,1024,W\n8,0,R\n", opts: blocks, want: "0 4096 | 1 4096"},
		{name: "sectors named as the key", text: "lbn,size\n8,1\n", opts: Options{BlockSize: 4096, Columns: "key=lbn,size=size"}, want: "1 4096"},
		{name: "offsets on volumes", text: "3,R,8192,10\n", opts: Options{BlockSize: 4096, Columns: "volume=1,offset=3,size=4"}, want: "3:2 4096"},
		{name: "no address", text: "key,size\n8,1\n", opts: blocks, err: "offset=N"},
		{name: "huge request", text: "offset,size\n0,1099511627776\n", opts: blocks, err: "268435456 blocks in one row"},
	})
}
