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
	prefix, oddEvery := pick("", "", "/k"), 1+random.IntN(600)
	lines := []string{strings.Join(header, delimiter)}
	for row := range 150 + random.IntN(600) {
		isOdd := row > 100 && random.IntN(oddEvery) == 0
		fields := make([]string, len(header))
		for i, name := range header {
			if fields[i] = fmt.Sprint(random.IntN(1 << random.IntN(30))); name == "key" {
				fields[i] = prefix + fields[i]
			}
			if isOdd && random.IntN(2) == 0 {
				fields[i] = pick("", " 5", "5 ", "5\t", `"7"`, `a"b`, "007", "x", "1.5", "total", "#a", "é", "\ufeff3", "9999999999999999", "1"+delimiter+"2")
			}
		}
		if lines = append(lines, strings.Join(fields, delimiter)); isOdd && random.IntN(3) == 0 {
			lines = append(lines, pick("", " ", "# note", "```", lines[0], delimiter))
		}
	}
	return lines
}

// Under StripQuery, which changes none of these keys, no row is taken for a plain one.
func TestPlainRowsReadAsOthersDo(t *testing.T) {
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 7))
		text := strings.Join(drawTable(random), []string{"\n", "\r\n"}[seed%2])
		read := func(stripQuery bool) string {
			loaded, err := Load(t.Context(), Options{SkipBad: seed%3 > 0, StripQuery: stripQuery, Stdin: strings.NewReader(text)}, "-")
			if err != nil {
				return err.Error()
			}
			return fmt.Sprint(loaded.Info.Skipped, loaded.Info.Warnings, loaded.Summary, listed(t, loaded))
		}
		if got, want := read(false), read(true); got != want {
			t.Fatalf("seed %d:\n got %.600s\nwant %.600s", seed, got, want)
		}
	}
}
