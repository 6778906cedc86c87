package container

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/hitcurve/hitcurve/internal/sim/books"
)

type taped struct {
	id   ID
	size int64
	mark uint8
}

// plainTape is a Tape as two slices.
type plainTape struct{ ghosts, cached []taped }

func without(objects []taped, id ID) []taped {
	return slices.DeleteFunc(objects, func(o taped) bool { return o.id == id })
}

func (t *Tape) listed(from, to uint32) (objects []taped) {
	for place := from; place != to; place++ {
		if mark := *t.Mark(place); mark != Struck {
			objects = append(objects, taped{t.ids[place&t.mask], t.Size(place), mark})
		}
	}
	return objects
}

// The pair grows, fills with struck entries, and runs out of places many times.
func TestTapesEqualPlainLists(t *testing.T) {
	defer func(usual uint32) { placesOnATape = usual }(placesOnATape)
	placesOnATape = 3 * leastRing
	var pair TapePair
	for seed, ids := range []int{5, 300, 4000} {
		chance := rand.New(rand.NewPCG(uint64(seed), 1))
		var plain [2]plainTape
		pair.Reset(true, false)
		pair.Grow(ids + 1)
		flagged := ID(ids)
		pair[0].SetPlace(flagged, Flagged)
		for round := range 150 {
			pair[0].Reserve()
			pair[1].Reserve()
			for range books.MostRows {
				changeBoth(chance, &pair, &plain, ids)
			}
			listedIDs := 0
			for which := range pair {
				tape, want := &pair[which], plain[which]
				if !slices.Equal(tape.listed(tape.oldest(), tape.Head), want.ghosts) || !slices.Equal(tape.listed(tape.Head, tape.End), want.cached) {
					t.Fatalf("%d ids, round %d: tape %d differs from its plain list", ids, round, which)
				}
				listedIDs += len(want.ghosts) + len(want.cached)
			}
			for id := range ID(ids) {
				if place, which := pair.Find(id); place >= pair[which].oldest() {
					if listedIDs--; pair[which].ids[place&pair[which].mask] != id {
						t.Fatalf("%d ids, round %d: id %d has another's place", ids, round, id)
					}
				}
			}
			if listedIDs != 0 || pair[0].Place(flagged) != Flagged {
				t.Fatalf("%d ids, round %d: %d ids have no place, or the flag is lost", ids, round, listedIDs)
			}
		}
	}
}

func changeBoth(chance *rand.Rand, pair *TapePair, plain *[2]plainTape, ids int) {
	which := chance.IntN(2)
	tape, list := &pair[which], &plain[which]
	switch chance.IntN(12) {
	case 0:
		if len(list.cached) == 0 {
			return
		}
		for mark := Struck; mark == Struck; {
			_, _, mark = tape.Pop()
		}
		if tape.keepsGhosts {
			list.ghosts = append(list.ghosts, list.cached[0])
		}
		list.cached = list.cached[1:]
	case 1:
		tape.AppendIf(0, ID(chance.IntN(ids)), 1)
		*tape.MarkIf(0, tape.Head) = 9
	default:
		object := taped{ID(chance.IntN(ids)), chance.Int64(), Fresh + uint8(chance.IntN(3))}
		if place, on := pair.Find(object.id); place >= pair[on].oldest() {
			pair[on].Strike(object.id)
			plain[on] = plainTape{without(plain[on].ghosts, object.id), without(plain[on].cached, object.id)}
		}
		tape.AppendIf(1, object.id, object.size)
		*tape.MarkIf(1, tape.Place(object.id)) = object.mark
		list.cached = append(list.cached, object)
	}
}

func TestNthOldestClosesTheGapsThatItCrosses(t *testing.T) {
	var trio TapeTrio
	trio.Reset()
	trio.Grow(8)
	tape := &trio[2]
	for id := range ID(8) {
		tape.Append(id, 10*int64(id))
	}
	for _, id := range []ID{0, 2, 3, 6, 7} {
		tape.Strike(id)
	}
	for n, want := range []ID{1, 4, 5} {
		place, found := tape.NthOldest(uint32(n))
		if own, which := trio.Find(want); !found || place != own || which != 2 || place != tape.Head+uint32(n) || tape.Size(place) != 10*int64(want) {
			t.Errorf("position %d does not hold %d", n, want)
		}
	}
	if _, found := tape.NthOldest(3); found || trio.Cached(2) || !trio.Cached(1) || tape.End-tape.Head != 3 {
		t.Errorf("the tape ends up as %v in %d places", tape.listed(tape.Head, tape.End), tape.End-tape.Head)
	}
}
