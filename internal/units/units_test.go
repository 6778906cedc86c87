package units

import (
	"math"
	"strings"
	"testing"
	"time"
)

func parses[T comparable](t *testing.T, parse func(string) (T, error), good map[string]T, bad ...string) {
	t.Helper()
	for text, want := range good {
		if got, err := parse(text); err != nil || got != want {
			t.Errorf("%q is %v (%v), want %v", text, got, err, want)
		}
	}
	for _, text := range bad {
		if got, err := parse(text); err == nil {
			t.Errorf("%q is %v, want an error", text, got)
		}
	}
}

func TestParseBytes(t *testing.T) {
	parses(t, ParseBytes, map[string]int64{
		"0": 0, "010": 10, "60000B": 60000, "64K": 65536, "64kb": 65536, "64 KiB": 65536, "1.5GiB": 3 << 29, "0.1K": 102, "1e6": 1e6,
		"9223372036854775807": math.MaxInt64,
	}, "", "10x", "-1", "1.5", "8EiB", "1,000", "0x10", "1/2", "K", "NaN", "10%", "1 0")
}

func TestSharesRoundDownExactly(t *testing.T) {
	resolve := func(text string) (int64, error) {
		size, err := ParseSize(text)
		return size.Resolve(100), err
	}
	parses(t, resolve, map[string]int64{"29%": 29, "57%": 57, "0.9%": 0, "250%": 250, "7": 7}, "%", "-5%", "5%%")
	if _, err := ParseSizes("60,000"); err == nil {
		t.Error("60,000 was read as two sizes")
	}
	if sizes, err := ParseSizes("0, 100,0.25%,2048"); err != nil || sizes[2].String() != "0.25%" || sizes[3].String() != "2KiB" {
		t.Errorf("sizes %v, %v", sizes, err)
	}
}

func TestParseCount(t *testing.T) {
	parses(t, ParseCount, map[string]int64{"7": 7, "1e6": 1e6, "10_000": 1e4, "2.5k": 2500, "10M": 1e7}, "1.5", "10m", "-1", "1e30", "1s", "1e-64")
}

func TestParseDuration(t *testing.T) {
	parses(t, ParseDuration, map[string]time.Duration{"0": 0, "80ms": 8e7, "1h30m": 90 * time.Minute, "1.5d": 36 * time.Hour}, "80", "-1s", "1w", "1e9d")
}

func TestBandwidthsRoundTrip(t *testing.T) {
	good := map[string]Bandwidth{"15Mbit/s": 15e6, "15kbit/s": 15e3, "1Gbps": 1e9, "2.5 Gbit": 2.5e9, "inf": Bandwidth(math.Inf(1))}
	parses(t, ParseBandwidth, good, "0", "0Mbit/s", "15", "15MB/s", "15MBps", "-1Gbit/s")
	for _, b := range good {
		parses(t, ParseBandwidth, map[string]Bandwidth{b.String(): b})
	}
}

func TestPrinting(t *testing.T) {
	for _, c := range [][2]string{
		{Bytes(0), "0 B"}, {Bytes(1023), "1,023 B"}, {Bytes(1<<20 - 1), "1 MiB"}, {Bytes(1600 << 20), "1.56 GiB"},
		{Count(-123456), "-123,456"}, {Counted(1, "run"), "1 run"}, {Counted(2000, "run"), "2,000 runs"},
		{Millis(0.25), "250 µs"}, {Millis(36.24), "36.2 ms"}, {Millis(999.7), "1 s"}, {Percent(0.3617), "36.2%"},
	} {
		if c[0] != c[1] {
			t.Errorf("%q, want %q", c[0], c[1])
		}
	}
}

func TestABareFractionSuggestsItsPercentage(t *testing.T) {
	for text, want := range map[string]string{"0.1": "write 10% ", ".005": "write 0.5% ", "1e-3": "write 0.1% "} {
		_, asSize := ParseSizes("1MiB," + text)
		_, asShare := ParseShare(text)
		for _, err := range []error{asSize, asShare} {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s gives %v, want %q", text, err, want)
			}
		}
	}
}
