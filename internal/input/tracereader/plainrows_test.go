package tracereader

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// drawTable gives mostly plain rows, among which are all kinds that need care.
func drawTable(random *rand.Rand) []string {
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	delimiter, header := pick(",", ",", "\t", " ", ";"), strings.Fields(pick("key", "key size", "size key", "time key size", "key note time"))
	prefix, oddEvery := pick("", "", "/k", "keys/", "static/", strings.Repeat("/long", random.IntN(12))), 1+random.IntN(600)
	lines := []string{strings.Join(header, delimiter)}
	for row := range 150 + random.IntN(600) {
		isOdd := row > 100 && random.IntN(oddEvery) == 0
		fields := make([]string, len(header))
		for i, name := range header {
			if fields[i] = fmt.Sprint(random.IntN(1 << random.IntN(30))); name == "key" {
				fields[i] = prefix + fields[i]
			}
			if isOdd && random.IntN(2) == 0 {
				fields[i] = pick("", " 5", "5 ", "5\t", `"7"`, `a"b`, "007", "x", "1.5", "total", "#a", "é", "\ufeff3", "9999999999999999", "1"+delimiter+"2", "*", "5\r", "123456789", strings.Repeat("7", 9000))
			}
		}
		if lines = append(lines, strings.Join(fields, delimiter)); isOdd && random.IntN(3) == 0 {
			lines = append(lines, pick("", " ", "# note", "```", lines[0], delimiter))
		}
	}
	return lines
}

// Under StripQuery, which changes no key without a query, no row is taken for a plain one.
func checkPlainRows(t *testing.T, text string, skipBad bool) {
	t.Helper()
	read := func(stripQuery bool) string {
		loaded, err := Load(t.Context(), Options{Format: "csv", SkipBad: skipBad, StripQuery: stripQuery, Stdin: strings.NewReader(text)}, "-")
		if err != nil {
			return err.Error()
		}
		return fmt.Sprint(loaded.Info.Skipped, loaded.Info.Warnings, loaded.Summary, listed(t, loaded))
	}
	if got, want := read(false), read(true); got != want {
		t.Fatalf("%.200q:\n got %.600s\nwant %.600s", text, got, want)
	}
}

func TestPlainRowsReadAsOthersDo(t *testing.T) {
	if testing.Short() {
		t.Skip("it is slow under the race detector, and not about threads")
	}
	for seed := range uint64(120) {
		random := rand.New(rand.NewPCG(seed, 7))
		checkPlainRows(t, strings.Join(drawTable(random), []string{"\n", "\r\n"}[seed%2]), seed%3 > 0)
	}
}

// The fuzzed rows follow enough plain ones to settle what the table is.
func FuzzPlainRows(f *testing.F) {
	f.Add("k1,5\r\nk2,6\n\"k3\",7\nkey,size\ntotal,18\n", uint8(0))
	f.Add("17\tk\t1\n18\tk \t123456789\n", uint8(1))
	tables := [][2]string{{"key,size\n", "k,1\n"}, {"time\tkey\tsize\n", "16\t7\t1\n"}, {"size note key\r\n", "1 x k\r\n"}, {"key\n", "k\n"}}
	f.Fuzz(func(t *testing.T, rows string, which uint8) {
		table := tables[int(which)%len(tables)]
		checkPlainRows(t, table[0]+strings.Repeat(table[1], 300)+strings.ReplaceAll(rows, "?", "!"), true)
	})
}
