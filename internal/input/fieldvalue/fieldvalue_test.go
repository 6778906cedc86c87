package fieldvalue

import (
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"time"
)

// matches compares a result with a number, or with a part of an error.
func matches(n int64, err error, want string) bool {
	if err != nil {
		return !IsNumber(want) && strings.Contains(err.Error(), want)
	}
	return strconv.FormatInt(n, 10) == want
}

func TestDigitsIgnoreWhatLiesPastThem(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 100_000 {
		buffer := make([]byte, 12)
		for i := range buffer {
			if buffer[i] = byte('0' + random.IntN(10)); random.IntN(12) == 0 {
				buffer[i] = byte(random.IntN(256))
			}
		}
		text := buffer[:random.IntN(len(buffer))]
		want, err := strconv.ParseUint(string(text), 10, 64)
		if got, ok := Digits(text); ok != (err == nil) || got != int64(want) {
			t.Fatalf("%q gives %d, %v", text, got, ok)
		}
	}
}

func TestSize(t *testing.T) {
	for _, c := range []struct {
		style      Style
		text, want string
	}{
		{DecimalPoint, "1,234,567", "1234567"},
		{DecimalPoint, "12,34,567", "1234567"},
		{DecimalPoint, "1'234", "1234"},
		{DecimalPoint, "1.2e3", "1200"},
		{DecimalPoint, "010.00", "10"},
		{DecimalPoint, "1.5 KB", "1536"},
		{DecimalPoint, "1.234", "not a whole number"},
		{DecimalPoint, "12,34", "decimal comma"},
		{DecimalPoint, "1 2", "not a number"},
		{DecimalPoint, "0x10", "not a number"},
		{DecimalPoint, "10 apples", "not a number"},
		{DecimalPoint, "9223372036854775808", "too large"},
		{DecimalComma, "1.234", "1234"},
		{DecimalComma, "1,5 KiB", "1536"},
		{Undecided, "1.234", "1234"},
		{Undecided, "1,234", "1234"},
		{Undecided, "1.000", "decimals or a thousands separator"},
	} {
		if n, err := c.style.Size([]byte(c.text), 1); !matches(n, err, c.want) {
			t.Errorf("style %d, %q: %d, %v; want %s", c.style, c.text, n, err, c.want)
		}
	}
}

func TestDuration(t *testing.T) {
	for text, want := range map[string]string{
		"12.5": "12500000", "12,5": "12500000", "2 s": "2000000000", "1e-3": "1000", "0.0000005": "1", "0.00000049": "0",
		"1,234": "decimals or a thousands separator", "-1": "negative", "inf": "not a length of time", "9223372036855": "too large",
	} {
		if n, err := Undecided.Duration([]byte(text), 1e6); !matches(n, err, want) {
			t.Errorf("%q: %d, %v; want %s", text, n, err, want)
		}
	}
}

func TestDateSpellings(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, layout := range []string{
		time.RFC3339Nano, time.RFC1123Z, "02/Jan/2006:15:04:05 -0700", "[02/Jan/2006:15:04:05 -0700]", time.RubyDate, time.ANSIC, time.DateTime, time.DateOnly,
		"2006-01-02 15:04:05.999 -0700 MST", "2006-01-02 15:04:05,000", "2006-01-02 15:04:05-07", "2006/1/2 15:04", "02.01.2006 15:04:05", "2-Jan-06 15:04",
		"January 2, 2006 3:04:05 PM", "Mon, 02 Jan 2006 15:04:05 GMT", "20060102T150405Z", "20060102150405", "2006-Jan-02",
		"Jan 2, 2006 @ 15:04:05.000", "Jan 2, 2006 3:04:05\u202fPM", "January 2th 2006, 15:04:05", "January 2, 2006 at 3:04 PM",
	} {
		var clock Clock
		for range 200 {
			text := time.Unix(random.Int64N(2e9), random.Int64N(1e9)).In(time.FixedZone("CET", 3600*(random.IntN(24)-12))).Format(layout)
			want, err := time.Parse(layout, text)
			if err != nil {
				t.Fatal(err)
			}
			if got, err := clock.Parse([]byte(text)); got != want.UnixNano() || err != nil {
				t.Fatalf("%q: %v, %v; want %v", text, time.Unix(0, got).UTC(), err, want.UTC())
			}
		}
	}
}

// Times in a log repeat, step back and lose their trailing zeros, all within the minute that a clock remembers.
func TestClockReadsCloseTimesAsItDoesFarOnes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, layout := range []string{"02/Jan/2006:15:04:05 -0700", time.RFC3339Nano, "2006-01-02 15:04:05.0"} {
		var clock Clock
		for range 2000 {
			text := time.Unix(1_700_000_037+random.Int64N(4), random.Int64N(3)*25e7).UTC().Format(layout)
			want, _ := time.Parse(layout, text)
			if got, err := clock.Parse([]byte(text)); got != want.UnixNano() || err != nil {
				t.Fatalf("%q: %v, %v", text, time.Unix(0, got).UTC(), err)
			}
		}
	}
}

func TestClock(t *testing.T) {
	for _, c := range []struct{ format, text, want string }{
		{"", "1709287200", "1709287200000000000"},
		{"", "1709287200123", "1709287200123000000"},
		{"", "1709287200123456", "1709287200123456000"},
		{"", "1709287200123456789", "1709287200123456789"},
		{"", "-0.5", "-500000000"},
		{"", "20 ms", "20000000"},
		{"", "00:01:02.5", "62500000000"},
		{"us", "20240301100000", "20240301100000000"},
		{"filetime", "116444736000000001", "100"},
		{"", "2024-02-30", "not a date"},
		{"", "2024-03-01 25:00", "not a date"},
		{"", "9999-01-01", "not a date"},
		{"mdy", "14/03/2024", "with the month first"},
		{"", "24-03-01", "not a number or a date"},
		{"", "2024-03-01 10:00 EST", "not a number or a date"},
		{"", "Mar 1 10:00:00", "not a number or a date"},
		{"", "-", "not a number or a date"},
		{"", "", "is empty"},
	} {
		clock, err := NewClock(c.format)
		if err != nil {
			t.Fatal(err)
		}
		if n, err := clock.Parse([]byte(c.text)); !matches(n, err, c.want) {
			t.Errorf("%q as %q: %d, %v; want %s", c.text, c.format, n, err, c.want)
		}
	}
}

// FuzzFields holds the fast paths to exact arithmetic, and dates to the standard library.
func FuzzFields(f *testing.F) {
	for _, seed := range []string{"12.5", "9223372036.854775807", ".0000000005", "1.234,5", "2024-03-01T10:00:00.5+01:00", "14/03/24 1:00 PM"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, unit := range []int64{1, 100, 1e6, 1e9} {
			if got, ok := Scaled([]byte(text), unit); ok {
				exact, _ := new(big.Rat).SetString(text)
				if want, fits := rounded(exact, unit); got != want || !fits {
					t.Errorf("%q × %d is %d, want %d", text, unit, got, want)
				}
			}
		}
		for _, style := range []Style{DecimalPoint, DecimalComma, Undecided} {
			if size, _ := style.Size([]byte(text), 1); size < 0 {
				t.Errorf("%q is the size %d", text, size)
			}
		}
		var clock Clock
		got, err := clock.Parse([]byte(text))
		if want, stdErr := time.Parse(time.RFC3339, text); err == nil && stdErr == nil && got != want.UnixNano() {
			t.Errorf("%q is %d, want %d", text, got, want.UnixNano())
		}
	})
}
