package tracereader

import (
	"bytes"
	"fmt"
	"slices"
	"time"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/units"
)

const (
	hour = int64(time.Hour)
	day  = 24 * hour
)

// appendDateAndTime makes one text of two fields, either of which may be bare digits: 20240301 and 93000.
func appendDateAndTime(dst, date, clock []byte) []byte {
	if _, bare := fieldvalue.Digits(date); bare && len(date) == len("20240301") {
		dst = append(dst, date[0], date[1], date[2], date[3], '-', date[4], date[5], '-', date[6], date[7])
	} else {
		dst = append(dst, date...)
	}
	digits := [6]byte{'0', '0', '0', '0', '0', '0'}
	if _, bare := fieldvalue.Digits(clock); bare && len(clock) <= len(digits) {
		copy(digits[len(digits)-len(clock):], clock)
		return append(dst, ' ', digits[0], digits[1], ':', digits[2], digits[3], ':', digits[4], digits[5])
	}
	return bytes.TrimSpace(append(append(dst, ' '), clock...))
}

// A fileClock settles the times that depend on the lines before.
type fileClock struct {
	// Clock is as --time-format leaves it. Each plan has a copy.
	fieldvalue.Clock
	started bool
	last    int64
	// daily says that the times are times of day, which midnight adds to.
	daily    bool
	midnight int64
}

// start gives the time of the lines that come before the first readable one.
func (c *fileClock) start(first int64, daily bool) {
	if c.daily = daily; !c.started {
		c.started, c.last = true, first+c.midnight
	}
}

// setDay says on which day the next times of day fall.
func (c *fileClock) setDay(moment int64) { c.midnight, c.last = moment-moment%day, moment }

func (c *fileClock) settle(b *batch) {
	if len(b.Times) == 0 {
		return
	}
	if !b.untimed && !c.daily {
		c.last = b.Times[len(b.Times)-1]
		return
	}
	for i, t := range b.Times {
		switch {
		case t == noTime:
			t = c.last
		case !c.daily || t < 0 || t >= day:
		case t+c.midnight < c.last-day/2:
			c.midnight += day
			fallthrough
		default:
			// A response that began before midnight may be logged after it.
			if t += c.midnight; t > c.last+day-hour && c.midnight != 0 && c.last%day != 0 {
				t -= day
			}
		}
		b.Times[i], c.last = t, t
	}
}

// A strayWatch finds times that lie far from those around them. One in the
// future would stop the clock, and one in the past would use up a timed warm-up.
type strayWatch struct {
	rows          int64
	first, latest int64
	firstLine     int64
	// opening is a jump among the first few rows, and jump the latest one that may yet be undone.
	opening, jump timeJump
	back          int
	strays        int64
	stray         timeJump
}

// A timeJump is a step forwards of over an hour.
type timeJump struct {
	from, to  int64
	row, line int64 // row counts from 1, and is 0 for no jump
}

// mostStrayRun is how many stray rows may follow one another.
const mostStrayRun = 5

func (w *strayWatch) add(times []int64, lineOf func(i int) int64) {
	from := 0
	if w.rows == 0 && len(times) > 0 {
		if startsAhead(times) {
			from, w.strays, w.stray = 1, 1, timeJump{times[1], times[0], 1, lineOf(0)}
		}
		w.first, w.latest, w.firstLine = times[from], times[from], lineOf(from)
	}
	latest := w.latest
	for i := from; i < len(times); i++ {
		t := times[i]
		if w.jump.row == 0 && t/2-latest/2 <= hour/2 {
			latest = max(latest, t)
			continue
		}
		w.latest = latest
		w.step(t, w.rows+int64(i)+1, lineOf(i))
		latest = w.latest
	}
	w.latest, w.rows = latest, w.rows+int64(len(times))
}

// startsAhead reports whether the first time is far after the next few, which rise.
func startsAhead(times []int64) bool {
	const far = 10
	next := times[1:min(len(times), 2*mostStrayRun)]
	if len(next) < 3 || next[len(next)-1] < next[0] {
		return false
	}
	lead := times[0]/2 - slices.Max(next)/2
	return lead > hour/2 && lead/far > slices.Max(next)/2-slices.Min(next)/2
}

// step takes a jump for a stray once two rows in a row are back where the times were before it.
func (w *strayWatch) step(t, row, line int64) {
	switch j := w.jump; {
	case t/2-w.latest/2 > hour/2:
		if w.jump, w.back = (timeJump{w.latest, t, row, line}), 0; row <= mostStrayRun+1 && w.opening.row == 0 {
			w.opening = w.jump
		}
	case t > j.from-hour && t < j.from/2+j.to/2 && t < j.to-hour:
		if w.back++; w.back == 2 {
			if w.strays++; w.strays == 1 {
				w.stray = j
			}
			w.jump, w.latest = timeJump{}, max(j.from, t)
			return
		}
	case row-j.row > mostStrayRun:
		w.jump = timeJump{}
	}
	w.latest = max(w.latest, t)
}

// warning names the first stray, unless there are so many that the rows are simply out of order.
func (w *strayWatch) warning(unit string) string {
	const enough, far = 10, 10
	const remedy = "; correct or remove it"
	apart := func(j timeJump) string {
		if hours := j.to/hour - j.from/hour; hours < 72 {
			return units.Counted(hours, "hour")
		}
		return units.Counted(j.to/day-j.from/day, "day")
	}
	if j := w.jump; w.strays == 0 && j.row != 0 && j.row > w.rows-mostStrayRun && w.rows >= enough && j.from > w.first && (j.to/2-j.from/2)/far > j.from/2-w.first/2 {
		w.strays, w.stray = 1, j
	}
	switch j := w.opening; {
	case w.strays > 0 && w.strays <= max(3, w.rows/100):
		others := ""
		if w.strays > 1 {
			others = fmt.Sprintf(", and %s like it", units.Counted(w.strays-1, "other"))
		}
		return fmt.Sprintf("%s %d has a stray time, %s after those around it, which stops the clock for TTLs and --latency queue%s%s", unit, w.stray.line, apart(w.stray), remedy, others)
	case w.strays == 0 && j.row != 0 && w.rows >= enough && w.latest > j.to && (j.to/2-j.from/2)/far > w.latest/2-j.to/2:
		return fmt.Sprintf("%s %d has a stray time, %s before the rest, which stretches the time span and uses up a timed --warmup%s", unit, w.firstLine, apart(j), remedy)
	}
	return ""
}

// watch looks at requests for what only their order shows.
func (s *sink) watch(b *batch, from, to int, afterLine int64) {
	if len(b.Times) > 0 {
		s.watchedTimes = true
		s.strays.add(b.Times[from:to], func(i int) int64 { return afterLine + int64(b.lines[from+i]) })
	}
	if s.turn != nil {
		s.watchRepeats(b, from, to)
	}
}
