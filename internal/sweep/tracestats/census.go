package tracestats

import (
	"math/bits"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/prefetch"
	"github.com/hitcurve/hitcurve/internal/results"
)

// A census replays a trace through an endless cache, and counts by object.
type census struct {
	objects []object
	largest []int64 // each id's largest size + 1, or 0 if it is never stored or asked for
	copies  []timedCopy
	now     int64 // the latest time seen

	hits, hitBytes int64
	getsByClass    [64]int64
}

// An object holds all that a hit touches.
type object struct {
	gets   int64
	cached int64 // size + 1, or 0
}

type timedCopy struct{ inserted, ttl int64 }

func takeCensus(t *packed.Trace) (*census, error) {
	ids := t.Keys.Len()
	c := &census{objects: make([]object, ids), largest: make([]int64, ids), now: t.Summary.FirstTime}
	want := packed.Sizes | packed.Ops
	if t.Columns.Has(packed.TTLs | packed.Times) {
		want |= packed.TTLs | packed.Times
		c.copies = make([]timedCopy, ids)
	}
	scanner := t.Scan(want)
	for scanner.Next() {
		for i, id := range scanner.IDs {
			if i%prefetch.Stride == 0 {
				prefetch.Ahead(c.objects, scanner.IDs, i)
			}
			size, o := scanner.Sizes[i], &c.objects[id]
			if o.cached != size+1 || c.copies != nil || i < len(scanner.Ops) && scanner.Ops[i] != packed.Get {
				c.add(id, scanner.Request(i))
				continue
			}
			o.gets++
			c.getsByClass[classOf(size)]++
			c.hits, c.hitBytes = c.hits+1, c.hitBytes+size
		}
	}
	return c, scanner.Err()
}

// add takes any request. The loop above spares it the hits that have no TTL.
func (c *census) add(id uint32, r packed.Request) {
	c.now = max(c.now, r.Time)
	o := &c.objects[id]
	if r.Op.IsGet() {
		o.gets++
		c.getsByClass[classOf(r.Size)]++
	}
	if r.Op == packed.Get && o.cached == r.Size+1 && !c.expired(id) {
		c.hits++
		c.hitBytes += r.Size
		return
	}
	o.cached = 0
	if r.Op != packed.Delete {
		c.largest[id] = max(c.largest[id], r.Size+1)
	}
	if r.Op == packed.Get || r.Op == packed.Set {
		o.cached = r.Size + 1
		if c.copies != nil {
			c.copies[id] = timedCopy{c.now, r.TTL}
		}
	}
}

func (c *census) expired(id uint32) bool {
	return c.copies != nil && c.copies[id].ttl > 0 && c.now-c.copies[id].inserted >= c.copies[id].ttl
}

// classOf returns the least n for which size is at most 2ⁿ.
func classOf(size int64) int { return bits.Len64(uint64(max(size, 1)-1)) & 63 }

// sizeClasses counts an object at its largest size, as the footprint does.
func (c *census) sizeClasses() []results.SizeClass {
	var objects [64]int64
	for _, largest := range c.largest {
		if largest > 0 {
			objects[classOf(largest-1)]++
		}
	}
	classes, used := []results.SizeClass{}, 0
	for class, gets := range c.getsByClass {
		if gets+objects[class] > 0 {
			used = len(classes) + 1
		}
		if used > 0 {
			classes = append(classes, results.SizeClass{Size: 1 << class, Objects: objects[class], Requests: gets})
		}
	}
	return classes[:used]
}
