package units

import (
	"math"
	"testing"
)

func TestFormat(t *testing.T) {
	for want, got := range map[string]string{
		"36.2%":         AsRate.Format(0.3615),
		"0.0%":          AsRate.Format(math.Copysign(0, -1)),
		"0.04%":         AsRate.Format(0.0004),
		"99.999%":       AsRate.Format(0.99999),
		"100.0%":        AsRate.Format(1),
		"−1.5 points":   AsPoints.Signed(-0.015),
		"+1.5 points":   AsPoints.Signed(0.015),
		"1.5":           AsPoints.Brief(0.015),
		"1.5 KiB":       AsBytes.Brief(1536),
		"8 EiB":         AsBytes.Format(math.MaxInt64),
		"1 object":      AsObjects.Format(1),
		"1,200 objects": AsObjects.Format(1200),
		"250 µs":        AsMillis.Format(0.25),
		Missing:         AsMillis.Signed(math.NaN()),
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
