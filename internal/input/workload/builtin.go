package workload

import (
	"sync"

	"github.com/hitcurve/hitcurve/internal/input/catalog"
	"github.com/hitcurve/hitcurve/traces"
)

// BuiltinCatalog stands for the embedded catalog wherever a catalog's path can.
const BuiltinCatalog = "builtin"

// ReadCatalog reads the catalog at a path, or returns the built-in one.
func ReadCatalog(path string) (*catalog.Catalog, error) {
	if path == BuiltinCatalog {
		return builtin(), nil
	}
	return catalog.Read(path)
}

var builtin = sync.OnceValue(func() *catalog.Catalog {
	c, err := catalog.Parse("the built-in synthetic catalog", traces.Catalog)
	if err != nil {
		panic(err)
	}
	return c
})
