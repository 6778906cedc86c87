package policy

import "github.com/hitcurve/hitcurve/policy/internal/container"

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
	container.Segments
	windowShare, protectedShare            float64
	windowLimit, mainLimit, protectedLimit int64
	popularity                             popularity

	adaptive  bool
	climber   climber
	nextClimb int64 // the requests in a sample at which to see if it is over
}

const (
	tinyWindow container.Queue = iota
	tinyProbation
	tinyProtected
	tinyLists = iota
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
	w.Segments.Reset(tinyLists, setup.Capacity)
	w.mainLimit = decimalShare(w.Capacity, 1-w.windowShare)
	w.windowLimit, w.protectedLimit = w.Capacity-w.mainLimit, decimalShare(w.mainLimit, w.protectedShare)
	w.popularity.reset(setup, w.Capacity)
	w.climber.reset()
	w.nextClimb = 0
}

func (w *wTinyLFU) Prefetch(ids []ID) {
	w.Segments.Prefetch(ids)
	w.popularity.prefetch(ids)
}

func (w *wTinyLFU) Miss(id ID, _ int64) { w.count(id) }

func (w *wTinyLFU) Hit(id ID) {
	if at := w.Place(id); at.Segment() != tinyProbation || at.Weight() > w.protectedLimit {
		w.Renew(at.Segment(), id)
	} else {
		w.Move(tinyProtected, id)
		w.demote()
	}
	w.climber.hits++
	w.count(id)
}

func (w *wTinyLFU) demote() {
	for w.Total[tinyProtected] > w.protectedLimit {
		w.MoveOldest(tinyProtected, tinyProbation)
	}
}

func (w *wTinyLFU) Admit(id ID, size int64) bool {
	weight := w.Room(size)
	return weight <= w.windowLimit || w.wins(id, w.Total[tinyWindow]+w.mainTotal()+weight-w.Capacity)
}

func (w *wTinyLFU) Evict(incoming int64) ID {
	victim := w.victim(w.Room(incoming))
	w.Remove(victim)
	return victim
}

func (w *wTinyLFU) Insert(id ID, size int64) {
	if weight := w.Room(size); weight > w.windowLimit {
		w.Add(tinyProbation, id, weight)
	} else {
		w.Add(tinyWindow, id, weight)
		w.spill(w.windowLimit)
	}
	w.popularity.enter(w.Room(size))
}

func (w *wTinyLFU) Remove(id ID) { w.popularity.leave(w.Drop(id)) }

func (w *wTinyLFU) mainTotal() int64 { return w.Total[tinyProbation] + w.Total[tinyProtected] }

func (w *wTinyLFU) count(id ID) {
	w.popularity.count(id)
	if w.climber.requests++; w.adaptive && w.climber.requests >= w.nextClimb {
		w.climb()
	}
}

// climb moves the window's limit if a sample is over. One taken while the cache is
// less than half full says nothing of the window.
func (w *wTinyLFU) climb() {
	if w.popularity.weight < w.Capacity/2 {
		w.climber.hits, w.climber.requests, w.nextClimb = 0, 0, 0
		return
	}
	period := w.popularity.period()
	if w.climber.requests >= period {
		w.widenWindow(int64(w.climber.climb() * float64(w.Capacity)))
	}
	w.nextClimb = min(period, w.climber.requests+w.popularity.objects)
}

// widenWindow takes room from the protected segment, or gives a negative amount
// back, and moves as many of the oldest objects across.
func (w *wTinyLFU) widenWindow(amount int64) {
	amount = min(max(amount, min(1-w.windowLimit, 0)), w.protectedLimit)
	w.windowLimit, w.mainLimit, w.protectedLimit = w.windowLimit+amount, w.mainLimit-amount, w.protectedLimit-amount
	w.demote()
	w.spill(w.windowLimit)
	for amount > 0 && !w.Empty(tinyProbation) && w.Place(w.Oldest(tinyProbation)).Weight() <= amount {
		amount -= w.Place(w.MoveOldest(tinyProbation, tinyWindow)).Weight()
	}
}

// spill moves objects from the window to free room in the main cache, until the window
// is within limit. It returns the room that the next one lacks, or 0 if none need move.
func (w *wTinyLFU) spill(limit int64) (lacking int64) {
	for w.Total[tinyWindow] > limit {
		if lacking = w.mainTotal() + w.Place(w.Oldest(tinyWindow)).Weight() - w.mainLimit; lacking > 0 {
			return lacking
		}
		w.MoveOldest(tinyWindow, tinyProbation)
	}
	return 0
}

func (w *wTinyLFU) victim(incoming int64) ID {
	if incoming <= w.windowLimit {
		lacking := w.spill(w.windowLimit - incoming)
		if lacking > 0 && !w.wins(w.Oldest(tinyWindow), lacking) {
			return w.Oldest(tinyWindow)
		}
	}
	for from := tinyProbation; from <= tinyProtected; from++ {
		if id, ok := w.NthOldest(from, 0); ok {
			return id
		}
	}
	return w.Oldest(tinyWindow)
}

// wins reports whether a candidate is more frequent than the objects that would
// leave the main cache to free the room it lacks.
func (w *wTinyLFU) wins(candidate ID, lacking int64) bool {
	if lacking <= 0 {
		return true
	}
	count := w.popularity.of(candidate)
	lead, victims := count, 0
	for from := tinyProbation; from <= tinyProtected; from++ {
		for n := 0; ; n++ {
			id, ok := w.NthOldest(from, n)
			if !ok {
				break
			}
			if lead -= w.popularity.of(id); lead <= 0 {
				return w.popularity.reprieves(count)
			}
			lacking -= w.Place(id).Weight()
			if victims++; lacking <= 0 || victims == mostVictims || w.adaptive {
				return true
			}
		}
	}
	return true
}
