package cli_test

import (
	"encoding/csv"
	"encoding/json"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hitcurve/hitcurve/internal/reference"
)

// expectedRows returns the right answers for a folder of reference data, without their header.
func expectedRows(t *testing.T, folder string) [][]string {
	text, err := os.ReadFile(reference.Path(t, folder+"/expected.csv"))
	check(t, err)
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	check(t, err)
	return rows[1:]
}

func runAmong(t *testing.T, folder, command string) (answer, warnings string) {
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), "hitcurve", strings.Fields(command)...)
	cmd.Dir, cmd.Stderr = reference.Path(t, folder), &stderr
	stdout, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v: %s", err, &stderr)
	}
	return string(stdout), stderr.String()
}

// checkFigure looks in a JSON object, or in the first row of a CSV table.
func checkFigure(t *testing.T, answer, name, want string) {
	t.Helper()
	var got string
	var object map[string]json.RawMessage
	if json.Unmarshal([]byte(answer), &object) == nil {
		got = string(object[name])
	} else if rows, _ := csv.NewReader(strings.NewReader(answer)).ReadAll(); len(rows) > 1 && slices.Contains(rows[0], name) {
		got = rows[1][slices.Index(rows[0], name)]
	}
	if number, err := strconv.ParseFloat(got, 64); err != nil || strconv.FormatFloat(number, 'f', -1, 64) != want {
		t.Errorf("%s is %q, want %s", name, got, want)
	}
}

func TestReferenceReports(t *testing.T) {
	for _, row := range expectedRows(t, "reports") {
		command, figure, want := row[0], row[1], row[2]
		t.Run(command, func(t *testing.T) {
			answer, message := runAmong(t, "reports", command)
			if !strings.Contains(command, "--csv") {
				message = answer
			}
			if figure != "message" {
				checkFigure(t, answer, figure, want)
			} else if !strings.Contains(message, want) {
				t.Errorf("%q is not in %q", want, message)
			}
		})
	}
}

// The other counts of these cases are tested with the readers.
func TestReferenceCasesHit(t *testing.T) {
	for _, row := range expectedRows(t, "cases") {
		if file, hits := row[0], row[4]; hits != "" {
			t.Run(file, func(t *testing.T) {
				answer, _ := runAmong(t, "cases", "replay -p lru -s 1TiB --csv "+file)
				checkFigure(t, answer, "hits", hits)
			})
		}
	}
}
