package policy_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/hitcurve/hitcurve/policy"
)

func TestParseSpellsEachPolicyOneWay(t *testing.T) {
	for list, want := range map[string]string{
		"LRU , size,largest,lru":                           "[lru largest]",
		"lirs:ghosts=+Infinity,lru:admit-tinylfu=1":        "[lirs:ghosts=inf lru:admit-tinylfu=1]",
		"lru-min:start=1.0/5e-1":                           "[lru-min:start=1 lru-min:start=0.5]",
		"lru-k:history=-0:k=3,lru-k:k=3:history=0":         "[lru-k:k=3:history=0]",
		"lru:admit-size=65536/64k/1000":                    "[lru:admit-size=64KiB lru:admit-size=1000]",
		"lru-k:admit-chance=.5:admit-after=2:k=3:period=0": "[lru-k:k=3:period=0:admit-after=2:admit-chance=0.5]",
	} {
		specs, err := policy.Parse(list)
		if got := fmt.Sprint(specs); err != nil || got != want {
			t.Errorf("Parse(%q) = %s, %v; want %s", list, got, err, want)
		}
		for _, spec := range specs {
			if again := specOf(t, spec.String()); again.String() != spec.String() {
				t.Errorf("%s reads back as %s", spec, again)
			}
		}
	}
}

func TestAllLeavesOutFOOAndWithAdmissionTheBound(t *testing.T) {
	for list, want := range map[string]int{"all": len(policy.All()) - 1, "all:admit-after=2": len(policy.All()) - 2} {
		if specs, err := policy.Parse(list); err != nil || len(specs) != want {
			t.Errorf("Parse(%q) gives %d policies and %v; want %d", list, len(specs), err, want)
		}
	}
}

func TestOnlyChanceMakesAPolicyRandomised(t *testing.T) {
	for text, want := range map[string]bool{
		"lru": false, "lru:admit-size=1:admit-after=2": false, "lru:admit-chance=0.5": true, "random:admit-after=2": true,
	} {
		if got := specOf(t, text).Randomised(); got != want {
			t.Errorf("%s: Randomised() = %v", text, got)
		}
	}
}

func TestParseErrorsNameTheRemedy(t *testing.T) {
	for list, want := range map[string]string{
		" ":                         "no policy is named",
		"seive":                     `unknown policy "seive"; did you mean "sieve"?`,
		"lru-min:stars=1":           `lru-min: unknown parameter "stars"; did you mean "start"?`,
		"lru:admit-siz=1":           `did you mean "admit-size"?`,
		"lru:k=2":                   `lru: unknown parameter "k"; choose from admit-size, admit-after, admit-chance`,
		"lru-k:k=2.5":               "lru-k: k=2.5: give a whole number from 1 to 16 (how many requests back to look; default 2)",
		"lru-min:start=NaN":         "start=NaN: give a number from 0.001 to 2",
		"lru-min:start=0.5,1":       "slashes separate values",
		"lru:admit-size=1KiB,64KiB": "slashes separate values",
		"lru:admit-size=10x":        `lru: admit-size=10x: "10x" is not a size`,
		"lru:admit-after=0":         "admit-after=0: give a whole number from 1",
		"lru:admit-chance=10":       "admit-chance=10: give a number from 0 to 1",
		"lru:admit-chance=nan":      "give a number from 0 to 1",
		"bound:admit-after=2":       "bound: it takes no parameters",
		"foo:admit-tinylfu=1":       "foo: it takes no parameters",
		"lru:admit-tinylfu=2":       "give 1 to turn the filter on",
		"lirs:hir=inf":              "give a number from 0 to 1",
		"lirs:ghosts=-inf":          "give a number from 0 to inf",
		"all:k=2":                   "all takes only the parameters that every policy has",
	} {
		if _, err := policy.Parse(list); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Parse(%q): %v; want an error with %q", list, err, want)
		}
	}
}

func TestRegisterRefusesParametersThatCollide(t *testing.T) {
	for want, params := range map[string][]policy.Param{
		"admission parameters": {{Name: "admit-size"}},
		"two parameters named": {{Name: "share"}, {Name: "share"}},
	} {
		t.Run(want, func(t *testing.T) {
			defer func() {
				if got := fmt.Sprint(recover()); !strings.Contains(got, want) {
					t.Errorf("Register panicked with %s", got)
				}
			}()
			policy.Register(policy.Definition{Name: "colliding", Params: params, New: func(policy.Args) policy.Policy { return nil }})
		})
	}
}
