package main

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strconv"
	"strings"

	"github.com/hitcurve/hitcurve/internal/units"
)

// A row is one line of the table. Without a result, met means nothing.
type row struct {
	title, ours, against, result, goal string
	met                                bool
	note                               string
}

func (r row) String() string {
	verdict := ""
	if r.result != "" && r.goal != "" {
		verdict = map[bool]string{true: "yes", false: "**no**"}[r.met]
	}
	return "| " + strings.Join([]string{r.title, r.ours, r.against, r.result, r.goal, verdict, r.note}, " | ") + " |"
}

func (t timing) String() string {
	text := units.Number(t.seconds) + " s"
	if t.memory > 0 {
		text += ", " + units.Bytes(t.memory)
	}
	return text
}

func times(ratio float64) string { return units.Number(ratio) + "×" }

func (b *bench) printTable(w io.Writer, rows []row) {
	version, _ := exec.Command(b.hitcurve, "--version").Output()
	fmt.Fprintf(w, "\n%s on %s.\nTrace: `%s`, %s. Whole processes: time and peak memory, medians of %s.\n\n",
		strings.TrimSpace(string(version)), hardware(), workload, units.Counted(b.requests, "request"), units.Counted(int64(b.runs), "alternating run"))
	fmt.Fprintln(w, "| Job | hitcurve | Against | Result | Goal | Met | Notes |\n|---|---|---|---|---|---|---|")
	for _, r := range rows {
		fmt.Fprintln(w, r)
	}
}

// hardware names the processor and the memory where Linux tells them.
func hardware() string {
	facts := []string{runtime.GOOS + "/" + runtime.GOARCH, units.Counted(int64(runtime.GOMAXPROCS(0)), "core")}
	if model := systemFact("/proc/cpuinfo", `model name\s*: (.+)`); model != "" {
		facts = append(facts, model)
	}
	if kib, err := strconv.ParseInt(systemFact("/proc/meminfo", `MemTotal:\s*(\d+)`), 10, 64); err == nil {
		facts = append(facts, units.Bytes(kib<<10)+" of memory")
	}
	return strings.Join(append(facts, runtime.Version()), ", ")
}

func systemFact(path, pattern string) string {
	content, _ := os.ReadFile(path)
	if match := regexp.MustCompile(pattern).FindSubmatch(content); match != nil {
		return string(match[1])
	}
	return ""
}
