package results

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
)

// Read opens results folders as one set. Shards must all be there, once each.
// Other runs stand side by side, and pool their cells where they replayed the
// same traces under the same assumptions.
func Read(dirs ...string) (*Set, error) {
	if len(dirs) == 0 {
		return nil, errors.New("no results folder was named")
	}
	var wholes, shards []saved
	for _, dir := range dirs {
		set, err := ReadFolder(dir)
		switch {
		case err != nil:
			return nil, err
		case set.Shard.IsPart():
			shards = append(shards, saved{set, dir})
		case slices.ContainsFunc(wholes, func(s saved) bool { return sameFolder(s.dir, dir) }):
			return nil, fmt.Errorf("%s is repeated; give each folder once", dir)
		default:
			wholes = append(wholes, saved{set, dir})
		}
	}
	if len(shards) > 0 {
		whole, err := joinShards(shards)
		if err != nil {
			return nil, err
		}
		wholes = append(wholes, saved{whole, shards[0].dir})
	}
	for _, other := range wholes[1:] {
		wholes[0].merge(other)
	}
	return wholes[0].Set, nil
}

func sameFolder(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

func (s *Set) merge(other saved) {
	if s.Title != other.Title {
		s.Title, s.Description = "", ""
	}
	if s.Program != other.Program {
		s.Warnings = appendNew(s.Warnings, fmt.Sprintf("%s was made by hitcurve %s, and other results by %s; run them with one version before relying on small differences", filepath.Base(other.dir), other.Program, s.Program))
	}
	s.Plan, s.Build = "", ""
	s.mergeQuestion(other)
	s.Commands = appendNew(s.Commands, other.Commands...)
	s.Warnings = appendNew(s.Warnings, other.Warnings...)
	groups, names := map[string]bool{}, map[string]string{}
	for _, w := range s.Workloads {
		groups[w.Group] = w.Group != ""
	}
	for _, w := range other.Workloads {
		name := w.Name
		if same := s.workload(name); same == nil || !same.pool(w) {
			for s.workload(w.Name) != nil {
				w.Name += " (" + other.dir + ")"
			}
			if groups[w.Group] {
				w.Group += " (" + other.dir + ")"
			}
			s.Workloads = append(s.Workloads, w)
		}
		names[name] = w.Name
	}
	for _, pair := range other.Sensitivity {
		s.Sensitivity = appendNew(s.Sensitivity, [2]string{names[pair[0]], names[pair[1]]})
	}
}

func (s *Set) workload(name string) *Workload {
	for _, w := range s.Workloads {
		if w.Name == name {
			return w
		}
	}
	return nil
}

// pool adds another run's cells, if they are comparable and contradict none.
func (w *Workload) pool(other *Workload) bool {
	if w.Measured || other.Measured || len(w.Digests) == 0 || !slices.Equal(w.Digests, other.Digests) ||
		w.Latency != other.Latency || w.Warmup != other.Warmup || w.Sample != other.Sample || w.SameTrace != other.SameTrace {
		return false
	}
	var added []*Cell
	for _, cell := range other.Cells {
		if same := w.Cell(cell.Policy, cell.Capacity); same == nil {
			added = append(added, cell)
		} else if !bytes.Equal(same.AppendWork(nil), cell.AppendWork(nil)) {
			return false
		}
	}
	w.Cells = append(w.Cells, added...)
	w.Order()
	w.Warn(other.Warnings...)
	w.Current, w.DefaultSizes = cmp.Or(w.Current, other.Current), w.DefaultSizes || other.DefaultSizes
	for _, target := range other.Targets {
		if !slices.ContainsFunc(w.Targets, func(t Target) bool {
			return t.Metric == target.Metric && t.Goal == target.Goal && t.Policy == target.Policy
		}) {
			w.Targets = append(w.Targets, target)
		}
	}
	return true
}

// Cell returns the runs of a policy at a capacity, or nil.
func (w *Workload) Cell(policy string, capacity int64) *Cell {
	for _, cell := range w.Cells {
		if cell.Capacity == capacity && cell.Policy == policy {
			return cell
		}
	}
	return nil
}

// Order sorts cells by their policy's first appearance and by capacity, and runs by repetition.
func (w *Workload) Order() {
	rank := map[string]int{}
	for i, cell := range slices.Backward(w.Cells) {
		rank[cell.Policy] = i
	}
	slices.SortFunc(w.Cells, func(a, b *Cell) int {
		return cmp.Or(cmp.Compare(rank[a.Policy], rank[b.Policy]), cmp.Compare(a.Capacity, b.Capacity))
	})
	for _, cell := range everyCell(w) {
		cell.Order()
	}
}

// Order sorts runs by repetition.
func (c *Cell) Order() {
	slices.SortFunc(c.Runs, func(a, b Run) int { return cmp.Compare(a.Rep, b.Rep) })
}

func appendNew[T comparable](list []T, more ...T) []T {
	for _, item := range more {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}
