package serverspec

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/hitcurve/hitcurve/internal/units"
)

func count(field func(*Settings) *int64, least, most int64) setter {
	return func(s *Settings, text string) (string, error) {
		value, err := strconv.ParseInt(text, 10, 64)
		if err != nil || value < least || value > most {
			return "", fmt.Errorf("give a whole number from %d to %d", least, most)
		}
		*field(s) = value
		return strconv.FormatInt(value, 10), nil
	}
}

func size(field func(*Settings) *int64, least, most int64) setter {
	return func(s *Settings, text string) (string, error) {
		value, err := units.ParseBytes(text)
		if err != nil || value < least || value > most {
			return "", fmt.Errorf("give a size from %s to %s", units.ExactBytes(least), units.ExactBytes(most))
		}
		*field(s) = value
		return units.ExactBytes(value), nil
	}
}

// duration takes a bare number as seconds, as nginx and Varnish do.
func duration(field func(*Settings) *time.Duration, step, least, most time.Duration) setter {
	return func(s *Settings, text string) (string, error) {
		if _, err := strconv.ParseFloat(text, 64); err == nil {
			text += "s"
		}
		value, err := units.ParseDuration(text)
		if err != nil || value < least || value > most || value%step != 0 {
			return "", fmt.Errorf("give a time from %s to %s, in steps of %s", spellDuration(least), spellDuration(most), spellDuration(step))
		}
		*field(s) = value
		return spellDuration(value), nil
	}
}

// spellDuration uses the largest unit that divides the time.
func spellDuration(d time.Duration) string {
	if d == 0 {
		return "0s"
	}
	lengths := []time.Duration{24 * time.Hour, time.Hour, time.Minute, time.Second}
	for i, name := range []string{"d", "h", "m", "s"} {
		if d%lengths[i] == 0 {
			return strconv.FormatInt(int64(d/lengths[i]), 10) + name
		}
	}
	return strconv.FormatInt(d.Milliseconds(), 10) + "ms"
}

func oneOf(choices []string, choose func(s *Settings, choice string)) setter {
	return func(s *Settings, text string) (string, error) {
		if text = strings.ToLower(text); !slices.Contains(choices, text) {
			return "", fmt.Errorf("give one of: %s", strings.Join(choices, ", "))
		}
		choose(s, text)
		return text, nil
	}
}

// orWord also takes a word, which leaves the setting at zero.
func orWord(word string, set setter) setter {
	return func(s *Settings, text string) (string, error) {
		if strings.EqualFold(text, word) {
			return word, nil
		}
		value, err := set(s, text)
		if err != nil {
			return "", fmt.Errorf("%w, or %s", err, word)
		}
		return value, nil
	}
}

func setFactor(s *Settings, text string) (string, error) {
	factor, err := strconv.ParseFloat(text, 64)
	if valid := err == nil && factor > 1 && factor <= 1000; !valid {
		return "", errors.New("give a number above 1, up to 1000")
	}
	s.Memcached.Factor = factor
	return strconv.FormatFloat(factor, 'f', -1, 64), nil
}
