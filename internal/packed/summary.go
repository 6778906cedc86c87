package packed

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hitcurve/hitcurve/internal/prefetch"
)

// A Summary holds the totals of a trace.
type Summary struct {
	Rows      int64 // requests of every operation
	Gets      int64
	Sets      int64
	Deletes   int64
	Bytes     int64 // requested by gets
	Objects   int64 // distinct keys, leaving out those that are only deleted
	Footprint int64 // the sum of each key's largest size
	Largest   int64 // the largest size
	// Resized counts the gets that miss in any cache because the size changed.
	Resized int64
	// StableSizes says that no key ever has two sizes.
	StableSizes bool
	FirstTime   int64 // of the first row
	LatestTime  int64
	BackSteps   int64 // rows with a time before the latest seen
	// UnknownFetches counts the gets without a fetch time.
	UnknownFetches int64
}

// A summariser checks blocks, adds them to a Summary, and marks their rows.
type summariser struct {
	Summary
	used     Columns
	allBytes int64
	sizes    keySizes
	resized  bool     // some key has had two sizes
	timed    []uint64 // a bit for each id that has had a TTL

	marks   *store
	pending blockMarks // of the block being filled
	encoded []byte
}

var errTooManyBytes = errors.New("the sizes add up to more than 4 EiB; check which column holds the size")

// add takes rows that lie within one block of the trace.
func (s *summariser) add(b *Block, ids int) error {
	s.sizes.latest.grow(ids)
	if err := s.addSizes(b); err != nil {
		return err
	}
	if err := s.addTimes(b); err != nil {
		return err
	}
	if len(b.Statuses) > 0 {
		switch highest := slices.Max(b.Statuses); {
		case highest > ServedBypass:
			return fmt.Errorf("a request has the unknown cache status %d", highest)
		case highest != ServedUnknown:
			s.used |= Statuses
		}
	}
	if s.used.Has(TTLs) {
		s.markTimed(b, ids)
	}
	if s.Rows += int64(len(b.IDs)); s.Rows%BlockLen == 0 {
		return s.storeMarks()
	}
	return nil
}

func (s *summariser) finish() error {
	if s.StableSizes = !s.resized; s.Rows%BlockLen != 0 {
		return s.storeMarks()
	}
	return nil
}

func (s *summariser) storeMarks() error {
	s.encoded, s.pending = s.pending.appendTo(s.encoded[:0]), blockMarks{}
	return s.marks.add(s.encoded)
}

// These stand in for the columns that a block lacks.
var (
	unitSizes = slices.Repeat([]int64{1}, BlockLen)
	onlyGets  [BlockLen]Op
)

func (s *summariser) addSizes(b *Block) error {
	ids, sizes, ops := b.IDs, b.Sizes, b.Ops
	if len(sizes) == 0 {
		sizes = unitSizes
	}
	if len(ops) == 0 {
		ops = onlyGets[:]
	}
	var bytes, others, otherBytes int64 // others are sets and deletes
	for i, end := 0, 0; i < len(ids); {
		if i == end {
			prefetch.Ahead(s.sizes.latest.narrow, ids, i)
			end = min(i+prefetch.Stride, len(ids))
		}
		rows, total := s.addPlainGets(ids[i:end], sizes[i:], ops[i:])
		if i, bytes = i+rows, bytes+total; i == end {
			continue
		}
		id, size, op := ids[i], sizes[i], ops[i]
		if uint64(size) > MaxSize || int(id) >= len(s.sizes.latest.narrow) || op > Miss {
			return fmt.Errorf("request %d has size %d, operation %d and key number %d; sizes run from 0 to 1 PiB", s.Rows+int64(i)+1, size, op, id)
		}
		if s.addChange(i, id, size, op); !op.IsGet() {
			others, otherBytes = others+1, otherBytes+size
		}
		i, bytes = i+1, bytes+size
	}
	if bytes > MaxTotalBytes-s.allBytes {
		return errTooManyBytes
	}
	s.allBytes, s.Bytes, s.Gets = s.allBytes+bytes, s.Bytes+bytes-otherBytes, s.Gets+int64(len(ids))-others
	return nil
}

// addPlainGets takes the first rows, while each is a get that repeats its key's latest size or
// is the key's first. Which of the two cannot be predicted, so there is no branch on it.
func (s *summariser) addPlainGets(ids []uint32, sizes []int64, ops []Op) (rows int, bytes int64) {
	latest, sizes, ops := s.sizes.latest.narrow, sizes[:len(ids)], ops[:len(ids)]
	for ; uint(rows) < uint(len(ids)); rows++ {
		id, size := uint(ids[rows]), sizes[rows]
		if uint64(size) > math.MaxInt32 || id >= uint(len(latest)) || ops[rows] != Get {
			break
		}
		was, now := int64(latest[id]), size+sizeOffset
		isNew := (was - 1) >> 63 // all ones for keyUnseen
		if was|now&isNew != now {
			break
		}
		latest[id], bytes = uint32(now), bytes+size
		s.Objects, s.Footprint = s.Objects-isNew, s.Footprint+size&isNew
		if size > s.Largest {
			s.Largest = size
		}
	}
	return rows, bytes
}

// addChange handles any row.
func (s *summariser) addChange(row int, id uint32, size int64, op Op) {
	if op != Get {
		s.used |= Ops
	}
	switch op {
	case Delete:
		s.Deletes++
		s.sizes.remove(id)
		return
	case Set:
		s.Sets++
	case Get, Miss:
	}
	s.Largest = max(s.Largest, size)
	if !s.sizes.seen(id) {
		s.Objects++
		s.Footprint += size
		s.sizes.latest.set(id, size)
	} else if latest := s.sizes.latest.of(id); latest != size {
		if latest >= 0 && op == Get {
			s.Resized++
			s.pending.resized.add(int(s.Rows%BlockLen) + row)
		}
		largest := s.sizes.change(id, size)
		s.Footprint += max(size-largest, 0)
		s.resized = s.resized || size != largest
	}
	if op == Miss {
		s.sizes.remove(id)
	}
}

func (s *summariser) markTimed(b *Block, ids int) {
	s.timed = extended(s.timed, ids/64+1)
	for i, id := range b.IDs {
		word, bit := &s.timed[id/64], uint64(1)<<(id%64)
		if b.TTLs[i] > 0 {
			*word |= bit
		}
		if *word&bit != 0 {
			s.pending.timed.add(int(s.Rows%BlockLen) + i)
		}
	}
}

func (s *summariser) addTimes(b *Block) error {
	if s.Rows == 0 && len(b.Times) > 0 {
		s.FirstTime, s.LatestTime = b.Times[0], b.Times[0]
	}
	latest, backSteps := s.LatestTime, s.BackSteps
	for _, t := range b.Times {
		if t < latest {
			backSteps++
		} else {
			latest = t
		}
	}
	s.LatestTime, s.BackSteps = latest, backSteps
	if s.LatestTime-s.FirstTime < 0 {
		return errors.New("the times span more than 292 years; check which column holds the time, and its unit")
	}
	for i, ttl := range b.TTLs {
		if ttl < 0 {
			return fmt.Errorf("request %d has a negative TTL; use 0 for none", s.Rows+int64(i)+1)
		}
		if ttl > 0 {
			s.used |= TTLs
		}
	}
	for i, fetch := range b.Fetches {
		switch {
		case fetch >= 0:
			s.used |= Fetches
		case fetch != NoFetch:
			return fmt.Errorf("request %d has a negative fetch time", s.Rows+int64(i)+1)
		case len(b.Ops) == 0 || b.Ops[i].IsGet():
			s.UnknownFetches++
		}
	}
	return nil
}
