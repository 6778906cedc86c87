package tracereader

import (
	"encoding/csv"
	"flag"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/reference"
)

var update = flag.Bool("update", false, "rewrite the manual's tables of layouts")

// samplesOf returns a layout's samples, the first of which the manual describes.
func samplesOf(t testing.TB, name string) []txtar.File {
	t.Helper()
	archive, err := txtar.ParseFile("testdata/layouts.txtar")
	if err != nil {
		t.Fatal(err)
	}
	samples := slices.DeleteFunc(archive.Files, func(f txtar.File) bool { return !strings.HasPrefix(f.Name, name+"/") })
	if len(samples) == 0 {
		t.Fatalf("the layout %s has no sample", name)
	}
	return samples
}

func loadText(t testing.TB, opts Options, text string) *packed.Trace {
	t.Helper()
	opts.Stdin = strings.NewReader(text)
	loaded, err := Load(t.Context(), opts, "-")
	if err != nil {
		t.Fatal(err)
	}
	return loaded
}

func TestEachLayoutTellsTheStory(t *testing.T) {
	for _, l := range slices.Concat(logLayouts, traceLayouts) {
		for i, sample := range samplesOf(t, l.name) {
			t.Run(sample.Name, func(t *testing.T) {
				text, bytes := string(sample.Data), int64(1200+35+1200)
				if l.name == "tencent" {
					bytes = 5 * 512
				}
				loaded := loadText(t, Options{}, text)
				s := loaded.Summary
				if s.Gets != 3 || s.Bytes != bytes || s.Resized != 0 || s.LatestTime-s.FirstTime != 3e9 || len(loaded.Info.Warnings) > 0 {
					t.Errorf("read as %s: %s; %q", loaded.Info.Format, listed(t, loaded), loaded.Info.Warnings)
				}
				want := listed(t, loaded)
				if keys := regexp.MustCompile(`(?:^|\| )(\S+) \d+ @`).FindAllStringSubmatch(want, -1); len(keys) != 3 || keys[0][1] != keys[2][1] || keys[0][1] == keys[1][1] {
					t.Errorf("the keys are not the story's: %s", want)
				}
				if i == 0 && listed(t, loadText(t, Options{Format: l.name}, text)) != want {
					t.Errorf("--format %s reads it otherwise", l.name)
				}
				for form, text := range map[string]string{"CRLF": strings.ReplaceAll(text, "\n", "\r\n"), "CR": strings.ReplaceAll(text, "\n", "\r"), "UTF-16": inUTF16("\ufeff" + text)} {
					if got := listed(t, loadText(t, Options{}, text)); got != want {
						t.Errorf("in %s: %s", form, got)
					}
				}
			})
		}
	}
}

// layoutRow describes a layout by the notes of its first sample.
func layoutRow(t *testing.T, l layout) string {
	loaded := loadText(t, Options{}, string(samplesOf(t, l.name)[0].Data))
	roles := map[string]string{}
	for _, note := range loaded.Info.Notes {
		if kind, list, _ := strings.Cut(note, ": "); kind == "fields" || kind == "columns" {
			for item := range strings.SplitSeq(list, ",") {
				role, name, _ := strings.Cut(item, "=")
				if roles[strings.Split(role, "_")[0]] = "`" + name + "`"; allDigits(name) {
					roles[role] = "column " + name
				}
				if role == "key_size" {
					roles["key"], roles["size"] = "column 2", roles["size"]+" and column "+name
				}
			}
			continue
		}
		for clause := range strings.SplitSeq(note, "; ") {
			if role, text, found := strings.Cut(clause, ": "); found {
				roles[strings.Fields(role)[0]] = text
			}
		}
	}
	var key []string
	for _, role := range []string{"namespace", "host", "volume", "key", "offset", "lba", "query"} {
		if roles[role] != "" {
			key = append(key, roles[role])
		}
	}
	return strings.ReplaceAll(fmt.Sprintf("| `%s` | %s | %s | %s | %s |\n", l.name, l.writer, strings.Join(key, ", "), roles["size"], roles["fetch"]), "|  |", "| |")
}

func TestALayoutDoesNotMatchAtALaterField(t *testing.T) {
	const line = "1740823200.000|fra|192.0.2.1|200|658115|1|2|zone|HIT|GET /a HTTP/1.1|a.example|-|curl|https|DE\n"
	loaded, err := Load(t.Context(), Options{Stdin: strings.NewReader(line + line)}, "-")
	if err == nil {
		t.Errorf("read as %s: %s", loaded.Info.Format, listed(t, loaded))
	}
}

func TestTheManualListsTheLayouts(t *testing.T) {
	const head = "| `--format` | Written by | Key | Size | Fetch time |\n|---|---|---|---|---|\n"
	for page, layouts := range map[string][]layout{"logs.md": logLayouts, "traces.md": traceLayouts} {
		table := head
		for _, l := range layouts {
			table += layoutRow(t, l)
		}
		path := "../../../docs/" + page
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		present := regexp.MustCompile(regexp.QuoteMeta(head) + `(\|.*\n)*`).Find(text)
		if string(present) == table {
			continue
		}
		if !*update || present == nil {
			t.Errorf("docs/%s should have this table; go test ./internal/input/tracereader -run Manual -update writes it:\n%s", page, table)
		} else if err := os.WriteFile(path, []byte(strings.Replace(string(text), string(present), table, 1)), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func TestReferenceCases(t *testing.T) {
	text, err := os.ReadFile(reference.Path(t, "cases/expected.csv"))
	if err != nil {
		t.Fatal(err)
	}
	cases, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range cases[1:] {
		loaded, err := Load(t.Context(), Options{}, reference.Path(t, "cases/"+c[0]))
		if c[1] == "" {
			offered := regexp.MustCompile(`--(log-format|format \w+)`).FindString(c[5])
			if message := fmt.Sprint(err); !strings.Contains(message, offered) && (err != nil || !strings.Contains(fmt.Sprint(loaded.Info.Warnings), offered)) {
				t.Errorf("%s: no message offers %s (%v)", c[0], offered, err)
			}
		} else if err != nil {
			t.Error(err)
		} else if got, want := fmt.Sprint(loaded.Summary.Gets, loaded.Summary.Objects, loaded.Summary.Bytes), strings.Join(c[1:4], " "); got != want {
			t.Errorf("%s: requests, objects and bytes are %s, want %s", c[0], got, want)
		}
	}
}

// FuzzLayouts goes through every envelope, splitter and judge.
func FuzzLayouts(f *testing.F) {
	var seeds []string
	for _, l := range slices.Concat(logLayouts, traceLayouts) {
		for _, sample := range samplesOf(f, l.name) {
			seeds = append(seeds, string(sample.Data))
		}
	}
	for _, c := range wrappedCases {
		seeds = append(seeds, c.text[:min(len(c.text), 2000)])
	}
	fuzzFormat(f, Options{}, seeds...)
}
