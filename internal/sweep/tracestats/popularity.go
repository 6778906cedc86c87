package tracestats

import (
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/results"
)

const (
	topKeyCount = 10
	topKeyWidth = 120 // characters
	// Counts below this go in buckets. Few objects can have more, so those are sorted.
	bucketedGets = 512
)

// A level is the number of objects that have one number of gets.
type level struct{ gets, objects int64 }

// levels returns the rank-frequency curve, most gets first, without the objects that have none.
func (c *census) levels() []level {
	var buckets [bucketedGets]int64
	var popular []int64
	for _, o := range c.objects {
		if o.gets < bucketedGets {
			buckets[o.gets]++
		} else {
			popular = append(popular, o.gets)
		}
	}
	slices.Sort(popular)
	var levels []level
	for _, gets := range slices.Backward(popular) {
		if len(levels) == 0 || levels[len(levels)-1].gets != gets {
			levels = append(levels, level{gets: gets})
		}
		levels[len(levels)-1].objects++
	}
	for gets := int64(bucketedGets - 1); gets > 0; gets-- {
		if buckets[gets] > 0 {
			levels = append(levels, level{gets, buckets[gets]})
		}
	}
	return levels
}

// sampleRanks returns about a dozen ranks for each power of ten, with the first and the last.
func sampleRanks(levels []level) []results.Rank {
	ranks := []results.Rank{}
	rank, covered := int64(1), int64(0)
	for _, l := range levels {
		for covered += l.objects; rank <= covered; rank += max(1, rank/5) {
			ranks = append(ranks, results.Rank{Rank: rank, Requests: l.gets})
		}
	}
	if len(ranks) > 0 && ranks[len(ranks)-1].Rank < covered {
		ranks = append(ranks, results.Rank{Rank: covered, Requests: levels[len(levels)-1].gets})
	}
	return ranks
}

// topKeys breaks ties by id, which in a file is the order of first appearance.
func (c *census) topKeys(keys packed.Keys, width int) []results.TopKey {
	var top []uint32
	least := int64(0)
	for id, o := range c.objects {
		if o.gets <= least {
			continue
		}
		at := len(top)
		for at > 0 && c.objects[top[at-1]].gets < o.gets {
			at--
		}
		if top = slices.Insert(top, at, uint32(id)); len(top) >= topKeyCount {
			top = top[:topKeyCount]
			least = c.objects[top[topKeyCount-1]].gets
		}
	}
	described := make([]results.TopKey, len(top))
	for i, id := range top {
		described[i] = results.TopKey{Key: readable(string(keys.Append(nil, id)), width), Requests: c.objects[id].gets, Size: c.largest[id] - 1}
	}
	return described
}

// readable returns text as printable UTF-8. Other bytes and characters become Go
// escapes. Text over width characters loses its middle, since URLs differ most at their ends.
func readable(text string, width int) string {
	if length := utf8.RuneCountInString(text); length > width {
		text = text[:runeOffset(text, width-width/3-1)] + "…" + text[runeOffset(text, length-width/3):]
	}
	var printable strings.Builder
	for len(text) > 0 {
		r, length := utf8.DecodeRuneInString(text)
		if strconv.IsPrint(r) && (r != utf8.RuneError || length > 1) {
			printable.WriteString(text[:length])
		} else {
			printable.WriteString(strings.Trim(strconv.Quote(text[:length]), `"`))
		}
		text = text[length:]
	}
	return printable.String()
}

func runeOffset(text string, runes int) int {
	for offset := range text {
		if runes--; runes < 0 {
			return offset
		}
	}
	return len(text)
}
