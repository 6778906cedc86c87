package policy

import "github.com/hitcurve/hitcurve/policy/internal/container"

// wTinyLFU puts new objects in a small LRU window. One that falls out of the window
// enters the main cache, a two-segment LRU, only if it has lately been requested more
// often than the object that it would displace. A [container.Sketch] counts all requests.
//
// Einziger, Friedman and Manes, "TinyLFU: A Highly Efficient Cache Admission Policy",
// ACM Transactions on Storage 2017, with a fixed window and no doorkeeper. A tie goes
// to the victim. Sets count as requests. For objects of unequal size:
//
//   - A candidate must be more frequent than all its victims together, as in Einziger
//     et al., "Lightweight Robust Size Aware Cache Management", 2022. Only the first
//     16 are counted, which bounds the work, and those that are spared stay in place.
//   - An object larger than the window is a candidate at once, and is declined if it
//     loses. With window=0 that is every object, which gives plain TinyLFU.
//   - The paper's cache size in objects, which sets the width of the sketch and how
//     often it is halved, is the most objects that have been cached at once.
type wTinyLFU struct {
	container.Segments
	windowShare, protectedShare            float64
	windowLimit, mainLimit, protectedLimit int64

	keyHash       func(ID) uint64
	hashes        []uint64 // for Prefetch
	sketch        container.Sketch
	sample        int64
	counted       int64 // the sum of the sketch's counts, were they exact
	objects, most int
}

const (
	tinyWindow container.Queue = iota
	tinyProbation
	tinyProtected
	tinyLists = iota

	tinyMaxVictims = 16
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
		},
		New: func(args Args) Policy {
			return &wTinyLFU{windowShare: args["window"], protectedShare: args["protected"], sample: int64(args["sample"])}
		},
	})
}

func (w *wTinyLFU) Reset(setup Setup) {
	w.Segments.Reset(tinyLists, setup.Capacity)
	w.windowLimit = w.Share(w.windowShare)
	if w.windowShare > 0 {
		w.windowLimit = max(w.windowLimit, 1)
	}
	w.mainLimit = w.Capacity - w.windowLimit
	w.protectedLimit = int64(float64(w.mainLimit) * w.protectedShare)
	w.keyHash = setup.KeyHash
	w.sketch.Reset()
	w.counted, w.objects, w.most = 0, 0, 1
}

func (w *wTinyLFU) Prefetch(ids []ID) {
	w.Segments.Prefetch(ids)
	w.hashes = w.hashes[:0]
	for _, id := range ids {
		w.hashes = append(w.hashes, w.keyHash(id))
	}
	w.sketch.Prefetch(w.hashes)
}

func (w *wTinyLFU) Miss(id ID, _ int64) { w.count(id) }

func (w *wTinyLFU) Hit(id ID) {
	w.count(id)
	if in := w.Place(id).Segment(); in != tinyProbation {
		w.Renew(in, id)
		return
	}
	w.Move(tinyProtected, id)
	for w.Total[tinyProtected] > w.protectedLimit {
		w.MoveOldest(tinyProtected, tinyProbation)
	}
}

func (w *wTinyLFU) Admit(id ID, size int64) bool {
	weight := w.room(size)
	return weight <= w.windowLimit || w.wins(id, w.Total[tinyWindow]+w.mainTotal()+weight-w.Capacity)
}

func (w *wTinyLFU) Evict(incoming int64) ID {
	victim := w.victim(w.room(incoming))
	w.Remove(victim)
	return victim
}

func (w *wTinyLFU) Insert(id ID, size int64) {
	if weight := w.room(size); weight > w.windowLimit {
		w.Add(tinyProbation, id, weight)
	} else {
		w.Add(tinyWindow, id, weight)
		w.spill(w.windowLimit)
	}
	if w.objects++; w.objects > w.most {
		w.most = w.objects
		w.sketch.Widen(w.most)
	}
}

func (w *wTinyLFU) Remove(id ID) {
	w.Drop(id)
	w.objects--
}

// room is a weight that may be 0, so that Admit can tell when an object fits.
func (w *wTinyLFU) room(size int64) int64 { return size >> w.Shift }

func (w *wTinyLFU) mainTotal() int64 { return w.Total[tinyProbation] + w.Total[tinyProtected] }

func (w *wTinyLFU) count(id ID) {
	w.sketch.Count(w.keyHash(id))
	if w.counted++; w.counted >= w.sample*int64(w.most) {
		w.sketch.Halve()
		w.counted /= 2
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
	lead, victims := int(w.sketch.Estimate(w.keyHash(candidate))), 0
	for from := tinyProbation; from <= tinyProtected; from++ {
		for n := 0; ; n++ {
			id, ok := w.NthOldest(from, n)
			if !ok {
				break
			}
			if lead -= int(w.sketch.Estimate(w.keyHash(id))); lead <= 0 {
				return false
			}
			lacking -= w.Place(id).Weight()
			if victims++; lacking <= 0 || victims == tinyMaxVictims {
				return true
			}
		}
	}
	return true
}
