package container

import (
	"math"
	"slices"

	"github.com/hitcurve/hitcurve/internal/prefetch"
)

// A Place packs an id's weight and the number of its segment into one word. It is
// zero for an id that is in no segment.
type Place uint64

const placeSegment Place = 1<<8 - 1

// Weight returns the weight with which the id was added.
func (p Place) Weight() int64 { return int64(p >> 8) }

// Segment returns the list that holds the id.
func (p Place) Segment() Queue { return Queue(p & placeSegment) }

// Segments is a set of lists over ids, each from oldest to newest, that know their
// total weights. It is the base of policies that divide the cache into lists.
//
// A list is an array. An id that leaves it is struck out, and the gaps are closed
// when the array is full, which takes O(1) amortised. Unlike links, that lets a hit
// read only its own node, and shows the next victims early enough to prefetch them.
type Segments struct {
	Scale
	nodes  []segmentNode // by id
	lists  []segmentList
	likely []ID                    // see LikelyVictims
	Total  [placeSegment + 1]int64 // the weight of each segment
}

type segmentNode struct {
	place Place
	index uint32 // in its list
	note  uint32
}

type segmentList struct {
	ids    []ID // those before head have left
	head   int
	warmed int // Prefetch has asked for the nodes before this index
	limit  int // the length at which to close the gaps
}

const (
	struck            ID = math.MaxUint32
	leastSegmentLimit    = 256
)

// Reset leaves count empty segments and no ids.
func (s *Segments) Reset(count int, capacity int64) {
	s.Scale, s.nodes = NewScale(capacity), s.nodes[:0]
	if len(s.lists) != count {
		s.lists = make([]segmentList, count)
	}
	for i := range s.lists {
		s.lists[i] = segmentList{ids: s.lists[i].ids[:0], limit: leastSegmentLimit}
	}
	clear(s.Total[:count])
}

// Grow allows ids below count.
func (s *Segments) Grow(count int) { s.nodes = Grown(s.nodes, count) }

// Remove is Drop under the name that a policy needs.
func (s *Segments) Remove(id ID) { s.Drop(id) }

// Prefetch asks for the nodes of the ids, and of the next victims in each list.
func (s *Segments) Prefetch(ids []ID) {
	s.likely = s.likely[:0]
	for i := range s.lists {
		list := &s.lists[i]
		if from, end := max(list.head, list.warmed), min(list.head+2*len(ids), len(list.ids)); from < end {
			s.likely, list.warmed = appendUnstruck(s.likely, list.ids[from:end]), end
		}
	}
	prefetch.Each(s.nodes, ids)
	prefetch.Each(s.nodes, s.likely)
}

// LikelyVictims returns the oldest ids that the latest Prefetch was the first to ask for.
func (s *Segments) LikelyVictims() []ID { return s.likely }

func appendUnstruck(to, ids []ID) []ID {
	kept := len(to)
	to = append(to, ids...)
	for _, id := range ids {
		to[kept] = id
		kept += int(Bit(id != struck))
	}
	return to[:kept]
}

// Place returns the id's segment and weight, or 0 if it is in none.
func (s *Segments) Place(id ID) Place { return s.nodes[id].place }

// Note returns a word beside the id's place, for the policy's own use.
func (s *Segments) Note(id ID) *uint32 { return &s.nodes[id].note }

// Holds reports whether the id is in a segment. It needs every weight to be above 0.
func (s *Segments) Holds(id ID) bool { return s.Place(id) != 0 }

// Empty reports whether a segment has no ids. It needs every weight to be above 0.
func (s *Segments) Empty(which Queue) bool { return s.Total[which] == 0 }

// Lowest returns the first segment that is not empty. There must be one.
func (s *Segments) Lowest() Queue {
	which := Queue(0)
	for s.Empty(which) {
		which++
	}
	return which
}

// Oldest needs a segment that is not empty.
func (s *Segments) Oldest(of Queue) ID {
	list := &s.lists[of]
	for list.ids[list.head] == struck {
		list.head++
	}
	return list.ids[list.head]
}

// NthOldest returns a segment's id at position n, if it has one. Calls must count
// up from 0. Each moves the n ids before it over any struck ones in between, so that
// those are not crossed again: with n = 1, "a _ _ b" becomes "a b".
func (s *Segments) NthOldest(of Queue, n int) (ID, bool) {
	list := &s.lists[of]
	gap := list.head + n
	at := gap
	for at < len(list.ids) && list.ids[at] == struck {
		at++
	}
	if at == len(list.ids) {
		list.ids = list.ids[:gap]
		return 0, false
	}
	if at > gap {
		copy(list.ids[at-n:], list.ids[list.head:gap])
		list.head = at - n
		s.renumber(list, at)
	}
	return list.ids[at], true
}

// Add makes an id that is in no segment the newest of one.
func (s *Segments) Add(to Queue, id ID, weight int64) {
	s.nodes[id].place = Place(weight)<<8 | Place(to)
	s.Total[to] += weight
	s.push(&s.lists[to], id)
}

// Drop takes an id out of its segment, and returns its weight.
func (s *Segments) Drop(id ID) int64 {
	node := &s.nodes[id]
	was := node.place
	node.place = 0
	s.Total[was.Segment()] -= was.Weight()
	s.lists[was.Segment()].ids[node.index] = struck
	return was.Weight()
}

// Renew makes an id the newest of the segment that it is in.
func (s *Segments) Renew(in Queue, id ID) {
	list := &s.lists[in]
	list.ids[s.nodes[id].index] = struck
	s.push(list, id)
}

// Move makes an id the newest of a segment, which may be its own.
func (s *Segments) Move(to Queue, id ID) { s.Add(to, id, s.Drop(id)) }

// MoveOldest moves the oldest id of one segment to another, and returns it.
func (s *Segments) MoveOldest(from, to Queue) ID {
	id := s.Oldest(from)
	s.lists[from].head++
	s.Add(to, id, s.Drop(id))
	return id
}

// DropOldest takes out the oldest id of a segment, and returns it.
func (s *Segments) DropOldest(from Queue) ID {
	id := s.Oldest(from)
	s.lists[from].head++
	s.Drop(id)
	return id
}

// Trim drops a segment's oldest ids until it weighs at most limit, or is empty.
func (s *Segments) Trim(which Queue, limit int64) {
	for s.Total[which] > max(limit, 0) {
		s.DropOldest(which)
	}
}

func (s *Segments) push(list *segmentList, id ID) {
	if len(list.ids) >= list.limit {
		s.compact(list)
	}
	s.nodes[id].index = uint32(len(list.ids))
	list.ids = append(list.ids, id)
}

// compact closes a list's gaps, and leaves room for three times as many ids as remain.
func (s *Segments) compact(list *segmentList) {
	ids, kept := list.ids, 0
	for _, id := range ids[list.head:] {
		ids[kept] = id
		if id != struck {
			kept++
		}
	}
	limit := int(min(4*int64(kept)+leastSegmentLimit, math.MaxUint32))
	*list = segmentList{ids: slices.Grow(ids[:kept], limit-kept), limit: limit}
	s.renumber(list, kept)
}

// renumber tells the oldest ids of a list, up to an index, where they now are.
func (s *Segments) renumber(list *segmentList, end int) {
	for at := list.head; at < end; at++ {
		s.nodes[list.ids[at]].index = uint32(at)
	}
}
