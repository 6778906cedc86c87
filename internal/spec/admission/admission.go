// Package admission defines the parameters that put a filter in front of any
// policy. Package policy applies them, and the command line lists them.
package admission

import (
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/hitcurve/hitcurve/internal/units"
)

// Prefix starts the name of every admission parameter, and of no other.
const Prefix = "admit-"

// Rules say which objects may enter the cache. An object must pass them all.
type Rules struct {
	Size    int64   // the largest size
	After   uint32  // the request from which it may enter, counting from 1
	Chance  float64 // the probability that it enters
	Drawn   bool    // Chance was given
	TinyLFU bool    // it must be more frequent than its victims
}

// Open returns the rules that admit everything.
func Open() Rules { return Rules{Size: math.MaxInt64, After: 1, Chance: 1} }

// A Param sets one rule.
type Param struct {
	Name    string
	Example string
	Summary string
	// Set reads a value into the rules, and returns its canonical spelling.
	Set func(rules *Rules, text string) (string, error)
}

// Params lists the parameters in the order in which they apply.
var Params = []Param{
	{Prefix + "size", "64KiB", "admit only objects up to this size", setSize},
	{Prefix + "after", "2", "admit an object on its Nth request", setAfter},
	{Prefix + "chance", "0.1", "admit with this probability (makes the policy randomised)", setChance},
	{Prefix + "tinylfu", "1", "admit an object only if it is more frequent than its victims", setTinyLFU},
}

// Describe says which objects a parameter admits, to follow "admits". It returns "" for any other name.
func Describe(name, value string) string {
	switch name {
	case Prefix + "size":
		if size, err := units.ParseBytes(value); err == nil {
			value = units.Bytes(size)
		}
		return "only objects up to " + value
	case Prefix + "after":
		return "an object only once it has been requested " + value + " times"
	case Prefix + "chance":
		return "an object with a probability of " + value
	}
	return ""
}

func setSize(rules *Rules, text string) (string, error) {
	size, err := units.ParseBytes(text)
	rules.Size = size
	return units.ExactBytes(size), err
}

func setAfter(rules *Rules, text string) (string, error) {
	const most = 1_000_000
	count, err := units.ParseCount(text)
	if err != nil || count < 1 || count > most {
		return "", fmt.Errorf("give a whole number from 1 to %d; 2 admits on the second request", most)
	}
	rules.After = uint32(count)
	return strconv.FormatInt(count, 10), nil
}

func setChance(rules *Rules, text string) (string, error) {
	chance, err := strconv.ParseFloat(text, 64)
	if valid := err == nil && chance >= 0 && chance <= 1; !valid {
		return "", errors.New("give a number from 0 to 1, such as 0.1 for one in ten")
	}
	rules.Chance, rules.Drawn = chance, true
	return strconv.FormatFloat(math.Abs(chance), 'f', -1, 64), nil
}

func setTinyLFU(rules *Rules, text string) (string, error) {
	if text != "0" && text != "1" {
		return "", errors.New("give 1 to turn the filter on, or 0 to leave it off")
	}
	rules.TinyLFU = text == "1"
	return text, nil
}
