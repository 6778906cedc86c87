package serverconfig

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/hitcurve/hitcurve/internal/units"
)

const mebibyte = 1 << 20

// parseSize reads a size in which k, m and g are powers of 1024, as all but Redis have them.
func parseSize(at place, setting, text string) (int64, error) {
	size, err := units.ParseBytes(text)
	if err != nil {
		return 0, at.errorf("%s is not a size; write one such as 512m", setting)
	}
	return size, nil
}

var (
	timePart  = regexp.MustCompile(`^\s*(\d+(?:\.\d+)?)(ms|[smhdwMy]|)`)
	timeUnits = map[string]time.Duration{
		"ms": time.Millisecond, "": time.Second, "s": time.Second, "m": time.Minute, "h": time.Hour,
		"d": day, "w": 7 * day, "M": 30 * day, "y": 365 * day,
	}
)

const (
	day = 24 * time.Hour
	// longestTime is the most that the models take.
	longestTime = 10 * 365 * day
)

// parseTime reads a time as nginx and Varnish write it: 90, 1h30m, 2w.
func parseTime(at place, setting, text string) (time.Duration, error) {
	var sum float64
	for {
		part := timePart.FindStringSubmatch(text)
		if part == nil {
			return 0, at.errorf("%s is not a time; write one such as 10m", setting)
		}
		count, _ := strconv.ParseFloat(part[1], 64) // The pattern has checked it.
		if sum, text = sum+count*float64(timeUnits[part[2]]), text[len(part[0]):]; text == "" {
			return time.Duration(min(sum, float64(longestTime))).Round(time.Millisecond), nil
		}
	}
}

// SpellTime writes a time in the largest unit that divides it, as the models and nginx read it.
func SpellTime(d time.Duration) string {
	for _, unit := range []string{"d", "h", "m"} {
		if d > 0 && d%timeUnits[unit] == 0 {
			return fmt.Sprint(int64(d/timeUnits[unit]), unit)
		}
	}
	if d%time.Second == 0 {
		return fmt.Sprint(int64(d/time.Second), "s")
	}
	return fmt.Sprint(d.Milliseconds(), "ms")
}

// spellSize uses the largest of the suffixes, which stand for rising powers of 1024, that divides the size.
func spellSize(bytes int64, suffixes ...string) string {
	suffix := ""
	for _, next := range suffixes {
		if bytes == 0 || bytes%1024 != 0 {
			break
		}
		bytes, suffix = bytes/1024, next
	}
	return fmt.Sprint(bytes, suffix)
}

func (c *Config) setTime(at place, setting, param, text string) error {
	d, err := parseTime(at, setting, text)
	if err != nil {
		return err
	}
	return c.set(at, param, SpellTime(d))
}

func (c *Config) setSize(at place, setting, param, text string) error {
	size, err := parseSize(at, setting, text)
	if err != nil {
		return err
	}
	return c.set(at, param, units.ExactBytes(size))
}

// setNumber does not pass on what is no number, which an error would quote.
func (c *Config) setNumber(at place, setting, param, text string) error {
	if _, err := strconv.ParseFloat(text, 64); err != nil || strings.ContainsAny(text, "xXnN") {
		return at.errorf("%s is not a number; write one", setting)
	}
	return c.set(at, param, text)
}
