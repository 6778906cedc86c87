package fieldvalue

import (
	"bytes"
	"time"
	"unicode"
	"unicode/utf8"
)

type dateOrder uint8

const (
	unknownOrder dateOrder = iota
	dayFirst
	monthFirst
)

// A date is a calendar date and a time of day as written, not yet checked.
type date struct {
	year, month, day int
	// eitherOrder marks 01/02/2024, whose first number is held in day.
	eitherOrder bool
	compact     bool

	hour, minute, second int
	nanos                int64
	offset               int // seconds east of UTC
	// The lengths of the text from the seconds on, and after them and their fraction. Both are 0 if it has none.
	fromSeconds, afterSeconds int
}

// A dateScanner reads the parts of a date in whatever order they come. It is
// several times as fast as trying layouts with time.Parse, and allocates nothing.
type dateScanner struct {
	date
	text      []byte
	numbers   [3]int
	widths    [3]int
	count     int
	separator byte
	hasClock  bool
	hasOffset bool
}

// scanDate reads a date, a time of day, or both. Without a zone they are in UTC.
func scanDate(text []byte) (date, bool) {
	s := dateScanner{text: text}
	for len(s.text) > 0 {
		var ok bool
		switch c := s.text[0]; {
		case isDigit(c):
			ok = s.scanNumber()
		case isLetter(c):
			ok = s.scanWord()
		case (c == '+' || c == '-') && s.hasClock:
			ok = s.scanOffset()
		case c == '-' || c == '/' || c == '.':
			if s.count == 1 {
				s.separator = c
			}
			ok, s.text = s.count > 0 || s.month > 0, s.text[1:]
		case c >= utf8.RuneSelf:
			// Browsers and macOS put a narrow space before AM.
			r, size := utf8.DecodeRune(s.text)
			ok, s.text = unicode.IsSpace(r), s.text[size:]
		default:
			ok, s.text = bytes.IndexByte([]byte(" ,:_[]@"), c) >= 0, s.text[1:]
		}
		if !ok {
			return date{}, false
		}
	}
	ok := s.arrange()
	return s.date, ok
}

func isDigit(c byte) bool  { return c-'0' <= 9 }
func isLetter(c byte) bool { return (c|0x20)-'a' < 26 }

// digits consumes up to most digits.
func (s *dateScanner) digits(most int) (n, width int) {
	for ; width < min(most, len(s.text)) && isDigit(s.text[width]); width++ {
		n = n*10 + int(s.text[width]-'0')
	}
	s.text = s.text[width:]
	return n, width
}

// accept consumes a mark if a digit follows it.
func (s *dateScanner) accept(mark byte) bool {
	if len(s.text) < 2 || s.text[0] != mark || !isDigit(s.text[1]) {
		return false
	}
	s.text = s.text[1:]
	return true
}

func (s *dateScanner) scanNumber() bool {
	if s.count == 0 && !s.hasClock && s.scanCompact() {
		return true
	}
	n, width := s.digits(5)
	if width <= 2 && !s.hasClock && s.accept(':') {
		return s.scanClock(n)
	}
	if width == 3 || width == 5 || s.count == len(s.numbers) {
		return false
	}
	s.numbers[s.count], s.widths[s.count] = n, width
	s.count++
	return true
}

// scanCompact reads 20240301T100000 and 20240301100000.
func (s *dateScanner) scanCompact() bool {
	text := s.text
	if len(text) < 14 || string(text[:2]) != "19" && string(text[:2]) != "20" {
		return false
	}
	clock := bytes.TrimPrefix(text[8:], []byte("T"))
	if len(clock) < 6 || len(clock) > 6 && isDigit(clock[6]) {
		return false
	}
	ymd, isDay := Digits(text[:8])
	hms, isClock := Digits(clock[:6])
	if !isDay || !isClock {
		return false
	}
	s.numbers, s.widths, s.count = [3]int{int(ymd / 1e4), int(ymd / 100 % 100), int(ymd % 100)}, [3]int{4, 2, 2}, 3
	s.hour, s.minute, s.second = int(hms/1e4), int(hms/100%100), int(hms%100)
	s.text, s.hasClock, s.compact = clock[6:], true, text[8] != 'T'
	s.scanFraction()
	return true
}

func (s *dateScanner) scanClock(hour int) bool {
	var width int
	s.hour, s.hasClock = hour, true
	if s.minute, width = s.digits(3); width == 2 && s.accept(':') {
		s.fromSeconds = len(s.text)
		s.second, width = s.digits(3)
		s.scanFraction()
		s.afterSeconds = len(s.text)
	}
	return width == 2
}

func (s *dateScanner) scanFraction() {
	if !s.accept('.') && !s.accept(',') {
		return
	}
	for place := int64(1e8); len(s.text) > 0 && isDigit(s.text[0]); place /= 10 {
		s.nanos, s.text = s.nanos+place*int64(s.text[0]-'0'), s.text[1:]
	}
}

func (s *dateScanner) scanOffset() bool {
	sign := 1
	if s.text[0] == '-' {
		sign = -1
	}
	s.text = s.text[1:]
	hours, width := s.digits(2)
	s.accept(':')
	minutes, minutesWidth := s.digits(3)
	ok := !s.hasOffset && width > 0 && hours < 24 && minutes < 60 && minutesWidth%2 == 0
	s.offset, s.hasOffset = sign*(hours*3600+minutes*60), true
	return ok
}

func (s *dateScanner) scanWord() bool {
	end := 0
	for end < len(s.text) && isLetter(s.text[end]) {
		end++
	}
	word := s.text[:end]
	s.text = s.text[end:]
	is := func(name string) bool { return bytes.EqualFold(word, []byte(name)) }
	abbreviates := func(name string) bool { return end >= 3 && end <= len(name) && is(name[:end]) }
	switch {
	case is("T"):
		return s.count == 3 && !s.hasClock
	case is("st"), is("nd"), is("rd"), is("th"), is("at"):
		return s.count > 0 && !s.hasClock
	case is("Z"), is("UTC"), is("GMT"):
		return s.hasClock
	case is("AM"), is("PM"):
		ok := s.hasClock && s.hour <= 12
		if s.hour %= 12; is("PM") {
			s.hour += 12
		}
		return ok
	}
	for month := time.January; month <= time.December; month++ {
		if s.month == 0 && abbreviates(month.String()) {
			s.month = int(month)
			return true
		}
	}
	for weekday := range time.Weekday(7) {
		if abbreviates(weekday.String()) {
			return true
		}
	}
	// A zone's name is not enough, but may follow its offset.
	return s.hasOffset && end <= 5
}

// arrange gives the numbers their places.
func (s *dateScanner) arrange() bool {
	n, yearWidth := s.numbers, 4
	switch {
	case s.count == 0 && s.month == 0:
		s.year, s.month, s.day = 1970, 1, 1
		return s.hasClock
	case s.count == 2 && s.month != 0 && s.widths[0] == 4:
		s.year, s.day = n[0], n[1]
	case s.count == 2 && s.month != 0:
		s.day, s.year, yearWidth = n[0], n[1], s.widths[1]
	case s.count != 3 || s.month != 0 || s.separator == 0 && !s.hasClock:
		return false
	case s.widths[0] == 4:
		s.year, s.month, s.day = n[0], n[1], n[2]
	case s.separator == '-' && s.widths[2] != 4:
		return false // 24-03-01 could start or end with the year.
	default:
		s.day, s.month, s.year, yearWidth = n[0], n[1], n[2], s.widths[2]
		s.eitherOrder = s.separator != '.'
	}
	if yearWidth == 2 {
		s.year = 1969 + (s.year+31)%100
	}
	return yearWidth != 1
}

// nanoseconds returns the time since the Unix epoch, if the date exists and that fits.
func (d date) nanoseconds(order dateOrder) (int64, bool) {
	if d.eitherOrder && order == monthFirst {
		d.day, d.month = d.month, d.day
	}
	midnight := time.Date(d.year, time.Month(d.month), d.day, 0, 0, 0, 0, time.UTC)
	seconds := midnight.Unix() + int64(d.hour*3600+d.minute*60+d.second-d.offset)
	exists := midnight.Day() == d.day && d.month >= 1 && d.month <= 12 && d.hour < 24 && d.minute < 60 && d.second <= 60
	return seconds*1e9 + d.nanos, exists && d.year >= 1678 && d.year <= 2261
}

func (d date) orderHint(order dateOrder) string {
	switch {
	case !d.eitherOrder:
		return ""
	case order == monthFirst:
		return " with the month first"
	}
	return " with the day first"
}
