package results

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"strings"
)

// bulkRows is the length from which a file is not left to gocsv. Its reflection
// adds 1 to 2 µs a row. Nobody notices that in a shorter file, but a study of
// 210,000 short runs would take a tenth longer, and reporting it again twice as long.
const bulkRows = 1 << 14

// A cellChoice picks the cells of a workload that go in one file.
type cellChoice func(*Workload) []*Cell

func replayedCells(w *Workload) []*Cell { return w.Cells }

func noCacheCells(w *Workload) []*Cell {
	if w.NoCache == nil {
		return nil
	}
	return []*Cell{w.NoCache}
}

func everyCell(w *Workload) []*Cell { return append(noCacheCells(w), w.Cells...) }

// WriteCSV writes results.csv.
func (s *Set) WriteCSV(out io.Writer) error { return s.writeRows(out, replayedCells) }

func (s *Set) writeRows(out io.Writer, cells cellChoice) error {
	if s.isBulk(cells, func(cell *Cell) int64 { return int64(len(cell.Runs)) }) {
		return s.writeBulk(out, cells)
	}
	return s.marshalRows(out, cells)
}

func (s *Set) isBulk(cells cellChoice, runsOf func(*Cell) int64) bool {
	var rows int64
	for _, w := range s.Workloads {
		for _, cell := range cells(w) {
			rows += runsOf(cell)
		}
	}
	return rows >= bulkRows
}

func (w *Workload) source() string {
	switch {
	case w.Measured:
		return "measured"
	case w.Sample > 0:
		return "approximate"
	}
	return "replayed"
}

// CSVText makes a field that a spreadsheet keeps as text. What begins like a
// formula gets an apostrophe, and so does what begins with one, so that no two
// texts become the same.
func CSVText(text string) string {
	if trimmed := strings.TrimLeft(text, " "); trimmed != "" && strings.ContainsRune("=+-@\t\r\n'", rune(trimmed[0])) {
		text = "'" + text
	}
	if strings.ContainsAny(text, ",;\"\t\r\n") {
		text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return text
}

// A rowReader returns the next row's run and capacity, or io.EOF.
type rowReader func() (run Run, capacity int64, err error)

var errNoHeader = errors.New("line 1 is not its header")

// readRows fills each chosen cell with as many runs as its curve section promised.
func (s *Set) readRows(in io.Reader, cells cellChoice, runCounts map[*Cell]int64) error {
	lines, open := csv.NewReader(in), unmarshalRows
	lines.ReuseRecord = true
	if s.isBulk(cells, func(cell *Cell) int64 { return runCounts[cell] }) {
		open = readBulk
	}
	next, err := open(lines)
	if err != nil {
		return err
	}
	for _, w := range s.Workloads {
		for _, cell := range cells(w) {
			for range runCounts[cell] {
				run, capacity, err := next()
				if _, malformed := errors.AsType[*csv.ParseError](err); malformed || errors.Is(err, io.EOF) {
					return fmt.Errorf("runs of %q under %s are missing: %w", w.Name, cell.Policy, err)
				}
				if err == nil && capacity != cell.Capacity {
					err = fmt.Errorf("capacity %d, where the manifest has %d", capacity, cell.Capacity)
				}
				if err != nil {
					line, _ := lines.FieldPos(0)
					return fmt.Errorf("line %d: %w", line, err)
				}
				cell.Runs = append(cell.Runs, run)
			}
		}
	}
	if _, err := lines.Read(); !errors.Is(err, io.EOF) {
		return errors.New("it has more rows than the manifest")
	}
	return nil
}
