package results

import (
	"path/filepath"
	"slices"
	"strings"
)

// ShortNames gives each path its last element, and as many before it as tell it from the others.
func ShortNames(paths []string) []string {
	tail := func(path string, elements int) string {
		parts := strings.Split(filepath.ToSlash(filepath.Clean(path)), "/")
		return strings.Join(parts[max(0, len(parts)-elements):], "/")
	}
	names := make([]string, len(paths))
	for elements := 1; slices.Contains(names, ""); elements++ {
		uses := map[string]int{}
		for _, path := range paths {
			uses[tail(path, elements)]++
		}
		for i, path := range paths {
			if name := tail(path, elements); names[i] == "" && (uses[name] == 1 || name == tail(path, elements+1)) {
				names[i] = name
			}
		}
	}
	return names
}
