package policy

import (
	"math"
	"math/bits"

	"github.com/hitcurve/hitcurve/internal/sim/books"
	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// s3fifo sends new objects through a small queue, and keeps in the main queue
// only those that were hit there or that return while their key is still in a
// ghost queue (Yang, Zhang, Qiu, Yue and Rashmi, "FIFO Queues are All You Need
// for Cache Eviction", SOSP 2023).
//
// An object larger than the small queue is not admitted. A miss takes its key
// out of the ghost queue at once, before any eviction could push it out.
//
// The authors' program (libCacheSim) has since changed how the cache first fills: once the
// small queue has its share, new objects go straight to main, until the first eviction.
// The default follows the paper, and fill=1 that program.
//
// Ghosts are in the order in which they left the small queue, so they are simply
// the stretch of its tape that Head has passed. An entry's mark counts its hits.
type s3fifo struct {
	container.TapePair
	room
	smallShare, ghostShare float64
	promoteAt              uint8 // as a mark
	fill                   bool

	ghostLimit int64
	// What each limit leaves. Ghosts over theirs stay until forget is called.
	mainFree, ghostFree int64
	// While filling, smallFree is what the small queue lacks of its share.
	filling   bool
	smallFree int64
	// wall is for [qdlp], whose main queue never outgrows its share.
	wall mainWall
}

const (
	s3fifoSmall = iota
	s3fifoMain

	s3fifoMaxCount = 3
	// s3fifoReturning is the place of an object that was a ghost at its latest miss.
	s3fifoReturning = container.Flagged
)

func init() {
	Register(Definition{
		Name:     "s3fifo",
		Summary:  "a small FIFO filters one-hit wonders out of a main FIFO, with a ghost queue",
		Declines: "objects larger than its small queue",
		Params: []Param{
			{Name: "small", Summary: "the small queue's share of the capacity", Default: 0.1, Min: 0.001, Max: 0.999},
			{Name: "ghost", Summary: "the bytes that ghosts stand for, as a share of the capacity", Default: 0.9, Max: 10},
			{Name: "promote", Summary: "hits in the small queue that earn a place in main", Default: 2, Min: 1, Max: s3fifoMaxCount, Whole: true},
			{Name: "fill", Summary: "1 sends new objects to main while small is full, until the first eviction", Max: 1, Whole: true},
		},
		New: func(args Args) Policy {
			return &s3fifo{smallShare: args["small"], ghostShare: args["ghost"], promoteAt: container.Fresh + uint8(args["promote"]), fill: args["fill"] == 1}
		},
	})
}

// decimalShare returns total × share rounded down, taking the share as a
// decimal of nine places: in floating point, 100 × 0.29 falls short of 29.
func decimalShare(total int64, share float64) int64 {
	high, low := bits.Mul64(uint64(total), uint64(math.Round(share*1e9)))
	if high >= 1e9/2 {
		return math.MaxInt64
	}
	part, _ := bits.Div64(high, low, 1e9)
	return int64(part)
}

func (s *s3fifo) Reset(setup Setup) {
	s.TapePair.Reset(true, false)
	s.open(setup.Capacity)
	s.largest, s.ghostLimit = decimalShare(setup.Capacity, s.smallShare), decimalShare(setup.Capacity, s.ghostShare)
	s.mainFree, s.ghostFree = setup.Capacity-s.largest, s.ghostLimit
	s.filling, s.smallFree = s.fill, s.largest
	s.wall = mainWall{largest: math.MaxInt64, leaving: s.wall.leaving[:0]}
}

func (s *s3fifo) small() *container.Tape { return &s.TapePair[s3fifoSmall] }
func (s *s3fifo) main() *container.Tape  { return &s.TapePair[s3fifoMain] }

func (s *s3fifo) Hit(id ID)                   { s.Replay(lookUp(id, 0)) }
func (s *s3fifo) Admit(_ ID, size int64) bool { return size <= s.largest }
func (s *s3fifo) Remembers(id ID) bool        { return s.small().IsGhost(s.small().Place(id)) }

func (s *s3fifo) Evict(int64) ID {
	victim, _ := s.evict(0)
	s.forget()
	return victim
}

func (s *s3fifo) Miss(id ID, _ int64) {
	small := s.small()
	if s.forget(); small.IsGhost(small.Place(id)) {
		s.ghostFree += small.Strike(id)
		small.SetPlace(id, s3fifoReturning)
	} else {
		small.SetPlace(id, container.Nowhere)
	}
}

func (s *s3fifo) Insert(id ID, size int64) {
	if s.small().Place(id) == s3fifoReturning && size <= s.wall.largest || s.filling && s.smallFree <= 0 {
		s.enterMain(id, size)
		return
	}
	s.smallFree -= size
	s.forget()
	s.small().Append(id, size)
}

func (s *s3fifo) Remove(id ID) {
	_, which := s.Find(id)
	size := s.TapePair[which].Strike(id)
	s.refund(size)
	s.mainFree += container.If(uint8(which), size)
	s.smallFree += container.If(uint8(which)^1, size)
}

func (s *s3fifo) Replay(stages books.Stages, ids []ID, sizes []int64, hits []uint8) {
	small, main := s.small(), s.main()
	if small.Full() {
		s.forget()
		small.MakeRoom()
	}
	limit, sizes, hits := s.limit(stages), sizes[:len(ids)], hits[:len(ids)]
	for i, id := range ids {
		place, size := small.Place(id), sizes[i]
		if place >= main.Head {
			hits[i] = 1
			s3fifoCount(main.Mark(place))
			continue
		}
		// For any other object, Miss does nothing and Insert appends to small.
		if place-small.Ghosts < small.End-small.Ghosts || place == s3fifoReturning || s.filling || size > limit {
			hits[i] = s.replayRare(stages, id, size)
			continue
		}
		hits[i] = 0
		if s.free -= size; s.free < 0 {
			_, s.free = s.evict(s.free)
			s.wall.settle(&s.room)
		}
		small.AppendIf(1, id, size)
	}
}

func s3fifoCount(mark *uint8) { *mark += container.Bit(*mark < container.Fresh+s3fifoMaxCount) }

// replayRare takes a hit in small, and goes step by step for an object that may enter main.
func (s *s3fifo) replayRare(stages books.Stages, id ID, size int64) (hit uint8) {
	if small := s.small(); s.Cached(id) {
		s3fifoCount(small.Mark(small.Place(id)))
		return 1
	}
	enters := s.charge(0, size, s.limit(stages)) != 0
	if stages&books.Lookup != 0 {
		s.Miss(id, size)
	}
	if s.free < 0 {
		_, s.free = s.evict(s.free)
	}
	if enters {
		s.Insert(id, size)
	}
	s.wall.settle(&s.room)
	return 0
}

func (s *s3fifo) enterMain(id ID, size int64) {
	if s.wall.stands {
		s.makeRoomInMain(size)
	}
	s.main().Append(id, size)
	s.mainFree -= size
}

func (s *s3fifo) evict(free int64) (ID, int64) {
	for s.filling = false; ; {
		id, size, found := s.evictFromSmall()
		if !found {
			id, size = s.evictFromMain()
		}
		s.evictions++
		if free += size; free >= 0 {
			return id, free
		}
	}
}

// evictFromSmall finds no victim if main is over its limit, or if all of small is promoted.
func (s *s3fifo) evictFromSmall() (id ID, size int64, found bool) {
	if s.mainFree < 0 {
		return 0, 0, false
	}
	for small := s.small(); small.Head != small.End && len(s.wall.leaving) == 0; {
		id, size, mark := small.Pop()
		switch {
		case mark == container.Struck:
		case mark >= s.promoteAt && size <= s.wall.largest:
			*small.Mark(small.Head - 1) = container.Struck
			s.enterMain(id, size)
		case size > s.ghostLimit || s.ghostLimit == 0: // Or ghosts of size 0 would pile up.
			return id, small.Strike(id), true
		default:
			s.ghostFree -= size
			return id, size, true
		}
	}
	victim, found := s.wall.next()
	return victim.id, victim.size, found
}

// evictFromMain sends each oldest object round again, at the price of a hit, until one has none.
func (s *s3fifo) evictFromMain() (ID, int64) {
	for main := s.main(); ; {
		main.Reserve()
		id, size, mark := main.Pop()
		if mark == container.Fresh {
			s.mainFree += size
			return id, size
		}
		if mark != container.Struck {
			main.AppendIf(1, id, size)
			*main.Mark(main.End - 1) = mark - 1
		}
	}
}

// forget drops the oldest ghosts until the rest fit their limit. It can wait until
// a ghost is looked at, and dropping many at once costs less.
func (s *s3fifo) forget() {
	small, free := s.small(), s.ghostFree
	place := small.Ghosts
	for ; free < 0; place++ {
		free += container.If(container.Bit(*small.Mark(place) != container.Struck), small.Size(place))
	}
	small.Ghosts, s.ghostFree = place, free
}
