package fieldvalue

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strings"
	"time"

	"github.com/hitcurve/hitcurve/internal/units"
)

// A Style says which mark starts the decimals in a file's numbers.
type Style uint8

// The styles.
const (
	DecimalPoint Style = iota // 1,234.5
	DecimalComma              // 1.234,5
	// Undecided reads whatever has one meaning, and refuses the rest.
	Undecided
)

var (
	// Thousands may also be set off by spaces of several kinds, or as in Switzerland.
	pointNumber = regexp.MustCompile(`^\+?(\d*|[1-9]\d{0,2}(?:,\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3}|[1-9]\d{0,2}(?:[ '’_\x{a0}\x{202f}\x{2009}]\d{3})+)(?:\.(\d*))?([eE][+-]?\d{1,2})?$`)
	commaNumber = regexp.MustCompile(`^\+?(\d*|[1-9]\d{0,2}(?:\.\d{3})+|[1-9]\d{0,2}(?:[ '’_\x{a0}\x{202f}\x{2009}]\d{3})+)(?:,(\d*))?([eE][+-]?\d{1,2})?$`)
	withUnit    = regexp.MustCompile(`^(.*\d)[ \x{a0}]?([A-Za-zµμ]+)$`)

	errNotNumber = errors.New("not a number")
)

// longestNumber keeps a runaway field from costing time.
const longestNumber = 100

// readAs returns the number that text is under one convention, or nil.
func readAs(convention *regexp.Regexp, text string) *big.Rat {
	if len(text) > longestNumber {
		return nil
	}
	parts := convention.FindStringSubmatch(text)
	if parts == nil || parts[1]+parts[2] == "" {
		return nil
	}
	whole := strings.Map(func(r rune) rune {
		if r < '0' || r > '9' {
			return -1
		}
		return r
	}, parts[1])
	number, _ := new(big.Rat).SetString("0" + whole + "." + parts[2] + "0" + parts[3])
	return number
}

// IsNumber reports whether text is a number in any style, with or without a sign.
func IsNumber(text string) bool {
	if _, plain := Digits([]byte(text)); plain {
		return true
	}
	text = strings.TrimPrefix(text, "-")
	return readAs(pointNumber, text) != nil || readAs(commaNumber, text) != nil
}

// StyleOf returns the style of the first value that is a number in only one,
// and otherwise what is usual in a table with the given delimiter. Wholes are
// the values, such as bytes, that can have no fraction.
func StyleOf(values, wholes []string, delimiter byte) Style {
	for _, text := range values {
		if !strings.ContainsAny(text, ".,") {
			continue
		}
		point, comma := readAs(pointNumber, text), readAs(commaNumber, text)
		if point != nil && comma == nil {
			return DecimalPoint
		}
		if comma != nil && point == nil {
			return DecimalComma
		}
	}
	if delimiter != ';' && delimiter != '\t' {
		return DecimalPoint
	}
	for _, text := range wholes {
		if point, comma := readAs(pointNumber, text), readAs(commaNumber, text); point != nil && comma != nil && point.IsInt() != comma.IsInt() {
			if comma.IsInt() {
				return DecimalComma
			}
			return DecimalPoint
		}
	}
	return Undecided
}

// number reads text exactly. Whole says that only whole numbers make sense, which settles 1.234.
func (s Style) number(text string, whole bool) (*big.Rat, error) {
	point, comma := readAs(pointNumber, text), readAs(commaNumber, text)
	switch {
	case point == nil && comma == nil:
		return nil, errNotNumber
	case s == DecimalPoint && point == nil:
		return nil, fmt.Errorf("%q has a decimal comma, unlike the file's other numbers", text)
	case s == DecimalComma && comma == nil:
		return nil, fmt.Errorf("%q has a decimal point, unlike the file's other numbers", text)
	case s == DecimalPoint, comma == nil:
		return point, nil
	case s == DecimalComma, point == nil:
		return comma, nil
	case point.Cmp(comma) == 0, whole && strings.Contains(text, ","), !whole && strings.Contains(text, "."):
		return point, nil
	case whole && !point.IsInt():
		return comma, nil
	}
	return nil, fmt.Errorf("%q may have decimals or a thousands separator; save the numbers without thousands separators and with a decimal point", text)
}

// rounded returns number × unit to the nearest whole, if that fits in 64 bits.
func rounded(number *big.Rat, unit int64) (int64, bool) {
	product := new(big.Rat).Mul(number, big.NewRat(unit, 1))
	product.Add(product, big.NewRat(1, 2))
	whole := new(big.Int).Quo(product.Num(), product.Denom())
	return whole.Int64(), whole.IsInt64()
}

// ByteUnit returns the bytes in a unit such as KB, or 0 if it is none.
func ByteUnit(name string) int64 {
	if name = strings.ToLower(name); name == "byte" || name == "bytes" {
		return 1
	}
	if name == "" || name[0] < 'a' {
		return 0
	}
	unit, _ := units.ParseBytes("1 " + name)
	return unit
}

var timeUnits = map[string]time.Duration{
	"ns": 1, "nanos": 1, "nanoseconds": 1,
	"us": 1e3, "µs": 1e3, "μs": 1e3, "usec": 1e3, "micros": 1e3, "microseconds": 1e3,
	"ms": 1e6, "msec": 1e6, "millis": 1e6, "milliseconds": 1e6,
	"s": 1e9, "sec": 1e9, "secs": 1e9, "seconds": 1e9,
	"min": time.Minute, "minutes": time.Minute, "h": time.Hour, "hours": time.Hour, "d": 24 * time.Hour, "days": 24 * time.Hour,
}

// TimeUnit returns the nanoseconds in a unit such as ms, or 0 if it is none.
func TimeUnit(name string) int64 { return int64(timeUnits[strings.ToLower(name)]) }

// quantity reads a number of the given unit, or one followed by its own.
func (s Style) quantity(text string, unit int64, unitNamed func(string) int64, whole bool) (int64, error) {
	digits := text
	if parts := withUnit.FindStringSubmatch(text); parts != nil {
		if digits, unit = parts[1], unitNamed(parts[2]); unit == 0 {
			return 0, errNotNumber
		}
	}
	whole = whole && unit == 1
	number, err := s.number(digits, whole)
	if err != nil {
		if strings.HasPrefix(text, "-") && IsNumber(digits) {
			err = fmt.Errorf("%q is negative", text)
		}
		return 0, err
	}
	if whole && !number.IsInt() {
		return 0, fmt.Errorf("%q is not a whole number", text)
	}
	n, fits := rounded(number, unit)
	if !fits {
		return 0, fmt.Errorf("%q is too large", text)
	}
	return n, nil
}

// explain words an error so that it follows the name of a column: size "1x" is not …
func explain(err error, text []byte, expected string) error {
	if !errors.Is(err, errNotNumber) {
		return err
	}
	if len(text) == 0 {
		return errors.New("is empty")
	}
	return fmt.Errorf("%s is not %s", Quote(text), expected)
}

// Size reads bytes from a column whose bare numbers count the given unit.
func (s Style) Size(text []byte, unit int64) (int64, error) {
	if n, ok := Digits(text); ok && unit == 1 {
		return n, nil
	}
	if n, ok := Digits(text); ok && n <= math.MaxInt64/unit {
		return n * unit, nil
	}
	// A column with a gap in it comes out of pandas as 1200.0.
	if end := len(text) - len(".0"); end > 0 && unit == 1 && string(text[end:]) == ".0" {
		if n, ok := Digits(text[:end]); ok {
			return n, nil
		}
	}
	n, err := s.quantity(string(text), unit, ByteUnit, true)
	return n, explain(err, text, "a number of bytes")
}

// Count reads a whole number.
func (s Style) Count(text []byte) (int64, error) {
	if n, ok := Digits(text); ok {
		return n, nil
	}
	n, err := s.quantity(string(text), 1, func(string) int64 { return 0 }, true)
	return n, explain(err, text, "a whole number")
}

// Duration reads nanoseconds from a column whose bare numbers count the given unit.
func (s Style) Duration(text []byte, unit int64) (int64, error) {
	if n, ok := s.plain(text, unit); ok {
		return n, nil
	}
	n, err := s.quantity(string(text), unit, TimeUnit, false)
	return n, explain(err, text, "a length of time")
}

// plain is the fast path for durations and times.
func (s Style) plain(text []byte, unit int64) (int64, bool) {
	// Units up to a second are powers of ten.
	if unit > 1e9 {
		return 0, false
	}
	if s == DecimalComma {
		if _, ok := Digits(text); !ok {
			return 0, false
		}
	}
	return Scaled(text, unit)
}

// Missing reports whether text is one of the ways to say that there is no value.
func Missing(text []byte) bool {
	if len(text) == 0 {
		return true
	}
	if len(text) > len("null") || text[0]-'0' <= 9 {
		return false
	}
	switch string(text) {
	case "-", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "None", "none", `\N`:
		return true
	}
	return false
}
