package units

import (
	"fmt"
	"math"
	"math/big"
	"strings"
)

// A Share is an exact percentage. The zero value is 0%.
type Share struct {
	fraction *big.Rat
}

// ParseShare reads a percentage such as 10% or 0.5%. It may exceed 100%.
func ParseShare(text string) (Share, error) {
	number, unit, ok := split(text)
	if share, bare := meantAsShare(text); bare {
		return Share{}, fmt.Errorf("%q is not a percentage; write %v for that share", text, share)
	}
	if !ok || unit != "%" {
		return Share{}, fmt.Errorf("%q is not a percentage; write it as in 10%% or 0.5%%", text)
	}
	return Share{number.Quo(number, big.NewRat(100, 1))}, nil
}

// Of returns the share of total, rounded down.
func (s Share) Of(total int64) int64 {
	if s.fraction == nil {
		return 0
	}
	part, ok := floorTimes(s.fraction, total)
	if !ok {
		return math.MaxInt64
	}
	return part
}

// Fraction returns the share as a number, 0.1 for 10%.
func (s Share) Fraction() float64 {
	if s.fraction == nil {
		return 0
	}
	fraction, _ := s.fraction.Float64()
	return fraction
}

func (s Share) String() string {
	if s.fraction == nil {
		return "0%"
	}
	percent := new(big.Rat).Mul(s.fraction, big.NewRat(100, 1))
	digits, _ := percent.FloatPrec()
	return percent.FloatString(digits) + "%"
}

// A Size is a cache capacity: bytes, or a share of a trace's footprint.
type Size struct {
	bytes int64
	share Share
	// hasUnit says that it was written as bytes, and not as a bare number.
	hasUnit bool
}

// SizeOf returns the Size of a fixed number of bytes.
func SizeOf(bytes int64) Size { return Size{bytes: bytes} }

// ParseSize reads a capacity such as 64KiB or 10%.
func ParseSize(text string) (Size, error) {
	if strings.HasSuffix(strings.TrimSpace(text), "%") {
		share, err := ParseShare(text)
		return Size{share: share}, err
	}
	if share, ok := meantAsShare(text); ok {
		return Size{}, fmt.Errorf("%q is not a whole number of bytes; write %v for that share of the footprint, or add a unit such as MiB", text, share)
	}
	bytes, err := ParseBytes(text)
	_, unit, _ := split(text)
	return Size{bytes: bytes, hasUnit: unit != ""}, err
}

// meantAsShare spots a bare fraction, such as the 0.1 that other simulators take for 10%.
func meantAsShare(text string) (Share, bool) {
	number, unit, ok := split(text)
	return Share{number}, ok && unit == "" && number.Sign() > 0 && number.Cmp(big.NewRat(1, 1)) < 0
}

// ParseSizes reads capacities separated by commas.
func ParseSizes(list string) ([]Size, error) {
	var sizes []Size
	for text := range strings.SplitSeq(list, ",") {
		text = strings.TrimSpace(text)
		if len(sizes) > 0 && looksLikeThousands(text) {
			return nil, fmt.Errorf("%q: commas separate sizes; write a size without thousands separators", list)
		}
		size, err := ParseSize(text)
		if err != nil {
			return nil, err
		}
		sizes = append(sizes, size)
	}
	return sizes, nil
}

// looksLikeThousands spots the "000" of "60,000", which nobody writes for a size.
func looksLikeThousands(text string) bool {
	return len(text) >= 3 && text[0] == '0' && strings.Trim(text[:3], "0123456789") == ""
}

// IsShare reports whether the size depends on the footprint.
func (s Size) IsShare() bool { return s.share.fraction != nil }

// HasUnit reports whether the size was written with a unit of bytes.
func (s Size) HasUnit() bool { return s.hasUnit }

// Resolve returns the capacity in bytes for a trace with the given footprint.
func (s Size) Resolve(footprint int64) int64 {
	if s.IsShare() {
		return s.share.Of(footprint)
	}
	return s.bytes
}

// String prints the size so that ParseSize reads it back.
func (s Size) String() string {
	if s.IsShare() {
		return s.share.String()
	}
	return ExactBytes(s.bytes)
}
