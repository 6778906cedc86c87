package policy

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"sync"
)

// A Definition makes a policy known by name.
type Definition struct {
	Name    string   // lower-case letters, digits and hyphens
	Aliases []string // other names that select it
	Summary string   // one line, for "hitcurve policies"
	// Declines names the objects that an [Admitter] turns away, as in "objects
	// larger than its small queue". Reports give it as the reason for no hits.
	Declines string
	Params   []Param
	// Randomised says that results depend on Setup.Seed, so runs are repeated.
	Randomised bool
	// Offline says that the policy sees the future, through Setup.NextHit. It is
	// marked so in every result, and never recommended.
	Offline bool
	// New builds the policy. It is nil only for the ceilings "bound" and "foo",
	// which are computed rather than replayed.
	New func(args Args) Policy
}

// A Param is a number that users set as name:param=value.
type Param struct {
	Name     string
	Summary  string
	Default  float64
	Min, Max float64 // inclusive; a Max of +Inf lets users give "inf"
	Whole    bool    // only whole numbers
}

// Args holds a value, given or default, for each of a policy's parameters.
type Args map[string]float64

var (
	registryLock sync.RWMutex
	registry     []Definition
	validName    = regexp.MustCompile(`^[a-z0-9][a-z0-9-]*$`)
	// Programs may have given these names to their own policies before they were built in. Theirs win.
	yielding = []string{"adaptsize", "belady-size", "cacheus", "clock-pro", "foo", "lirs2", "mq", "qdlp", "s4lru"}
)

// slowCeiling is left out of "all", which must stay quick.
const slowCeiling = "foo"

func init() {
	add(Definition{Name: "bound", Summary: "a ceiling on hits and hit bytes that no policy can pass (PFOO-L)", Offline: true})
	add(Definition{Name: slowCeiling, Summary: "a tighter ceiling than bound, for traces of up to a million requests; not in all (FOO)", Offline: true})
}

// Register adds a policy. It panics if the definition is malformed or a name is taken.
func Register(def Definition) {
	if def.New == nil {
		panic(fmt.Sprintf("policy %q has no New function", def.Name))
	}
	for _, param := range def.Params {
		if !validName.MatchString(param.Name) || !param.allows(param.Default) {
			panic(fmt.Sprintf("policy %q: parameter %q needs a lower-case name and a Default between Min and Max", def.Name, param.Name))
		}
	}
	checkParamNames(def)
	add(def)
}

func add(def Definition) {
	registryLock.Lock()
	defer registryLock.Unlock()
	for _, name := range def.names() {
		if at := slices.Index(yielding, name); at >= 0 && slices.ContainsFunc(registry, func(d Definition) bool { return d.Name == name }) {
			yielding = slices.Delete(yielding, at, at+1)
			registry = slices.DeleteFunc(registry, func(d Definition) bool { return d.Name == name })
		}
		if !validName.MatchString(name) {
			panic(fmt.Sprintf("policy name %q must be lower-case letters, digits and hyphens", name))
		}
		if _, taken := find(registry, name); taken || name == "all" {
			panic(fmt.Sprintf("policy name %q is taken", name))
		}
	}
	registry = append(registry, def)
}

// All returns every definition: the online policies by name, then the offline ones.
func All() []Definition {
	registryLock.RLock()
	defer registryLock.RUnlock()
	rank := map[bool]int{false: 0, true: 1}
	return slices.SortedFunc(slices.Values(registry), func(a, b Definition) int {
		return cmp.Or(rank[a.Offline]-rank[b.Offline], cmp.Compare(a.Name, b.Name))
	})
}

func (d Definition) names() []string { return append([]string{d.Name}, d.Aliases...) }

func find(defs []Definition, name string) (Definition, bool) {
	for _, def := range defs {
		if slices.Contains(def.names(), name) {
			return def, true
		}
	}
	return Definition{}, false
}

func (p Param) allows(value float64) bool {
	return value >= p.Min && value <= p.Max && (!p.Whole || value == math.Trunc(value))
}
