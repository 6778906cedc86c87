package results

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
)

// randomSet sets every field of its runs, so that a column which only one writer knows is noticed.
func randomSet(runs int) *Set {
	random := rand.New(rand.NewPCG(1, 2))
	cell := &Cell{Policy: "s3fifo:small=0.1,ghost=2", Capacity: 1 << 40, Offline: true, Runs: make([]Run, runs)}
	for i := range cell.Runs {
		for _, field := range reflect.ValueOf(&cell.Runs[i]).Elem().Fields() {
			if field.CanInt() {
				field.SetInt([]int64{Absent, 0, random.Int64()}[random.IntN(3)])
			} else {
				field.SetFloat([]float64{math.NaN(), 0, float64(random.IntN(1e9)) / 1000}[random.IntN(3)])
			}
		}
	}
	return &Set{Workloads: []*Workload{{Name: " =a;\"b\"\n", Sample: 0.1, Cells: []*Cell{cell}}}}
}

func TestShortAndLongFilesAreAlike(t *testing.T) {
	set := randomSet(300)
	var short, long strings.Builder
	check(t, set.marshalRows(&short, replayedCells))
	check(t, set.writeBulk(&long, replayedCells))
	if short.String() != long.String() {
		t.Fatalf("gocsv writes\n%.700s\nand the bulk writer\n%.700s", &short, &long)
	}
	for name, open := range map[string]func(*csv.Reader) (rowReader, error){"gocsv": unmarshalRows, "bulk": readBulk} {
		next, err := open(csv.NewReader(strings.NewReader(short.String())))
		check(t, err)
		for _, want := range set.Workloads[0].Cells[0].Runs {
			if got, capacity, err := next(); err != nil || capacity != 1<<40 || fmt.Sprint(got) != fmt.Sprint(want) {
				t.Fatalf("%s reads %v at %d, %v; want %v", name, got, capacity, err, want)
			}
		}
	}
}

func BenchmarkCSV(b *testing.B) {
	set := randomSet(bulkRows)
	var text strings.Builder
	_ = set.WriteCSV(&text)
	for name, codec := range map[string]struct {
		write func(io.Writer, cellChoice) error
		open  func(*csv.Reader) (rowReader, error)
	}{"gocsv": {set.marshalRows, unmarshalRows}, "bulk": {set.writeBulk, readBulk}} {
		b.Run("write/"+name, func(b *testing.B) {
			for b.Loop() {
				_ = codec.write(io.Discard, replayedCells)
			}
		})
		b.Run("read/"+name, func(b *testing.B) {
			for b.Loop() {
				next, err := codec.open(csv.NewReader(strings.NewReader(text.String())))
				for err == nil {
					_, _, err = next()
				}
			}
		})
	}
}
