package policy

import (
	"math"
	"slices"
	"testing"
)

func TestAProgramKeepsANameThatWasLaterBuiltIn(t *testing.T) {
	defer func(defs []Definition, names []string) { registry, yielding = defs, names }(slices.Clone(registry), slices.Clone(yielding))
	theirs := Definition{Name: "foo", Aliases: []string{"mq"}, New: func(Args) Policy { return &belady{} }}
	Register(theirs)
	specs, err := Parse("all")
	if err != nil || !slices.ContainsFunc(specs, func(s Spec) bool { return s.Name() == "foo" && !s.Offline() }) {
		t.Errorf("all is %v, with error %v", specs, err)
	}
	if specs, err = Parse("mq"); err != nil || specs[0].Name() != "foo" {
		t.Errorf("mq is %v, with error %v", specs, err)
	}
	defer func() {
		if recover() == nil {
			t.Error("the name could be taken twice")
		}
	}()
	Register(theirs)
}

func TestPortableExpHasNineDigits(t *testing.T) {
	for x := -700.0; x <= 700; x += 0.37 {
		if got := portableExp(x); math.Abs(got/math.Exp(x)-1) > 1e-9 {
			t.Fatalf("e^%v is %v, want %v", x, got, math.Exp(x))
		}
	}
}
