package tracereader

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"
)

// longFiles have several chunks, and all that makes a line depend on the ones before it.
func longFiles(random *rand.Rand) map[string]string {
	var log, table, w3c, pieces strings.Builder
	table.WriteString("time,key,size,note\n")
	for i := range 12_000 {
		url, status := fmt.Sprint("/", strings.Repeat("x", 60), random.IntN(3000)), []int{200, 200, 304, 206, 404}[random.IntN(5)]
		line := clfAt(i/200, fmt.Sprintf(`"GET %s HTTP/1.1" %d %d urt=%s`, url, status, 100+random.IntN(2), []string{"-", "0.5"}[random.IntN(2)]))
		switch random.IntN(500) {
		case 0:
			line = "junk"
		case 1:
			line = strings.Replace(line, "Mar", "Never", 1)
		}
		fmt.Fprintln(&log, line)
		cut := random.IntN(len(line))
		fmt.Fprintf(&pieces, "%s stdout P %s\n%[1]s stdout F %[3]s\n", criTime, line[:cut], line[cut:])
		fmt.Fprintf(&table, "%02d:00:00,%s,%d%s\n", i/100%24, url, i, []string{"", ",a", ",\"b\n00:00:00,c,1,d\n\""}[random.IntN(3)])
		if i%1100 == 0 {
			fmt.Fprintln(&w3c, "#Fields:", []string{"cs-method cs-uri-stem sc-status sc-bytes", "cs-method cs-uri-stem sc-bytes sc-status"}[i/1100%2])
		}
		fmt.Fprintln(&w3c, "GET", url, status, 304)
	}
	return map[string]string{"log": log.String(), "table": table.String(), "w3c": w3c.String(), "pieces": pieces.String()}
}

func TestThreadsChangeNothing(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for name, text := range longFiles(rand.New(rand.NewPCG(1, 2))) {
		for _, limit := range []int64{0, 4321} {
			var want string
			for _, threads := range []int{1, 2, 8} {
				runtime.GOMAXPROCS(threads)
				loaded := loadText(t, Options{Limit: limit}, text)
				got := fmt.Sprint(loaded.Info, loaded.Summary, loaded.Keys.Len(), listed(t, loaded))
				if threads == 1 {
					want = got
				}
				if s := loaded.Summary; got != want || limit != 0 && s.Gets != limit || int64(loaded.Keys.Len()) != s.Objects || name == "table" && limit == 0 && s.Gets != 12_000 {
					t.Errorf("%s, limit %d, on %d threads:\n got %.900s\nwant %.900s", name, limit, threads, got, want)
				}
			}
		}
	}
}

// A plain model of the rules for access logs, with a map, is what the batches must equal.
func TestLongLogFollowsTheRules(t *testing.T) {
	files := longFiles(rand.New(rand.NewPCG(3, 4)))
	sizes, fetched := map[string]string{}, map[string]bool{}
	var want []string
	for line := range strings.Lines(files["log"]) {
		words := strings.Fields(line)
		if len(words) == 1 || words[8] == "404" {
			continue
		}
		if url := words[6]; words[8] == "200" {
			sizes[url], fetched[url] = words[9], fetched[url] || words[10] == "urt=0.5"
		}
		if size, known := sizes[words[6]]; known {
			want = append(want, fmt.Sprint(words[6], " ", size, " ", fetched[words[6]]))
		}
	}
	for _, name := range []string{"log", "pieces"} {
		rows := logRows(t, loadText(t, Options{}, files[name]))
		if len(rows) != len(want) {
			t.Fatalf("%s: %d requests, want %d", name, len(rows), len(want))
		}
		for i, row := range rows {
			if words := strings.Fields(row); fmt.Sprint(words[0], " ", words[1], " ", strings.Contains(row, "fetch")) != want[i] {
				t.Fatalf("%s: request %d is %s, want %s", name, i, row, want[i])
			}
		}
	}
}
