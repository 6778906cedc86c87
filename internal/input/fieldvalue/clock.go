package fieldvalue

import (
	"bytes"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/hitcurve/hitcurve/internal/spec"
)

const (
	day = int64(24 * time.Hour)
	// Days from the start of spreadsheet dates, and of Windows file times, to 1970.
	spreadsheetEpoch = 25_569
	fileTimeEpoch    = 134_774
)

// A Clock reads the times of one column: numbers of some unit, or dates. The
// zero value works out the unit, and the order of day and month, from the first
// value that shows them.
type Clock struct {
	// Style is that of times that are numbers.
	Style Style

	unit       int64 // nanoseconds; 0 until known
	epochDays  int64 // from the column's zero to 1970
	order      dateOrder
	note       string
	warning    string
	lastDate   []byte // logs repeat a date many times over
	lastResult int64
	// The seconds of lastDate, with any fraction, lie between these, and add to its minute.
	secondsFrom, secondsTo int
	lastMinute             int64
}

// TimeFormats are the names that NewClock accepts.
var TimeFormats = []string{"s", "ms", "us", "ns", "excel", "filetime", "dmy", "mdy"}

// NewClock returns a clock for one of TimeFormats, or the zero Clock for "".
func NewClock(format string) (Clock, error) {
	switch strings.ToLower(format) {
	case "":
		return Clock{}, nil
	case "dmy":
		return Clock{order: dayFirst}, nil
	case "mdy":
		return Clock{order: monthFirst}, nil
	case "excel":
		return Clock{unit: day, epochDays: spreadsheetEpoch}, nil
	case "filetime":
		return Clock{unit: 100, epochDays: fileTimeEpoch}, nil
	}
	if unit := TimeUnit(format); unit != 0 {
		return Clock{unit: unit}, nil
	}
	return Clock{}, spec.Unknown("time format", format, TimeFormats)
}

// Expect sets the nanoseconds in the unit of numbers, unless that is already known.
func (c *Clock) Expect(unit int64) {
	if c.unit == 0 {
		c.unit = unit
	}
}

// Assumed says what was worked out about the unit: a note if that is safe, a warning if it is not.
func (c *Clock) Assumed() (note, warning string) { return c.note, c.warning }

// Learn looks ahead at a column's first values. It fails if they are dates that
// do not show whether the day or the month comes first.
func (c *Clock) Learn(values []string) error {
	var unsettled error
	serials, fractions := 0, 0
	for _, text := range values {
		if d, ok := scanDate([]byte(text)); ok {
			if err := c.settleOrder(&d, []byte(text)); unsettled == nil {
				unsettled = err
			}
		} else if n, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64); err == nil && n > 36_526 && n < 55_000 {
			// As spreadsheet dates, these lie between 2000 and 2050.
			if serials++; n != math.Floor(n) {
				fractions++
			}
		}
	}
	if c.unit == 0 && serials == len(values) && fractions > 0 {
		c.warning = fmt.Sprintf("times such as %s were read as seconds; if they are spreadsheet dates, give --time-format excel", values[0])
	}
	if c.unit == 0 && len(values) > 0 && !slices.ContainsFunc(values, func(text string) bool { return !IsBareDay(text) }) {
		c.warning = fmt.Sprintf("times such as %s were read as seconds; if they are dates, write them as 2024-03-01", values[0])
	}
	if c.order != unknownOrder {
		return nil
	}
	return unsettled
}

// IsBareDay reports whether text could be a recent day without separators, such as 20240301.
func IsBareDay(text string) bool {
	t, err := time.Parse("20060102", text)
	return err == nil && t.Year() >= 1990 && t.Year() <= 2100
}

// Parse returns a time in nanoseconds since the Unix epoch, or since the trace's own zero.
func (c *Clock) Parse(text []byte) (int64, error) {
	if c.unit != 0 && c.epochDays == 0 {
		if n, ok := c.Style.plain(text, c.unit); ok {
			return n, nil
		}
	}
	if len(text) > 0 && bytes.Equal(text, c.lastDate) {
		return c.lastResult, nil
	}
	if n, ok := c.withinLastMinute(text); ok {
		return n, nil
	}
	if ticks, ok := Digits(text); ok && c.epochDays == fileTimeEpoch {
		if ticks -= fileTimeEpoch * (day / 100); max(ticks, -ticks) < math.MaxInt64/100 {
			return ticks * 100, nil
		}
	}
	d, isDate := scanDate(text)
	// Fourteen digits are a date, as in 20240301100000, unless a unit says otherwise.
	if !isDate || d.compact && c.unit != 0 {
		return c.parseNumber(text)
	}
	if err := c.settleOrder(&d, text); err != nil {
		return 0, err
	}
	n, ok := d.nanoseconds(c.order)
	if !ok {
		return 0, fmt.Errorf("%s is not a date between 1678 and 2261%s", Quote(text), d.orderHint(c.order))
	}
	c.lastDate, c.lastResult = append(c.lastDate[:0], text...), n
	c.secondsFrom, c.secondsTo, c.lastMinute = len(text)-d.fromSeconds, len(text)-d.afterSeconds, n-int64(d.second)*1e9-d.nanos
	return n, nil
}

// withinLastMinute reads a date that differs from the last only in its seconds, as most in a log do.
func (c *Clock) withinLastMinute(text []byte) (int64, bool) {
	from, end := c.secondsFrom, len(text)-(len(c.lastDate)-c.secondsTo)
	const longest = len("00.000000000")
	if from == c.secondsTo || end < from+2 || end > from+longest || string(text[:from]) != string(c.lastDate[:from]) || string(text[end:]) != string(c.lastDate[c.secondsTo:]) {
		return 0, false
	}
	seconds := text[from:end]
	n, ok := Scaled(seconds, 1e9)
	if !ok || seconds[0] > '5' || !isDigit(seconds[0]) || !isDigit(seconds[1]) || len(seconds) > 2 && (seconds[2] != '.' || len(seconds) == 3) {
		return 0, false
	}
	if len(text) == len(c.lastDate) { // The next is likely to be the same.
		copy(c.lastDate[from:], seconds)
		c.lastResult = c.lastMinute + n
	}
	return c.lastMinute + n, true
}

// Copy returns a clock that reads as this one does, for another goroutine.
func (c *Clock) Copy() Clock {
	copied := *c
	copied.lastDate = bytes.Clone(c.lastDate)
	return copied
}

func (c *Clock) settleOrder(d *date, text []byte) error {
	if !d.eitherOrder || c.order != unknownOrder {
		return nil
	}
	switch {
	case d.day > 12:
		c.order = dayFirst
	case d.month > 12:
		c.order = monthFirst
	default:
		return fmt.Errorf("%s may have the day or the month first; say which with --time-format dmy or --time-format mdy", Quote(text))
	}
	return nil
}

func (c *Clock) parseNumber(text []byte) (int64, error) {
	digits, negative := strings.CutPrefix(string(text), "-")
	if withUnit.MatchString(digits) && !negative {
		n, err := c.Style.quantity(digits, 0, TimeUnit, false)
		return n, explain(err, text, "a number or a date")
	}
	number, err := c.Style.number(digits, false)
	if err != nil {
		return 0, explain(err, text, "a number or a date")
	}
	if c.unit == 0 {
		size, _ := number.Float64()
		c.guessUnit(size, text)
	}
	if negative {
		number.Neg(number)
	}
	if c.epochDays != 0 {
		number.Sub(number, big.NewRat(c.epochDays*(day/100), c.unit/100))
	}
	sign := int64(number.Sign())
	n, fits := rounded(number.Abs(number), c.unit)
	if !fits {
		return 0, fmt.Errorf("%s is out of range, in units of %v; name the unit with --time-format", Quote(text), time.Duration(c.unit))
	}
	return sign * n, nil
}

// guessUnit takes seconds unless the number is too large for that, and then the unit that makes it a recent date.
func (c *Clock) guessUnit(size float64, text []byte) {
	c.unit = 1e9
	for _, name := range []string{"milliseconds", "microseconds", "nanoseconds"} {
		if size < 1e11 {
			return
		}
		size, c.unit = size/1e3, c.unit/1e3
		c.note, c.warning = "times are "+name+" since 1970", ""
		if year := 1970 + size/(365.25*86_400); year < 1990 || year > 2100 {
			c.note, c.warning = "", fmt.Sprintf("times such as %s were read as %s; if they are not, name the unit with --time-format", text, name)
		}
	}
}
