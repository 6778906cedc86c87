package tracefinder

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Expand replaces each pattern that the shell left alone, as those of Windows do,
// with the files that match it. A path that exists is never a pattern, and a
// pattern that matches nothing stays, so that the reader can say it is missing.
func Expand(paths []string) (expanded []string) {
	for _, path := range paths {
		var matches []string
		if _, err := os.Lstat(path); err != nil && strings.ContainsAny(path, "*?[") {
			matches, _ = filepath.Glob(path) // A malformed pattern matches nothing.
		}
		// As in a shell, only a dot matches the dot of a hidden file.
		matches = slices.DeleteFunc(matches, func(match string) bool { return isHidden(match) && !isHidden(path) })
		if len(matches) == 0 {
			matches = []string{path}
		}
		expanded = append(expanded, matches...)
	}
	return expanded
}

func isHidden(path string) bool { return strings.HasPrefix(filepath.Base(path), ".") }
