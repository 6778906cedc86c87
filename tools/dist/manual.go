package main

import (
	"fmt"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
)

var (
	fencedCode = regexp.MustCompile("(?s)```.*?```")
	inlineCode = regexp.MustCompile("`[^`\n]*`")
	linkTarget = regexp.MustCompile(`\]\(([^)\s:]+)\)`) // A colon would make it a URL.
)

// A link leads to a file or folder of the repository, and perhaps to a heading.
type link struct{ path, anchor string }

func linksOf(page file) []link {
	if path.Ext(page.name) != ".md" {
		return nil
	}
	prose := inlineCode.ReplaceAll(fencedCode.ReplaceAll(page.content, nil), nil)
	var links []link
	for _, match := range linkTarget.FindAllSubmatch(prose, -1) {
		target, anchor, _ := strings.Cut(string(match[1]), "#")
		if target == "" {
			target = path.Base(page.name)
		}
		links = append(links, link{path.Join(path.Dir(page.name), target), anchor})
	}
	return links
}

// readManual returns the manual, and all that it links to, so that no link is
// dead in an archive. Of a folder that is its files, without its subfolders.
func readManual() ([]file, error) {
	files, err := readFiles("README.md", "LICENSE*", "docs/*", "docs/*/*")
	if err != nil {
		return nil, err
	}
	for i := 0; i < len(files); i++ {
		for _, link := range linksOf(files[i]) {
			if _, err := os.Stat(link.path); err != nil {
				return nil, fmt.Errorf("%s has a dead link: %w", files[i].name, err)
			}
			linked, err := readFiles(link.path, link.path+"/*")
			if err != nil {
				return nil, err
			}
			for _, f := range linked {
				if !slices.ContainsFunc(files, func(held file) bool { return held.name == f.name }) {
					files = append(files, f)
				}
			}
		}
	}
	return files, nil
}
