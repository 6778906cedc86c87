package container

import (
	"math"
	"math/bits"
)

// A sorter orders entries by counting, which is several times as fast as
// comparing them when their priorities are spread evenly.
type sorter struct {
	scratch []heapEntry
	ends    []uint32
}

// fewToSort are left to insertion.
const fewToSort = 16

func (s *sorter) sort(entries []heapEntry) {
	if len(entries) > fewToSort {
		s.group(entries)
	}
	for i := 1; i < len(entries); i++ {
		if entry := entries[i]; entry.below(entries[i-1]) != 0 {
			at := i
			for ; at > 0 && entry.below(entries[at-1]) != 0; at-- {
				entries[at] = entries[at-1]
			}
			entries[at] = entry
		}
	}
}

// group leaves each entry within fewToSort places of its own.
func (s *sorter) group(entries []heapEntry) {
	var byTime uint64 // all ones if the priorities are equal
	key := func(e heapEntry) uint64 { return e.priority&^byTime | e.timeAndID&byTime }
	least, most := uint64(math.MaxUint64), uint64(0)
	for _, entry := range entries {
		least, most = min(least, entry.priority), max(most, entry.priority)
	}
	if least == most {
		byTime, least, most = math.MaxUint64, math.MaxUint64, 0
		for _, entry := range entries {
			least, most = min(least, entry.timeAndID), max(most, entry.timeAndID)
		}
	}
	shift := max(bits.Len64(most-least)-bits.Len(uint(len(entries)))-1, 0) & 63
	s.scratch, s.ends = append(s.scratch[:0], entries...), Grown(s.ends[:0], int((most-least)>>shift)+1)
	ends, fullest := s.ends, uint32(0)
	for _, entry := range entries {
		ends[(key(entry)-least)>>shift]++
	}
	total := uint32(0)
	for i, count := range ends {
		ends[i], total, fullest = total, total+count, max(fullest, count)
	}
	for _, entry := range s.scratch {
		end := &ends[(key(entry)-least)>>shift]
		entries[*end] = entry
		*end++
	}
	for from := 0; fullest > fewToSort && from < len(entries); {
		to := from + 1
		for to < len(entries) && (key(entries[to])-least)>>shift == (key(entries[from])-least)>>shift {
			to++
		}
		if to-from > fewToSort {
			s.group(entries[from:to])
		}
		from = to
	}
}
