package finding

import (
	"math"

	"github.com/hitcurve/hitcurve/internal/units"
)

// A Figure is a column of results.csv.
type Figure struct {
	Column string
	Name   string // for reading: "hit rate"
	Unit   units.Unit
}

func (f Figure) String() string { return f.Name }

// MarshalText gives the column's name.
func (f Figure) MarshalText() ([]byte, error) { return []byte(f.Column), nil }

// A Fact is one figure of one cell, as its mean over the repetitions.
type Fact struct {
	Workload string  `json:"workload"`
	Policy   string  `json:"policy"`
	Capacity int64   `json:"capacity"`
	Figure   Figure  `json:"figure"`
	Value    float64 `json:"value"` // NaN if the cell or the figure is missing
	// SizeUnit is what the capacity counts.
	SizeUnit units.Unit `json:"-"`
}

// Known reports whether the fact has a value. The zero Fact has none.
func (f Fact) Known() bool { return f.Figure.Column != "" && !math.IsNaN(f.Value) }

// String prints the value.
func (f Fact) String() string { return f.Figure.Unit.Format(f.Value) }

// Size prints the capacity.
func (f Fact) Size() string { return f.SizeUnit.Format(float64(f.Capacity)) }

// Who names the policy.
func (f Fact) Who() Phrase { return Name(f.Policy) }

// Cache names the cell: "lru at 50 MiB".
func (f Fact) Cache() Phrase { return Say("%s at %s", f.Who(), f.Size()) }

// Stated gives the figure's name with its value: "a hit rate of 70.0%".
func (f Fact) Stated() Phrase { return Say("a %s of %s", f.Figure, f) }

// Gap prints how far apart two values of one figure are.
func Gap(a, b Fact) Phrase {
	return Derived(a.Figure.Unit.Gap().Format(math.Abs(a.Value-b.Value)), a, b)
}

// A Mean is one figure averaged over several cells.
type Mean []Fact

// Value takes the geometric mean of times, since one overloaded link would
// otherwise drown every other setting.
func (m Mean) Value() float64 {
	var sum, logs float64
	for _, f := range m {
		sum, logs = sum+f.Value, logs+math.Log(f.Value)
	}
	if len(m) > 1 && m[0].Figure.Unit == units.AsMillis && !math.IsInf(logs, -1) {
		return math.Exp(logs / float64(len(m)))
	}
	return sum / float64(len(m))
}

// Quoted prints the mean.
func (m Mean) Quoted() Phrase { return Derived(m[0].Figure.Unit.Format(m.Value()), m...) }
