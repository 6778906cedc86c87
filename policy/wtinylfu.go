package policy

import (
	"github.com/hitcurve/hitcurve/internal/prefetch"
	"github.com/hitcurve/hitcurve/internal/sim/books"
	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// wTinyLFU puts new objects in a small LRU window. One that falls out of the window
// enters the main cache, a two-segment LRU, only if it has more [popularity] than the
// object that it would displace.
//
// Einziger, Friedman and Manes, "TinyLFU: A Highly Efficient Cache Admission Policy",
// ACM Transactions on Storage 2017. The default follows Caffeine's simulator, with a fixed
// window. With adaptive=1 it follows the otter library, a port of Caffeine, in which a
// [climber] trades room between the window and the protected segment. Sets count as
// requests. For objects of unequal size:
//
//   - A candidate must be more frequent than all its victims together, as in Einziger
//     et al., "Lightweight Robust Size Aware Cache Management", 2022, and those that are
//     spared stay in place. With adaptive=1 it must beat only the first, as in otter.
//   - An object larger than the window is a candidate at once, and is declined if it
//     loses. With window=0 that is every object, which gives plain TinyLFU.
type wTinyLFU struct {
	container.TapeTrio
	container.Scale
	room
	total                                  [3]int64 // the weight on each tape
	windowShare, protectedShare            float64
	windowLimit, mainLimit, protectedLimit int64
	popularity                             popularity
	warmedAt                               uint32 // the window's Head when its candidates were last prefetched

	adaptive  bool
	climber   climber
	nextClimb int64 // the requests in a sample at which to see if it is over
}

// The tapes.
const (
	tinyWindow = iota
	tinyProbation
	tinyProtected
)

func init() {
	Register(Definition{
		Name:    "wtinylfu",
		Aliases: []string{"w-tinylfu"},
		Summary: "a small LRU window, then a main cache open only to objects more frequent than their victims",
		Params: []Param{
			{Name: "window", Summary: "share of the cache for new objects", Default: 0.01, Max: 1},
			{Name: "protected", Summary: "share of the main cache for objects that were hit there", Default: 0.8, Max: 1},
			{Name: "sample", Summary: "requests counted per cached object before counts are halved", Default: 10, Min: 1, Max: 1000, Whole: true},
			{Name: "adaptive", Summary: "1 lets hill climbing resize the window, as Caffeine and otter do", Max: 1, Whole: true},
		},
		New: func(args Args) Policy {
			adaptive := args["adaptive"] == 1
			return &wTinyLFU{
				windowShare: args["window"], protectedShare: args["protected"], adaptive: adaptive,
				popularity: popularity{sample: int64(args["sample"]), library: adaptive},
			}
		},
	})
}

func (w *wTinyLFU) Reset(setup Setup) {
	w.TapeTrio.Reset()
	w.open(setup.Capacity)
	w.Scale, w.total = container.NewScale(setup.Capacity), [3]int64{}
	w.mainLimit = decimalShare(w.Capacity, 1-w.windowShare)
	w.windowLimit, w.protectedLimit = w.Capacity-w.mainLimit, decimalShare(w.mainLimit, w.protectedShare)
	w.popularity.reset(setup, w.Capacity)
	w.climber.reset()
	w.nextClimb = 0
}

func (w *wTinyLFU) UseHashes(all func() []uint64) { w.popularity.hashes = all() }

// Prefetch also asks for the coming candidates of a long window: first for their hashes, then for their counters.
func (w *wTinyLFU) Prefetch(ids []ID) {
	const longWindow, batch = 256, 16
	window := &w.TapeTrio[tinyWindow]
	window.Prefetch(ids)
	w.popularity.prefetch(ids)
	if taken := int(min(window.Head-w.warmedAt, 2*batch)); window.End-window.Head > longWindow && taken >= batch {
		prefetch.Each(w.popularity.hashes, window.Ahead(3*batch, taken))
		w.popularity.prefetch(window.Ahead(batch, taken))
		w.warmedAt = window.Head
	}
}

func (w *wTinyLFU) Miss(id ID, _ int64) { w.count(id, 0) }

func (w *wTinyLFU) Hit(id ID) {
	place, which := w.Find(id)
	w.renew(id, w.TapeTrio[which].Size(place))
	w.count(id, 1)
}

// renew makes a cached object the newest of its tape, or promotes it from probation.
func (w *wTinyLFU) renew(id ID, size int64) {
	place, from := w.Find(id)
	to := from
	if from == tinyProbation && w.Room(size) <= w.protectedLimit {
		to = tinyProtected
	}
	*w.TapeTrio[from].Mark(place) = container.Struck
	w.total[from] -= w.Room(size)
	w.add(int(to), id, size)
	w.demote()
}

func (w *wTinyLFU) Admit(id ID, size int64) bool {
	weight := w.Room(size)
	lacking := w.total[tinyWindow] + w.mainTotal() + weight - w.Capacity
	return weight <= w.windowLimit || lacking <= 0 || w.wins(w.popularity.of(id), lacking)
}

func (w *wTinyLFU) Evict(incoming int64) ID { return victimOf(w.evict(0, w.Room(incoming))) }

func (w *wTinyLFU) Insert(id ID, size int64) {
	weight := w.Room(size)
	if weight > w.windowLimit {
		w.add(tinyProbation, id, size)
	} else if w.add(tinyWindow, id, size); w.total[tinyWindow] > w.windowLimit {
		w.spill(w.windowLimit)
	}
	w.popularity.enter(weight)
}

func (w *wTinyLFU) Remove(id ID) {
	_, which := w.Find(id)
	size := w.TapeTrio[which].Strike(id)
	w.total[which] -= w.Room(size)
	w.popularity.leave(w.Room(size))
	w.refund(size)
}

// Replay spells out the two commonest cases: a hit in the protected segment, and a miss whose object joins the window.
func (w *wTinyLFU) Replay(stages books.Stages, ids []ID, sizes []int64, hits []uint8) {
	window, protected, p := &w.TapeTrio[tinyWindow], &w.TapeTrio[tinyProtected], &w.popularity
	sizes, hits = sizes[:len(ids)], hits[:len(ids)]
	if stages != books.Whole || w.adaptive || w.Shift != 0 {
		for i, id := range ids {
			hits[i] = w.replayStepwise(stages, id, sizes[i])
		}
		return
	}
	window.Reserve()
	protected.Reserve()
	for i, id := range ids {
		// This is p.count without its call, which costs too much here.
		if p.counted += int64(container.Bit(p.sketch.Count(p.hash(id)))); p.counted >= p.nextCheck {
			p.age()
		}
		place, size := window.Place(id), sizes[i]
		if place >= protected.Head {
			hits[i], *protected.Mark(place) = 1, container.Struck
			protected.AppendIf(1, id, size)
			continue
		}
		if hits[i] = container.Bit(w.Cached(id)); hits[i] != 0 {
			w.renew(id, size)
			continue
		}
		if size > w.windowLimit {
			w.arrive(books.Whole, id, size)
			continue
		}
		if w.free -= size; w.free < 0 {
			_, w.free = w.evict(w.free, size)
		}
		window.AppendIf(1, id, size)
		p.enterPlainly(size)
		if w.total[tinyWindow] += size; w.total[tinyWindow] > w.windowLimit {
			w.spill(w.windowLimit)
		}
	}
}

func (w *wTinyLFU) replayStepwise(stages books.Stages, id ID, size int64) (hit uint8) {
	if w.Cached(id) {
		w.Hit(id)
		return 1
	}
	if stages&books.Lookup != 0 {
		w.Miss(id, size)
	}
	w.arrive(stages, id, size)
	return 0
}

func (w *wTinyLFU) arrive(stages books.Stages, id ID, size int64) {
	if size <= w.limit(stages) && w.Admit(id, size) {
		if w.free -= size; w.free < 0 {
			_, w.free = w.evict(w.free, w.Room(size))
		}
		w.Insert(id, size)
	}
}

func (w *wTinyLFU) mainTotal() int64 { return w.total[tinyProbation] + w.total[tinyProtected] }

func (w *wTinyLFU) add(to int, id ID, size int64) {
	if id == w.popularity.victim.id { // It may now stand for another key.
		w.popularity.victim.atLeast = 0
	}
	w.TapeTrio[to].Append(id, size)
	w.total[to] += w.Room(size)
}

// oldest returns the oldest object on a tape that has one.
func (w *wTinyLFU) oldest(of int) (id ID, size int64) {
	tape := &w.TapeTrio[of]
	return tape.Oldest(), tape.Size(tape.Head)
}

func (w *wTinyLFU) moveOldest(from, to int) {
	id, size := w.oldest(from)
	w.TapeTrio[from].Head++
	w.total[from] -= w.Room(size)
	w.add(to, id, size)
}

func (w *wTinyLFU) demote() {
	for w.total[tinyProtected] > w.protectedLimit {
		w.moveOldest(tinyProtected, tinyProbation)
	}
}

func (w *wTinyLFU) count(id ID, hit uint8) {
	if w.popularity.count(id); w.adaptive {
		w.climb(hit)
	}
}

// spill moves objects from the window to free room in the main cache, until the window is within limit.
func (w *wTinyLFU) spill(limit int64) {
	for window := &w.TapeTrio[tinyWindow]; w.total[tinyWindow] > limit; w.moveOldest(tinyWindow, tinyProbation) {
		if window.SkipStruck(); w.lacking(window.Size(window.Head)) > 0 {
			return
		}
	}
}

// lacking returns the room that the main cache lacks for an object.
func (w *wTinyLFU) lacking(size int64) int64 { return w.mainTotal() + w.Room(size) - w.mainLimit }

// evict makes room in the window for the incoming object. What leaves it moves to the main cache, or is a candidate for that.
func (w *wTinyLFU) evict(free, incoming int64) (ID, int64) {
	window, p := &w.TapeTrio[tinyWindow], &w.popularity
	for limit := w.windowLimit - incoming; ; {
		from, total, loses := window, &w.total[tinyWindow], false
		if limit >= 0 && *total > limit {
			window.SkipStruck()
			lacking := w.lacking(window.Size(window.Head))
			if lacking <= 0 {
				w.moveOldest(tinyWindow, tinyProbation)
				continue
			}
			count := p.sketch.Estimate(p.hash(window.ID(window.Head)))
			loses = count < warmCount && w.isOutdone(count) || !w.wins(count, lacking)
		}
		if !loses {
			which := w.lowest()
			from, total = &w.TapeTrio[which], &w.total[which]
		}
		id, size, _ := from.Pop()
		*total -= w.Room(size)
		p.leave(w.Room(size))
		w.evictions++
		if free += size; free >= 0 {
			return id, free
		}
	}
}

// lowest returns the tape that gives a victim when no candidate loses, with Head at that victim.
func (w *wTinyLFU) lowest() int {
	for from := tinyProbation; from <= tinyProtected; from++ {
		if _, found := w.TapeTrio[from].NthOldest(0); found {
			return from
		}
	}
	w.TapeTrio[tinyWindow].SkipStruck()
	return tinyWindow
}

// isOutdone reports whether the first victim is known to be as frequent as a count. That settles most contests.
func (w *wTinyLFU) isOutdone(count int) bool {
	probation := &w.TapeTrio[tinyProbation]
	return count <= w.popularity.victim.atLeast && probation.StartsWith(w.popularity.victim.id)
}

// wins reports whether a candidate with this count is more frequent than the objects
// that would leave the main cache to free the room it lacks.
func (w *wTinyLFU) wins(count int, lacking int64) bool {
	p := &w.popularity
	lead, victims := count, 0
	for from := tinyProbation; from <= tinyProtected; from++ {
		for tape, n := &w.TapeTrio[from], uint32(0); ; n++ {
			place, found := tape.NthOldest(n)
			if !found {
				break
			}
			estimate := p.sketch.Estimate(p.hash(tape.ID(place)))
			if victims == 0 {
				p.victim.id, p.victim.atLeast = tape.ID(place), estimate
			}
			if lead -= estimate; lead <= 0 {
				return p.reprieves(count)
			}
			lacking -= w.Room(tape.Size(place))
			if victims++; lacking <= 0 || victims == mostVictims || w.adaptive {
				return true
			}
		}
	}
	return true
}
