package results

import (
	"fmt"
	"os"
	"sync"

	"github.com/hitcurve/hitcurve/internal/packed"
)

// A pool is what the runs of a cell add up to. It is forty times the size of a run.
type pool struct {
	curve        Curve
	distribution Distribution
	// If shelf is set, those two are empty, and these bytes of its file hold them.
	shelf          *Shelf
	offset, length int64
	// counted is what a shelf has allowed it in memory.
	counted int64
	// lost is why a part of it could not be read back from a shelf.
	lost error
}

// SetPool gives the cell the curve and the distribution of all its runs.
func (c *Cell) SetPool(curve Curve, distribution Distribution) {
	c.pool = pool{curve: curve, distribution: distribution}
}

// Pool returns the curve and the distribution of all the cell's runs, which are
// empty for "bound". They are empty too if the disk fails, and then the results
// cannot be saved.
func (c *Cell) Pool() (Curve, Distribution) {
	p := c.pool.inMemory()
	return p.curve, p.distribution
}

func (p pool) inMemory() pool {
	if p.shelf == nil {
		return p
	}
	data := make([]byte, p.length)
	if _, err := p.shelf.file.ReadAt(data, p.offset); err != nil {
		return pool{lost: fmt.Errorf("cannot read results back from their temporary file: %w; set TMPDIR to another folder", err)}
	}
	curve, distribution := (&numberReader{data: data}).readPool()
	return pool{curve: curve, distribution: distribution}
}

// A Shelf keeps the pools of cells in a temporary file, once those in memory have
// used up its budget. A thousand traces make 100,000 cells, whose pools would take
// 700 MiB, and a report draws few of them. The file goes when the cells do.
type Shelf struct {
	lock sync.Mutex
	room int64 // left in memory
	file *os.File
	end  int64
}

// NewShelf returns a shelf that leaves this many bytes of pools in memory.
func NewShelf(budget int64) *Shelf { return &Shelf{room: budget} }

// Keep is called when a cell's pool is new or has grown. If there is no room on
// disk either, the pool stays in memory: to exceed a budget is better than to fail.
func (s *Shelf) Keep(c *Cell) {
	s.lock.Lock()
	defer s.lock.Unlock()
	p := &c.pool
	s.room += p.counted
	if p.counted = int64(32*cap(p.curve.Requests) + 16*cap(p.distribution)); p.counted > s.room && p.lost == nil {
		if stored, ok := s.store(p.appendTo(nil)); ok {
			*p = stored
		}
	}
	s.room -= p.counted
}

func (s *Shelf) store(data []byte) (stored pool, ok bool) {
	var err error
	if s.file == nil {
		s.file, err = packed.OpenSpool()
	}
	if err == nil {
		_, err = s.file.WriteAt(data, s.end)
	}
	if err != nil {
		return pool{}, false
	}
	s.end += int64(len(data))
	return pool{shelf: s, offset: s.end - int64(len(data)), length: int64(len(data))}, true
}
