package results

import (
	"bytes"
	"fmt"
	"io"
	"path/filepath"
	"testing"
)

// pooledCell has a binary form of over 64 KiB, so that reading it takes several buffers.
func pooledCell() *Cell {
	curve := Curve{Runs: 1}
	curve.Extend(10_000)
	for i := range curve.Requests {
		curve.Requests[i], curve.Hits[i], curve.Latency[i] = 1, int64(i%2), Total{1, uint64(i) << 40}
	}
	cell := new(Cell)
	cell.SetPool(curve, Distribution{{7, 10_000}})
	return cell
}

func TestPoolsBeyondTheBudgetLeaveMemoryAndComeBackWhole(t *testing.T) {
	shelf, unshelved := NewShelf(400_000), new(Cell)
	cells := []*Cell{{}, {}, {}}
	for range 2 {
		unshelved.Absorb(pooledCell())
		for _, cell := range cells {
			cell.Absorb(pooledCell())
			shelf.Keep(cell)
		}
	}
	want := fmt.Sprint(unshelved.Pool())
	for i, cell := range cells {
		if inMemory := cell.pool.curve.Requests != nil; inMemory != (i == 0) || fmt.Sprint(cell.Pool()) != want {
			t.Errorf("cell %d is changed, or in the wrong place: in memory is %t", i, inMemory)
		}
	}
	saved := cells[2].pool.inMemory().appendTo(nil)
	if r := (numberReader{rest: bytes.NewReader(saved), unread: int64(len(saved))}); fmt.Sprint(r.readPool()) != want || r.err != nil || r.left() != 0 {
		t.Errorf("read from a file, it is changed: %v", r.err)
	}

	check(t, shelf.file.Close())
	cells[1].Absorb(pooledCell())
	for _, cell := range cells[1:] {
		if set := (&Set{Workloads: []*Workload{{Cells: []*Cell{cell}}}}); set.writeSeries(io.Discard) == nil {
			t.Error("results were saved without their pools")
		}
	}
}

func TestPoolsStayInMemoryIfTheDiskHasNoRoom(t *testing.T) {
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "absent"))
	cell := pooledCell()
	if NewShelf(0).Keep(cell); fmt.Sprint(cell.Pool()) != fmt.Sprint(pooledCell().Pool()) {
		t.Error("the pool was lost")
	}
}
