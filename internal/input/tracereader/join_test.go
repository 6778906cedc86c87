package tracereader

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/hitcurve/hitcurve/internal/input/textfile"
	"github.com/hitcurve/hitcurve/internal/reference"
)

func TestJoining(t *testing.T) {
	const log = "time,url,status,size\n"
	for _, c := range []struct {
		reading
		files []string
	}{
		{reading{name: "rotated", want: "/a 5 @1s | /a 5 @2s"}, []string{log + "2,/a,304,0\n", "", log, log + "1,/a,200,5\n"}},
		{reading{name: "two servers", want: "/b 1 @1s | /a 5 @2s | /a 5 @3s | /c 1 @4s"}, []string{log + "2,/a,200,5\n4,/c,200,1\n", log + "1,/b,200,1\n3,/a,304,0\n"}},
		{reading{name: "two servers, limited", opts: Options{Limit: 2}, want: "a @1s | b @2s"}, []string{"time,key\n1,a\n3,c\n5,e\n", "time,key\n2,b\n4,d\n"}},
		{reading{name: "a copy", want: "a @1s | a @1s | b @2s | b @2s", warning: "if it is a copy"}, []string{"time,key\n1,a\n2,b\n", "time,key\n1,a\n2,b\n"}},
		{reading{name: "no times", want: "b | 1 | a"}, []string{"b\n1\n", "a\n"}},
		{reading{name: "other columns", want: "a @1s | set a @2s ttl=5s fetch=1ms"}, []string{"time,key\n1,a\n", "time,key,op,ttl,fetch_ms\n2,a,set,5,1\n"}},
		{reading{name: "other formats", want: "7 1 @1s | 7 1 @2s", warning: "was read as oracleGeneral"}, []string{asHCT(t, "time,key,size\n1,7,1\n"), oracleRecord(2, 7, 1, -1)}},
		{reading{name: "times in one", err: "has times and"}, []string{"time,key\n1,a\n", "a\n"}},
		{reading{name: "sizes in one", err: "has sizes and"}, []string{"key,size\na,1\n", "a\n"}},
		{reading{name: "bad row", err: `part1: line 3: time "x"`}, []string{"time,key\n1,a\n", "time,key\n2,a\nx,a\n"}},
		{reading{name: "nothing", err: "none of the 2 files"}, []string{"", log}},
	} {
		t.Run(c.name, func(t *testing.T) {
			var paths []string
			for i, text := range c.files {
				paths = append(paths, saved(t, fmt.Sprint("part", i), text))
			}
			c.check(t, paths...)
		})
	}
	path := saved(t, "trace", "time,key\n1,a\n3,c\n")
	reading{opts: Options{Stdin: strings.NewReader("time,key\n2,b\n")}, want: "a @1s | b @2s | c @3s"}.check(t, "-", path)
	reading{err: "named twice"}.check(t, path, path)
}

func TestMergingIsAStableSort(t *testing.T) {
	type row struct{ time, file, line int }
	random := rand.New(rand.NewPCG(1, 2))
	var all []row
	var paths []string
	for file := range 7 {
		text, time := "time,key\n", 10*file
		for line := range 300 {
			all, text = append(all, row{time, file, line}), text+fmt.Sprintf("%d,k%d-%d\n", time, file, line%99)
			time += random.IntN(3)
		}
		paths = append(paths, saved(t, "part", text))
	}
	slices.SortStableFunc(all, func(a, b row) int { return cmp.Compare(a.time, b.time) })
	text := "time,key\n"
	for _, r := range all {
		text += fmt.Sprintf("%d,k%d-%d\n", r.time, r.file, r.line%99)
	}
	slices.Reverse(paths)
	checkSameTrace(t, saved(t, "whole", text), paths)
}

// The times of the Apache log step back by up to a minute, across the cuts too.
func TestRotatedLogIsTheWholeLog(t *testing.T) {
	for _, name := range []string{"logs/apache-combined.log.gz", "logs/nasa-common.log.gz"} {
		whole := reference.Path(t, name)
		text, err := textfile.ReadFile(whole)
		if err != nil {
			t.Fatal(err)
		}
		var paths []string
		for lines := range slices.Chunk(strings.SplitAfter(string(text), "\n"), 1234) {
			paths = slices.Insert(paths, 0, saved(t, "access.log", strings.Join(lines, "")))
		}
		checkSameTrace(t, whole, paths)
	}
}

func checkSameTrace(t *testing.T, whole string, parts []string) {
	t.Helper()
	want, err := Load(t.Context(), Options{}, whole)
	if err != nil {
		t.Fatal(err)
	}
	got, err := Load(t.Context(), Options{}, parts...)
	if err != nil {
		t.Fatal(err)
	}
	if listed(t, got) != listed(t, want) {
		t.Errorf("the parts of %s give other requests than the whole; %s", whole, got.Info.Notes[0])
	}
}
