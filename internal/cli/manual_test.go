package cli_test

import (
	"compress/gzip"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// walkthroughs are the pages whose commands are run, in order, in a folder that
// holds what readerFiles makes. Other pages' commands take minutes or need other
// machines, so only their flags and values are checked.
var walkthroughs = []string{"README.md", "advise.md", "convert.md", "fetch.md", "findings.md", "policies.md", "report.md", "servers.md", "start.md", "studies.md"}

var (
	shellBlock   = regexp.MustCompile("(?s)```sh\n(.*?)```")
	codeSpan     = regexp.MustCompile("`([^`]+)`")
	shownCommand = regexp.MustCompile(`^(?:\./|bin/)?hitcurve |^go run \./examples/([\w-]+) `)
	// afterCommand is a comment, or a program that the reader may not have.
	afterCommand = regexp.MustCompile(`\s+(# |\| ).*`)
	// reachesOut matches what would listen, or call on a proxy or a cluster. No page has that run.
	reachesOut = regexp.MustCompile(`^hitcurve proxy|--proxy|--slurm`)
)

// commandsOf returns the calls of hitcurve in a page's sh blocks and indented lines, and if asked in its tables.
func commandsOf(page string, inTables bool) []string {
	var lines []string
	for _, block := range shellBlock.FindAllStringSubmatch(page, -1) {
		lines = append(lines, strings.Split(strings.ReplaceAll(block[1], "\\\n", ""), "\n")...)
	}
	for line := range strings.Lines(page) {
		if indented, isCode := strings.CutPrefix(line, "    "); isCode {
			lines = append(lines, strings.TrimSpace(indented))
		}
		if inTables && strings.HasPrefix(line, "|") {
			for _, span := range codeSpan.FindAllStringSubmatch(line, -1) {
				lines = append(lines, span[1])
			}
		}
	}
	return slices.DeleteFunc(lines, func(line string) bool { return !shownCommand.MatchString(line) })
}

func TestTheManualsCommands(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip(err)
	}
	pages, _ := filepath.Glob("../../docs/*.md")
	pages = append(pages, "../../README.md")
	for _, name := range walkthroughs {
		if !slices.ContainsFunc(pages, func(path string) bool { return filepath.Base(path) == name }) {
			t.Errorf("there is no page %s", name)
		}
	}
	found := 0
	for _, path := range pages {
		name := filepath.Base(path)
		page, err := os.ReadFile(path)
		check(t, err)
		commands := commandsOf(string(page), name == "README.md")
		found += len(commands)
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir, runs := t.TempDir(), slices.Contains(walkthroughs, name) && !testing.Short()
			if runs {
				readerFiles(t, dir)
			}
			for _, command := range commands {
				try(t, dir, command, runs && !reachesOut.MatchString(command))
			}
		})
	}
	if found < 40 {
		t.Errorf("only %d commands were found", found)
	}
}

func try(t *testing.T, dir, shown string, run bool) {
	start := shownCommand.FindStringSubmatch(shown)
	program, arguments := "hitcurve", afterCommand.ReplaceAllString(shown[len(start[0]):], "")
	if example := start[1]; example != "" && !run {
		return // Only that program knows its policies.
	} else if example != "" {
		program = "./" + example
		if output, err := exec.Command("go", "build", "-o", filepath.Join(dir, example), "../../examples/"+example).CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, output)
		}
	}
	if !run {
		arguments += " --help" // The flags before it are still parsed.
	}
	cmd := exec.CommandContext(t.Context(), "sh", "-c", program+" "+arguments)
	cmd.Dir = dir
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("%s: %v\n%s", shown, err, output)
	}
}

// readerFiles makes the files that the manual takes its reader to have.
func readerFiles(t *testing.T, dir string) {
	site := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprint(w, strings.Repeat(r.URL.Path, 1000))
	}))
	t.Cleanup(site.Close)
	urls, catalog := "", "url,size,fetch_ms\n"
	for i := range 20 {
		urls += fmt.Sprintf("%s/%d\n", site.URL, i)
		if i < 12 {
			catalog += fmt.Sprintf("%s/%d,%d,20\n", site.URL, i, 3000+i)
		}
	}
	logOf := func(day int) (log string) {
		for i := range 30 { // Few, since measure takes real time.
			page := i * i % 11
			log += fmt.Sprintf("192.0.2.1 - - [%02d/Jan/2026:10:00:%02d +0000] \"GET /%d HTTP/1.1\" 200 %d \"-\" \"browser\"\n", day, i, page, 1000+500*page)
		}
		return log
	}
	for name, content := range map[string]string{"access.log": logOf(2), "FILE": logOf(2), "urls.txt": urls, "url_size.csv": catalog} {
		check(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666))
	}
	nginxFiles(t, dir)
	rotated, err := os.Create(filepath.Join(dir, "access.log.1.gz"))
	check(t, err)
	packer := gzip.NewWriter(rotated)
	_, _ = io.WriteString(packer, logOf(1)) // Close reports it.
	check(t, packer.Close())
	check(t, rotated.Close())
	for _, kind := range []string{"zipf", "uniform"} {
		try(t, dir, "hitcurve gen "+kind+" --requests 2000 -o traces/"+kind+".csv.zst", true)
	}
}

// nginxFiles makes a configuration with the manual's own log_format, and a log in that format.
func nginxFiles(t *testing.T, dir string) {
	page, err := os.ReadFile("../../docs/nginx.md")
	check(t, err)
	format := regexp.MustCompile("(?s)```nginx\r?\n(.*?)```").FindSubmatch(page)[1]
	check(t, os.WriteFile(filepath.Join(dir, "nginx.conf"), append(format, "proxy_cache_path /cache keys_zone=site:1m;\n"...), 0o666))
	var log []byte
	for i := range 400 {
		log = fmt.Appendf(log, `{"time":%d.000,"method":"GET","host":"example.com","url":"/%d","status":200,"size":1000,"cache_status":"MISS"}`+"\n", 1_700_000_000+60*i, i%20)
	}
	check(t, os.WriteFile(filepath.Join(dir, "cache.log"), log, 0o666))
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
