package hitcurve_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const module = "github.com/hitcurve/hitcurve"

// layers lists the folders of the module from the ground up. A package may
// import from its own layer and from earlier ones.
var layers = [][]string{
	{"internal/units", "internal/spec", "internal/atomicfile", "internal/filelock", "internal/version", "internal/prefetch", "internal/reference", "traces"},
	{"internal/packed"},
	{"internal/results"},
	{"internal/input"},
	{"internal/sim/books"},
	{"policy"},
	{"internal/sim"},
	{"policy/policytest", "policy/internal/trial"},
	{"internal/sweep"},
	{"internal/findings"},
	{"internal/live"},
	{"trace"},
	{"replay"},
	{"report"},
	{"internal/cli"},
	{"."},
	{"cmd", "examples", "tools"},
}

// layerOf goes by the longest folder that holds the package.
func layerOf(pkg string) (layer int, found bool) {
	for {
		if layer = slices.IndexFunc(layers, func(folders []string) bool { return slices.Contains(folders, pkg) }); layer >= 0 {
			return layer, true
		}
		if pkg = path.Dir(pkg); pkg == "." {
			return 0, false
		}
	}
}

func importProblem(importer, imported string) string {
	from, known := layerOf(importer)
	to, alsoKnown := layerOf(imported)
	switch {
	case !known || !alsoKnown:
		return "one of them is in no layer; put it in a group of docs/design.md"
	case to > from:
		return "that points from a lower layer to a higher one"
	}
	return ""
}

func TestImportsPointDownwards(t *testing.T) {
	checked := 0
	err := fs.WalkDir(os.DirFS("."), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && name != "." && entry.IsDir() && strings.HasPrefix(entry.Name(), ".") {
			return fs.SkipDir
		}
		if err != nil || path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range file.Imports {
			full, _ := strconv.Unquote(spec.Path.Value) // The parser has checked it.
			if rest, ours := strings.CutPrefix(full, module); ours {
				checked++
				if problem := importProblem(path.Dir(name), path.Join(".", rest)); problem != "" {
					t.Errorf("%s imports %s: %s", name, full, problem)
				}
			}
		}
		return nil
	})
	if err != nil || checked == 0 {
		t.Fatalf("checked %d imports: %v", checked, err)
	}
}

func TestWrongImportsAreNoticed(t *testing.T) {
	for _, wrong := range [][2]string{
		{"internal/packed", "internal/input/table"},
		{"internal/sim/engine", "internal/sweep"},
		{"internal/sweep/study", "trace"},
		{"policy", "internal/sim/cache"},
		{"internal/cli", "tools/bench"},
		{"internal/stray", "internal/units"},
	} {
		if importProblem(wrong[0], wrong[1]) == "" {
			t.Errorf("%s may import %s", wrong[0], wrong[1])
		}
	}
}
