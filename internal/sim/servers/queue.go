package servers

import (
	"slices"

	"github.com/hitcurve/hitcurve/internal/prefetch"
)

// A queue orders objects from the oldest to the newest. It is an array in which
// a removal leaves a gap. Unlike a linked list, that shows its next victims early
// enough to prefetch them.
type queue struct {
	ids     []uint32
	head    int // only gaps come before it
	fetched int // objects before it have been prefetched
	len     int
	gap     uint32 // the id of the store's blank object
}

const (
	prefetchBatch = 16
	leastQueue    = 256
)

func (q *queue) reset(s *store) { *q = queue{ids: q.ids[:0], gap: s.blank()} }

func (q *queue) push(objects []object, id uint32) {
	if len(q.ids) == cap(q.ids) {
		q.closeGaps(objects)
	}
	objects[id].place = uint32(len(q.ids))
	q.ids = append(q.ids, id)
	q.len++
}

func (q *queue) remove(o *object) {
	q.ids[o.place] = q.gap
	q.len--
}

// oldest returns the blank object if the queue is empty.
func (q *queue) oldest(objects []object) uint32 {
	if q.len == 0 {
		return q.gap
	}
	for q.ids[q.head] == q.gap {
		q.head++
	}
	if q.head+prefetchBatch > q.fetched {
		from := max(q.fetched, q.head)
		q.fetched = q.head + 2*prefetchBatch
		prefetch.Each(objects, q.ids[min(from, len(q.ids)):min(q.fetched, len(q.ids))])
	}
	return q.ids[q.head]
}

// closeGaps leaves room for three times as many pushes as it moves objects.
func (q *queue) closeGaps(objects []object) {
	kept := 0
	for _, id := range q.ids[q.head:] {
		if q.ids[kept] = id; id != q.gap {
			kept++
		}
	}
	q.ids, q.head, q.fetched = slices.Grow(q.ids[:kept], min(3*kept, 1<<30)+leastQueue), 0, 0
	for at, id := range q.ids {
		objects[id].place = uint32(at)
	}
}
