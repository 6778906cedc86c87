package splitter

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hitcurve/hitcurve/internal/packed"
)

// secondColumn returns that of a table of two, whose rows end in "\r\n".
func secondColumn(cells []string) *Column {
	text := []byte("k," + strings.Join(cells, "\r\nk,") + "\r\n")
	cuts := Cuts(make([]uint16, len(text)+CutsSlack), text, ',')
	return &Column{Text: append(text, "99999999"...), Cuts: cuts, Width: 2, Trim: 1, After: '\r'}
}

func TestNumbersAreThoseOfStrconv(t *testing.T) {
	const limit = 1 << 50
	random := rand.New(rand.NewPCG(1, 3))
	for range 3000 {
		var cells []string
		var want []int64
		for good := true; good; {
			cell := []byte(strconv.FormatInt(random.Int64N(1<<random.IntN(52)), 10))
			if odd := byte(random.Uint32()); random.IntN(10) == 0 && odd != ',' && odd != '\n' {
				cell[random.IntN(len(cell))] = odd
			} else if odd < 4 {
				cell = nil
			}
			number, err := strconv.ParseUint(string(cell), 10, 63)
			if cells, good = append(cells, string(cell)), err == nil && number <= limit; good {
				want = append(want, int64(number))
			}
		}
		got := make([]int64, len(cells)-random.IntN(2))
		if got = got[:secondColumn(cells).Numbers(got, limit)]; !slices.Equal(got, want) {
			t.Fatalf("%q gives %v, want %v", cells, got, want)
		}
	}
}

func TestBareCellsStopAtTheFirstThatIsNot(t *testing.T) {
	signs := Signs{'\r': NotBare, '\n': NotBare, '"': NotBare, 't': 2}
	for _, odd := range []string{"", `"b"`, "b ", "b\t", "b,c", "b\nc"} {
		c, cells := secondColumn([]string{"a", "té", odd, "d"}), make([]packed.Span, 4)
		for _, read := range []func([]packed.Span, *Signs) (int, uint8){c.BareCells, c.plainBareCells} {
			clear(cells)
			if rows, seen := read(cells, &signs); rows != 2 || seen&2 == 0 || cells[0] != (packed.Span{Start: 2, End: 3}) || cells[1] != (packed.Span{Start: 7, End: 10}) {
				t.Errorf("before %q: %d rows %v, with signs %b", odd, rows, cells, seen)
			}
		}
	}
}

func TestTheFirstColumnStartsWithTheText(t *testing.T) {
	c := Column{Text: []byte("12,k\n        "), Cuts: []uint16{math.MaxUint16, 2, 4}, Width: 2, After: ','}
	cells, numbers := make([]packed.Span, 1), make([]int64, 1)
	if rows, _ := c.BareCells(cells, new(Signs)); rows != 1 || cells[0] != (packed.Span{End: 2}) || c.Numbers(numbers, 1e9) != 1 || numbers[0] != 12 {
		t.Errorf("got %v and %v", cells, numbers)
	}
}
