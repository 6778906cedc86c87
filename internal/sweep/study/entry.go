package study

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/hitcurve/hitcurve/internal/input/workload"
	"github.com/hitcurve/hitcurve/internal/spec"
)

// An entry is one [[workload]] table, with what it inherits from the top of the file.
type entry struct {
	settings
	node *node
	name string
	// Every combination of the grid's values is replayed. Each of the sweeps is
	// then varied alone, over that grid.
	grid, sweeps []axis
	// gridNode and sweepNode are read once the workload's parameters are known.
	gridNode, sweepNode *node
}

var workloadKeys = []string{"name", "generate", "trace"}

// readKey reads what may stand both at the top and in a workload. Others are
// the rest of the keys that may stand here.
func (e *entry) readKey(n *node, others []string) error {
	switch k, known := keyNamed(n.key); {
	case known:
		return k.apply(&e.settings, n)
	case n.key == "grid":
		e.gridNode = n
	case n.key == "sweep":
		e.sweepNode = n
	case slices.Contains(topKeys, n.key):
		return n.errorf("%s belongs to the whole study; move it above the first [[workload]]", n.key)
	case e.traces == nil && e.node != nil && slices.Contains(e.generate.ParamNames(), n.key):
		return n.errorf(`%s is a parameter of the workload; write generate = "%s:%s=…"`, n.key, e.generate.Name(), n.key)
	default:
		return n.blame(spec.Unknown("key", n.key, slices.Concat(others, keyNames(0), []string{"grid", "sweep"})))
	}
	return nil
}

func (s *Study) addEntry(n, root *node, shared entry) error {
	e := &shared
	e.node = n
	if err := e.readSource(); err != nil {
		return err
	}
	for _, child := range n.children {
		if slices.Contains(workloadKeys, child.key) {
			continue
		}
		if err := e.readKey(child, workloadKeys); err != nil {
			return err
		}
	}
	if err := e.checkKeysApply(root); err != nil {
		return err
	}
	if err := e.readAxes(); err != nil {
		return err
	}
	if err := e.readName(); err != nil {
		return err
	}
	if earlier := s.entryNamed(e.name); earlier != nil {
		return n.errorf("the workload at line %d is also called %q; give one of them another name", earlier.node.line, e.name)
	}
	s.entries = append(s.entries, e)
	return nil
}

func (s *Study) entryNamed(name string) *entry {
	if i := slices.IndexFunc(s.entries, func(e *entry) bool { return e.name == name }); i >= 0 {
		return s.entries[i]
	}
	return nil
}

func (e *entry) readSource() error {
	generate, files := e.node.find("generate"), e.node.find("trace")
	switch {
	case generate != nil && files != nil:
		return files.errorf("a workload has generate or trace, not both; start another [[workload]]")
	case generate != nil:
		return generate.blame(e.readGenerate(generate))
	case files != nil:
		items, err := files.items(scalar)
		for _, item := range items {
			if _, err := parseText(item.text); err != nil {
				return item.errorf("trace: %w", err)
			}
			e.traces = append(e.traces, item.text)
		}
		return err
	}
	known := slices.Concat(workloadKeys, keyNames(0), []string{"grid", "sweep"})
	for _, n := range e.node.children {
		if !slices.Contains(known, n.key) {
			return n.blame(spec.Unknown("key", n.key, known))
		}
	}
	return e.node.errorf(`this workload has no requests; add generate = "zipf" or trace = "access.log"`)
}

// readGenerate makes each parameter with values a/b/c an axis of the grid.
func (e *entry) readGenerate(n *node) error {
	text, err := n.single()
	if err != nil {
		return err
	}
	if strings.Contains(text, ",") {
		return fmt.Errorf("generate = %q: give each workload its own [[workload]], and write numbers without commas", text)
	}
	var fixed []string
	for field := range strings.SplitSeq(text, ":") {
		name, values, _ := strings.Cut(field, "=")
		if !strings.Contains(values, "/") {
			fixed = append(fixed, field)
			continue
		}
		a := axis{names: []string{strings.ToLower(strings.TrimSpace(name))}, node: n}
		for value := range strings.SplitSeq(values, "/") {
			a.values = append(a.values, &node{line: n.line, text: strings.TrimSpace(value)})
		}
		e.grid = append(e.grid, a)
	}
	e.generate, err = workload.Parse(strings.Join(fixed, ":"))
	return err
}

const requestsOfATrace = "requests is for generated workloads; cut a trace short with limit"

// checkKeysApply refuses settings that would otherwise be ignored without a word.
func (e *entry) checkKeysApply(root *node) error {
	requests := e.node.find("requests")
	if e.traces != nil {
		if requests != nil {
			return requests.errorf(requestsOfATrace)
		}
		return nil
	}
	if requests == nil && e.generate.Has("passes") {
		e.requests = 0 // The workload's own length wins over the study's.
	}
	for _, n := range slices.Concat(e.node.children, root.children) {
		if slices.Contains(keyNames(onlyTraces), n.key) {
			return n.errorf("%s says how to read a trace, and the workload at line %d is generated; give it only in a [[workload]] that has a trace", n.key, e.node.line)
		}
	}
	return nil
}

func (e *entry) readName() (err error) {
	switch n := e.node.find("name"); {
	case n != nil:
		if e.name, err = n.single(); err == nil && (strings.TrimSpace(e.name) == "" || strings.ContainsFunc(e.name, unicode.IsControl)) {
			return n.errorf("name = %q: give one line of text, or remove the key", e.name)
		}
	case e.traces != nil:
		e.name = filepath.Base(e.traces[0])
	default:
		e.name = e.generate.Without(e.swept()...).String()
	}
	return err
}
