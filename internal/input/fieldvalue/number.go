// Package fieldvalue reads the numbers and times in the fields of tables and logs.
// Plain spellings take a fast path that allocates nothing; the spellings of
// spreadsheets and locales are read where they have one meaning, and refused
// with the reason where they have two.
package fieldvalue

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
	"unicode/utf8"
)

// Digits reads a number of 1 to 18 digits and nothing else.
func Digits(text []byte) (int64, bool) {
	if len(text) == 0 || len(text) > 18 {
		return 0, false
	}
	if len(text) <= 8 && cap(text) >= 8 {
		if n, ok := EightDigits(binary.LittleEndian.Uint64(text[:8]), len(text)); ok {
			return n, true
		}
		return 0, false
	}
	var n int64
	for _, c := range text {
		if c -= '0'; c > 9 {
			return 0, false
		}
		n = n*10 + int64(c)
	}
	return n, true
}

// Unsigned is Digits for any number that fits in 64 bits, such as a hash.
func Unsigned(text []byte) (uint64, bool) {
	if len(text) <= 8 {
		n, ok := Digits(text)
		return uint64(n), ok
	}
	var n uint64
	for count := (len(text)-1)%8 + 1; len(text) > 0; text, count = text[count:], 8 {
		more, ok := EightDigits(binary.LittleEndian.Uint64(text), count)
		high, low := bits.Mul64(n, 1e8)
		if n = low + uint64(more); !ok || high != 0 || n < low {
			return 0, false
		}
	}
	return n, true
}

// EightDigits reads the first 1 to 8 bytes of a word side by side, since a loop would mispredict their
// count. If they are not digits, the number means nothing.
func EightDigits(word uint64, count int) (int64, bool) {
	const each = 0x0101010101010101
	word = (word ^ '0'*each) << ((64 - 8*count) & 63)
	fours := (word * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff) * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
	return int64(fours * (10_000<<32 + 1) >> 32), (word|(word+6*each))&(0xf0*each) == 0
}

// Scaled reads digits with an optional decimal point, and returns them times
// unit, a power of ten. Digits past the unit's precision are rounded.
func Scaled(text []byte, unit int64) (int64, bool) {
	var n int64
	i := 0
	for ; i < len(text) && text[i]-'0' <= 9; i++ {
		if n > (math.MaxInt64-9)/10 {
			return 0, false
		}
		n = n*10 + int64(text[i]-'0')
	}
	if n >= math.MaxInt64/1_000_000_000 && n >= math.MaxInt64/unit {
		return 0, false
	}
	if i == len(text) {
		return n * unit, i > 0
	}
	if text[i] != '.' || len(text) == 1 {
		return 0, false
	}
	var roundUp int64
	for _, c := range text[i+1:] {
		switch c -= '0'; {
		case c > 9:
			return 0, false
		case unit > 1:
			n, unit = n*10+int64(c), unit/10
		case unit == 1:
			roundUp, unit = int64(c/5), 0
		}
	}
	return n*max(unit, 1) + roundUp, true
}

// Quote returns a value for a message: in quotes, escaped, and cut short if long.
func Quote(text []byte) string {
	const most = 80
	if len(text) <= most {
		return strconv.Quote(string(text))
	}
	end := most
	for end > most-utf8.UTFMax && !utf8.RuneStart(text[end]) {
		end--
	}
	return strconv.Quote(string(text[:end])) + "…"
}

// IsLogged reports whether a log's field has a value: logs write a dash for none.
func IsLogged(field []byte) bool { return len(field) > 1 || len(field) == 1 && field[0] != '-' }
