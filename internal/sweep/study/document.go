package study

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
)

// A node is a TOML value that remembers its key and line, which decoding into
// structs would lose, along with the order of a grid's axes.
type node struct {
	key      string // an array's items have the array's key
	line     int
	shape    shape
	text     string  // of a scalar
	children []*node // an array's items, or a table's entries in the file's order
}

type shape int

const (
	scalar shape = iota
	array
	table
)

// A lineError is a fault at one line of the study file.
type lineError struct {
	line int
	err  error
}

func (e lineError) Error() string { return fmt.Sprintf("line %d: %v", e.line, e.err) }
func (e lineError) Unwrap() error { return e.err }

func (n *node) errorf(format string, args ...any) error { return n.blame(fmt.Errorf(format, args...)) }

// blame gives an error the node's line, unless it has one already.
func (n *node) blame(err error) error {
	if _, placed := errors.AsType[lineError](err); placed || err == nil {
		return err
	}
	return lineError{n.line, err}
}

func (n *node) find(key string) *node {
	if i := slices.IndexFunc(n.children, func(child *node) bool { return child.key == key }); i >= 0 {
		return n.children[i]
	}
	return nil
}

// single returns the text of a node that must hold one value.
func (n *node) single() (string, error) {
	if n.shape != scalar {
		return "", n.errorf("%s takes one value, not a list or a table", n.key)
	}
	return n.text, nil
}

// items returns an array's items, or the node itself as a list of one.
func (n *node) items(want shape) ([]*node, error) {
	items := n.children
	if n.shape != array {
		items = []*node{n}
	}
	if len(items) == 0 {
		return nil, n.errorf("%s is an empty list; give it a value", n.key)
	}
	for _, item := range items {
		if item.shape == want {
			continue
		}
		if want == table {
			return nil, item.errorf("%s is a table; write [[%s]] on a line of its own, with its keys below", n.key, n.key)
		}
		return nil, item.errorf(`%s takes a list of plain values, as in %s = ["a", "b"]`, n.key, n.key)
	}
	return items, nil
}

func parseDocument(text []byte) (*node, error) {
	// The decoder enforces what the parser leaves out, such as distinct keys.
	if err := toml.Unmarshal(text, new(map[string]any)); err != nil {
		return nil, explainSyntax(text, err)
	}
	var d documentReader
	d.Reset(text)
	root := &node{line: 1, shape: table}
	for current := root; d.NextExpression(); {
		switch expression := d.Expression(); expression.Kind {
		case unstable.Table:
			current = d.descend(root, expression)
		case unstable.ArrayTable:
			list := d.descend(root, expression)
			current = &node{key: list.key, line: d.line, shape: table}
			list.shape, list.children = array, append(list.children, current)
		default:
			d.fill(d.descend(current, expression), expression.Value())
		}
	}
	return root, d.Error()
}

func explainSyntax(text []byte, err error) error {
	syntax, ok := errors.AsType[*toml.DecodeError](err)
	if !ok {
		return err
	}
	line, _ := syntax.Position()
	lines := strings.Split(string(text), "\n")
	index := min(max(line, 1), len(lines)) - 1
	source := strings.TrimSpace(lines[index])
	remedy := `a study is TOML, in which all but plain numbers go in quotes, as in arrival = "80ms"`
	switch {
	case strings.Contains(err.Error(), "already"):
		remedy = "give each key once, and start each workload with [[workload]]"
	case !utf8.ValidString(source):
		remedy = "save the file as UTF-8"
	case strings.Contains(lines[index], "\u00a0"):
		remedy = "replace the no-break space on this line with a plain one"
	case strings.HasPrefix(source, "```"):
		remedy = "remove the Markdown fences around the study"
	case line == 1 && !strings.ContainsAny(source, "=#") && !strings.HasPrefix(source, "["):
		remedy = "a study is TOML; if this is a trace, give it to hitcurve replay"
	case strings.ContainsAny(source, "“”‘’"):
		remedy = `replace the curly quotes with straight ones (")`
	case strings.Contains(source, `\`):
		remedy = "write a path with forward slashes, or in single quotes"
	}
	return lineError{line, fmt.Errorf("cannot read %.80q: %s; %s", source, strings.TrimPrefix(err.Error(), "toml: "), remedy)}
}

// A documentReader builds nodes, counting lines as it goes.
type documentReader struct {
	unstable.Parser
	offset, line int
}

// advance returns the line of a node, or that of the one before if it has no position.
func (d *documentReader) advance(to *unstable.Node) int {
	offset := max(d.offset, int(to.Raw.Offset))
	d.offset, d.line = offset, max(1, d.line)+bytes.Count(d.Data()[d.offset:offset], []byte("\n"))
	return d.line
}

// descend follows an expression's dotted key, adding what is missing.
func (d *documentReader) descend(at *node, expression *unstable.Node) *node {
	for keys := expression.Key(); keys.Next(); {
		if at.shape == array {
			at = at.children[len(at.children)-1]
		}
		key, line := string(keys.Node().Data), d.advance(keys.Node())
		next := at.find(key)
		if next == nil {
			next = &node{key: key, line: line, shape: table}
			at.children = append(at.children, next)
		}
		at = next
	}
	return at
}

func (d *documentReader) fill(n *node, value *unstable.Node) {
	n.shape, n.text = scalar, string(value.Data)
	switch value.Kind {
	case unstable.Array:
		n.shape = array
		for items := value.Children(); items.Next(); {
			item := &node{key: n.key, line: d.advance(items.Node())}
			d.fill(item, items.Node())
			n.children = append(n.children, item)
		}
	case unstable.InlineTable:
		n.shape = table
		for entries := value.Children(); entries.Next(); {
			d.fill(d.descend(n, entries.Node()), entries.Node().Value())
		}
	case unstable.Integer:
		number, _ := strconv.ParseInt(n.text, 0, 64) // The decoder has checked it.
		n.text = strconv.FormatInt(number, 10)
	case unstable.Float:
		n.text = strings.TrimPrefix(strings.ReplaceAll(n.text, "_", ""), "+")
	}
}
