package tracereader

import (
	"encoding/binary"
	"fmt"

	"github.com/zeebo/xxh3"

	"github.com/hitcurve/hitcurve/internal/units"
)

// repeatWindow is how many of the latest requests, at least, a repeat is looked for among.
const repeatWindow = 1 << 14

// recentRequests says from which file each of the latest requests came, by a hash of its time, key and size.
type recentRequests struct {
	now, before map[uint64]*sink
	text        []byte
}

// A repeatCount is what shows that a file is a copy of another, or of a part of it.
type repeatCount struct {
	// opening is a hash of the first requests, for files without times.
	opening, requests uint64
	repeats           int64
	of                *sink
	// since is the file's request at which the repeats began, and until the one at which they ended.
	since, until uint64
}

// openingLen is how many requests must be alike at the start of files without times.
const openingLen = 20

// watchRepeats compares requests with those of the other files. Only files that overlap in time can share any.
func (s *sink) watchRepeats(b *batch, from, to int) {
	r, c := &s.recent, &s.turn.repeatCount
	for row := from; row < to && (s.merged || c.requests < openingLen); row++ {
		request := b.Request(row)
		r.text = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(b.appendKey(r.text[:0], row), uint64(request.Time)), uint64(request.Size))
		hash := xxh3.Hash(r.text)
		if c.requests++; c.requests <= openingLen {
			c.opening = xxh3.HashSeed(r.text, c.opening)
		}
		if !s.merged {
			continue
		}
		other := r.now[hash]
		if other == nil {
			other = r.before[hash]
		}
		if other != nil && other != s {
			if c.repeats, c.until = c.repeats+1, c.requests; c.of == nil {
				c.of, c.since = other, c.requests
			}
			continue
		}
		if r.now == nil || len(r.now) == repeatWindow {
			r.now, r.before = make(map[uint64]*sink), r.now
		}
		r.now[hash] = s
	}
}

// repeatWarning returns what suggests that a part repeats another, or "". Two
// servers log the same request in the same second now and then, but not nearly all in a row.
func (j *joiner) repeatWarning(at int) string {
	const remedy = "if it is a copy, those requests count twice, so leave one of the files out"
	p := j.parts[at]
	c := p.out.turn.repeatCount
	if c.repeats >= 2 && 10*c.repeats >= 9*int64(c.until-c.since+1) && (c.repeats >= enoughLines || c.since == 1 && c.until == c.requests) {
		return fmt.Sprintf("%s: %s repeat those of %s, with the same times, keys and sizes; %s", label(p.name), units.Counted(c.repeats, "request"), label(c.of.info.Name), remedy)
	}
	for _, earlier := range j.parts[:at] {
		o := earlier.out.turn
		// Binary files are not compared request by request.
		sameSpan := c.requests == 0 && o.latest > p.first && p.first == earlier.first && o.latest == p.out.turn.latest && p.out.at == earlier.out.at
		if sameSpan || c.requests >= openingLen && o.requests >= openingLen && c.opening == o.opening && c.repeats == 0 && o.repeats == 0 {
			return fmt.Sprintf("%s: it seems to repeat %s, which starts alike; %s", label(p.name), label(earlier.name), remedy)
		}
	}
	return ""
}
