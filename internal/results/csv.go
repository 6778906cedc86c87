package results

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// csvHeader is promised to scripts: columns may be added at the end, and none may go.
const csvHeader = "workload,policy,capacity,rep,requests,hits,delayed_hits,bytes,hit_bytes,evictions," +
	"hit_rate,byte_hit_rate,latency_mean_ms,latency_p50_ms,latency_p95_ms,latency_p99_ms," +
	"latency_saving,link_utilisation,running_hit_rate_mean,running_hit_rate_variance," +
	"running_latency_mean_ms,running_latency_variance,origin_bytes,offline,source\n"

const (
	firstCountColumn  = 3
	firstFigureColumn = 12
	originBytesColumn = 22
)

func (r *Run) counts() [7]*int64 {
	return [...]*int64{&r.Rep, &r.Requests, &r.Hits, &r.DelayedHits, &r.Bytes, &r.HitBytes, &r.Evictions}
}

func (r *Run) figures() [10]*float64 {
	return [...]*float64{
		&r.Mean, &r.P50, &r.P95, &r.P99, &r.Saving, &r.Utilisation,
		&r.RunningHitRate, &r.RunningHitRateVariance, &r.RunningLatency, &r.RunningLatencyVariance,
	}
}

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

// WriteCSV writes results.csv. Rows are written and read here, not by gocsv, whose
// reflection takes four to five times as long: a study can have 200,000 of them.
func (s *Set) WriteCSV(out io.Writer) error { return s.writeRows(out, replayedCells) }

// rowsAtOnce bounds the rows that are formatted, on all cores, before they are written.
const rowsAtOnce = 1 << 14

// someRows are runs of one cell, and the text on either side of each.
type someRows struct {
	before, after string
	runs          []Run
}

func (s *Set) writeRows(out io.Writer, cells cellChoice) error {
	if _, err := io.WriteString(out, csvHeader); err != nil {
		return err
	}
	var waiting []someRows
	texts, count := make([][]byte, runtime.GOMAXPROCS(0)), 0
	for _, w := range s.Workloads {
		for _, cell := range cells(w) {
			before := fmt.Sprintf("%s,%s,%d", CSVText(w.Name), CSVText(cell.Policy), cell.Capacity)
			after := fmt.Sprintf(",%t,%s\n", cell.Offline, w.source())
			for runs := range slices.Chunk(cell.Runs, 256) {
				if waiting, count = append(waiting, someRows{before, after, runs}), count+len(runs); count < rowsAtOnce {
					continue
				}
				if err := writeSome(out, waiting, texts); err != nil {
					return err
				}
				waiting, count = waiting[:0], 0
			}
		}
	}
	return writeSome(out, waiting, texts)
}

// writeSome formats an equal part of the rows into each of the texts, side by side.
func writeSome(out io.Writer, all []someRows, texts [][]byte) error {
	var group sync.WaitGroup
	for part := range texts {
		group.Go(func() {
			text := texts[part][:0]
			for _, rows := range all[len(all)*part/len(texts) : len(all)*(part+1)/len(texts)] {
				for i := range rows.runs {
					text = append(rows.runs[i].appendCSV(append(text, rows.before...)), rows.after...)
				}
			}
			texts[part] = text
		})
	}
	group.Wait()
	for _, text := range texts {
		if _, err := out.Write(text); err != nil {
			return err
		}
	}
	return nil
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

func (r *Run) appendCSV(text []byte) []byte {
	for _, count := range r.counts() {
		text = appendCount(text, *count)
	}
	text = appendFigure(appendFigure(text, r.HitRate()), r.ByteHitRate())
	for _, figure := range r.figures() {
		text = appendFigure(text, *figure)
	}
	return appendCount(text, r.OriginBytes)
}

func appendCount(text []byte, count int64) []byte {
	if text = append(text, ','); count == Absent {
		return text
	}
	return strconv.AppendInt(text, count, 10)
}

func appendFigure(text []byte, figure float64) []byte {
	if text = append(text, ','); math.IsNaN(figure) || math.IsInf(figure, 0) {
		return text
	}
	return strconv.AppendFloat(text, figure, 'g', 10, 64)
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

// readRows fills each chosen cell with as many runs as its curve section promised.
func (s *Set) readRows(in io.Reader, cells cellChoice, runCounts map[*Cell]int64) error {
	rows := csv.NewReader(in)
	rows.ReuseRecord = true
	if header, err := rows.Read(); err != nil || len(header) <= originBytesColumn {
		return errors.New("line 1 is not its header")
	}
	for _, w := range s.Workloads {
		for _, cell := range cells(w) {
			for range runCounts[cell] {
				fields, err := rows.Read()
				if err != nil {
					return fmt.Errorf("runs of %q under %s are missing: %w", w.Name, cell.Policy, err)
				}
				run, err := parseRun(fields)
				if err == nil && fields[2] != strconv.FormatInt(cell.Capacity, 10) {
					err = fmt.Errorf("capacity %s, where the manifest has %d", fields[2], cell.Capacity)
				}
				if err != nil {
					line, _ := rows.FieldPos(0)
					return fmt.Errorf("line %d: %w", line, err)
				}
				cell.Runs = append(cell.Runs, run)
			}
		}
	}
	if _, err := rows.Read(); !errors.Is(err, io.EOF) {
		return errors.New("it has more rows than the manifest")
	}
	return nil
}

func parseRun(fields []string) (run Run, err error) {
	run = NewRun(0)
	parseCount := func(count *int64, column int) {
		if err == nil && fields[column] != "" {
			*count, err = strconv.ParseInt(fields[column], 10, 64)
		}
	}
	for i, count := range run.counts() {
		parseCount(count, firstCountColumn+i)
	}
	parseCount(&run.OriginBytes, originBytesColumn)
	for i, figure := range run.figures() {
		if field := fields[firstFigureColumn+i]; err == nil && field != "" {
			*figure, err = strconv.ParseFloat(field, 64)
		}
	}
	return run, err
}
