// Package study reads study files, built-in or a user's, and expands them into
// plans to replay. docs/studies.md describes the format.
//
// A study may also ask for live measurements, each in a [[live]] table:
//
//	[[live]]
//	workloads = ["growing"]  # names of [[workload]] tables; all if left out
//	rates = [5000, 10000]    # requests a second
//	reps = 1                 # repetitions to measure; 1 if left out
//
// "hitcurve run" only checks these. To measure them:
//
//	s, err := study.Open("key-value")
//	design, err := s.Expand(study.Overrides{})
//	for _, live := range design.Live {
//		// Send each of live.Workloads at each of live.Rates.
//	}
//
// A workload with fill=true starts with a set of every object, before its first get.
package study

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/hitcurve/hitcurve/internal/input/textfile"
	"github.com/hitcurve/hitcurve/internal/input/workload"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/spec"
	"github.com/hitcurve/hitcurve/internal/sweep"
	"github.com/hitcurve/hitcurve/traces"
)

// Version is the newest version of the format. A file without one is version 1.
const Version = 1

// Builtin names the embedded studies, in the order to read them.
var Builtin = []string{"tour", "proxy", "page-size", "stability", "network", "key-value"}

// An UnknownError is for a name that is neither a built-in study's nor a file's.
type UnknownError struct{ error }

// A Study is a study file whose keys and values have been checked.
type Study struct {
	// Name is a built-in study's, or the file's without its folder and extension.
	Name               string
	Title, Description string
	Source             []byte

	path        string // for messages
	dir         string // that paths are relative to
	warnings    []string
	seed        uint64
	entries     []*entry
	sensitivity []*node
	goals       []sweep.Goal
	live        []liveEntry
}

// Open reads a built-in study by its name, or a file.
func Open(name string) (*Study, error) {
	if slices.Contains(Builtin, name) {
		text, err := traces.Studies.ReadFile(name + ".toml")
		if err != nil {
			return nil, err
		}
		return parse(name, text)
	}
	if info, err := os.Stat(name); (errors.Is(err, fs.ErrNotExist) || err == nil && info.IsDir()) && !strings.ContainsAny(name, `./\`) {
		return nil, UnknownError{spec.Unknown("study", name, Builtin)}
	}
	text, encoding, err := readText(name)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	s, err := parse(name, text)
	if err == nil && encoding == textfile.Legacy {
		s.warnings = []string{fmt.Sprintf("%s is not UTF-8, and was read as %s; if names or paths look wrong, save it as UTF-8", name, encoding)}
	}
	return s, err
}

// maxText is far above any study, and stops early a trace that was given by mistake.
const maxText = 1 << 20

func readText(path string) (text []byte, encoding string, err error) {
	file, err := textfile.Open(context.Background(), path)
	if err != nil {
		return nil, "", err
	}
	defer file.Close()
	if err := file.CheckText(); err != nil {
		return nil, "", err
	}
	lines := file.Lines()
	for lines.Next() {
		if text = append(append(text, lines.Bytes()...), '\n'); len(text) > maxText {
			return nil, "", errors.New("more than 1 MiB is too long for a study; if this is a trace, give it to hitcurve replay")
		}
	}
	return text, lines.Encoding, lines.Err()
}

func parse(path string, text []byte) (*Study, error) {
	name := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	s := &Study{Name: name, Title: name, Source: text, path: path, dir: filepath.Dir(path), seed: workload.DefaultSeed}
	root, err := parseDocument(text)
	if err == nil {
		err = s.read(root)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return s, nil
}

var topKeys = []string{"version", "title", "description", "seed", "sensitivity", "targets", "workload", "live"}

func (s *Study) read(root *node) error {
	// The version comes first: a newer file's keys would be unknown.
	if err := checkVersion(root.find("version")); err != nil {
		return err
	}
	shared := entry{settings: settings{latency: results.DefaultLatency()}}
	for _, n := range root.children {
		if err := s.readTop(n, &shared); err != nil {
			return err
		}
	}
	if root.find("workload") == nil {
		return errors.New(`there is no [[workload]]; add one with generate = "zipf" or trace = "access.log" below it`)
	}
	if err := eachTable(root.find("workload"), func(n *node) error { return s.addEntry(n, root, shared) }); err != nil {
		return err
	}
	if n := root.find("requests"); n != nil && !slices.ContainsFunc(s.entries, func(e *entry) bool { return e.traces == nil }) {
		return n.errorf(requestsOfATrace)
	}
	return eachTable(root.find("live"), s.addLive)
}

func (s *Study) readTop(n *node, shared *entry) (err error) {
	switch n.key {
	case "version", "workload", "live":
	case "title":
		s.Title, err = n.single()
	case "description":
		s.Description, err = n.single()
		s.Description = strings.Join(strings.Fields(s.Description), " ")
	case "seed":
		if s.seed, err = strconv.ParseUint(n.text, 10, 64); err != nil {
			return n.errorf("seed = %q: give a whole number, 0 or more", n.text)
		}
	case "sensitivity":
		s.sensitivity, err = readPairs(n)
	case "targets":
		s.goals, err = readGoals(n)
	case "name", "generate", "trace":
		return n.errorf("%s belongs to a workload; put it below a [[workload]] line", n.key)
	default:
		return shared.readKey(n, topKeys)
	}
	return err
}

func checkVersion(n *node) error {
	if n == nil {
		return nil
	}
	switch version, err := strconv.Atoi(n.text); {
	case err != nil || version < 1:
		return n.errorf("version = %q is not a version of the study format; write version = %d", n.text, Version)
	case version > Version:
		return n.errorf("this study is in version %d of the format, and this hitcurve reads up to version %d; use a newer hitcurve", version, Version)
	}
	return nil
}

// eachTable visits a [table], or each of a [[list]] of them, if there is one.
func eachTable(n *node, visit func(*node) error) error {
	if n == nil {
		return nil
	}
	tables, err := n.items(table)
	for i := 0; i < len(tables) && err == nil; i++ {
		err = visit(tables[i])
	}
	return err
}

// readPairs reads one pair of names, or a list of pairs.
func readPairs(n *node) ([]*node, error) {
	pairs := []*node{n}
	if n.shape == array && len(n.children) > 0 && n.children[0].shape == array {
		pairs = n.children
	}
	for _, pair := range pairs {
		if names, err := pair.items(scalar); err != nil || len(names) != 2 || names[0].text == names[1].text {
			return nil, pair.errorf(`sensitivity takes pairs of different workloads, as in sensitivity = [["shuffled", "sorted"]]`)
		}
	}
	return pairs, nil
}

func readGoals(n *node) ([]sweep.Goal, error) {
	items, err := n.items(scalar)
	var goals []sweep.Goal
	for _, item := range items {
		more, err := sweep.ParseGoals(item.text)
		if err != nil {
			return nil, item.blame(err)
		}
		goals = append(goals, more...)
	}
	return goals, err
}

// resolve makes a path relative to the study file.
func (s *Study) resolve(path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	if path = filepath.Join(s.dir, filepath.FromSlash(path)); path == "-" {
		return "./-" // A study never reads standard input.
	}
	return path
}
