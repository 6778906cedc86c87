package main

import (
	"bytes"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// noticeName matches a licence file, or a folder of them.
var noticeName = regexp.MustCompile(`(?i)^(third_party_)?(licen[cs]es?|copying|notice|patents)([-_][^.]*)?(\.txt|\.md)?$`)

// A component is third-party work inside the program.
type component struct {
	root string
	// dirs holds the folders in use, and those above them: any may have its own licence.
	dirs map[string]bool
}

// collectNotices returns the licence texts of all that is linked or embedded.
func collectNotices(target toolchain, echarts string) ([]byte, error) {
	goRoot, err := target.output("env", "GOROOT")
	if err != nil {
		return nil, err
	}
	components := map[string]component{"Go": {goRoot, map[string]bool{goRoot: true}}}
	if _, err := os.Stat(filepath.Join(echarts, "echarts.min.js")); err == nil {
		components["Apache ECharts"] = component{echarts, map[string]bool{echarts: true}}
	}
	const format = "{{if and .Module (not .Module.Main)}}{{.Module.Path}} {{.Module.Version}}\t{{.Module.Dir}}\t{{.Dir}}{{end}}"
	packages, err := target.output("list", "-deps", "-f", format, program)
	if err != nil {
		return nil, err
	}
	for line := range strings.Lines(packages) {
		fields := strings.Split(strings.TrimSpace(line), "\t")
		name, root := fields[0], fields[1]
		if _, found := components[name]; !found {
			components[name] = component{root, map[string]bool{}}
		}
		for dir := fields[2]; len(dir) >= len(root); dir = filepath.Dir(dir) {
			components[name].dirs[dir] = true
		}
	}
	text := bytes.NewBufferString("hitcurve contains the following work, under these terms.\n")
	for _, name := range slices.Sorted(maps.Keys(components)) {
		if err := components[name].writeNotices(text, name); err != nil {
			return nil, err
		}
	}
	return text.Bytes(), nil
}

func (c component) writeNotices(text *bytes.Buffer, name string) error {
	start := text.Len()
	err := filepath.WalkDir(c.root, func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && !c.dirs[path] && !noticeName.MatchString(entry.Name()):
			return fs.SkipDir
		case entry.IsDir() || c.dirs[filepath.Dir(path)] && !noticeName.MatchString(entry.Name()):
			return nil
		}
		content, err := os.ReadFile(path)
		fmt.Fprintf(text, "\n======== %s: %s\n\n%s\n", name, filepath.ToSlash(path[len(c.root)+1:]), bytes.TrimSpace(content))
		return err
	})
	if err == nil && text.Len() == start {
		return fmt.Errorf("found no licence for %s in %s", name, c.root)
	}
	return err
}
