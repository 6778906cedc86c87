package results

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"runtime"
	"slices"
	"sync"
)

// This file writes and reads long files without reflection. Its bytes are those of csvrow.go.

const (
	capacityColumn    = 2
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

// rowsAtOnce bounds the rows that are formatted, on all cores, before they are written.
const rowsAtOnce = 1 << 14

// someRows are runs of one cell, and the text on either side of each.
type someRows struct {
	before, after string
	runs          []Run
}

func (s *Set) writeBulk(out io.Writer, cells cellChoice) error {
	if err := new(Set).marshalRows(out, cells); err != nil { // the header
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

func (r *Run) appendCSV(text []byte) []byte {
	for _, count := range r.counts() {
		text = appendCount(append(text, ','), *count)
	}
	text = appendFigure(append(text, ','), r.HitRate())
	text = appendFigure(append(text, ','), r.ByteHitRate())
	for _, figure := range r.figures() {
		text = appendFigure(append(text, ','), *figure)
	}
	return appendCount(append(text, ','), r.OriginBytes)
}

// readBulk takes the header, and returns a reader of the rows.
func readBulk(lines *csv.Reader) (rowReader, error) {
	if header, err := lines.Read(); err != nil || len(header) <= originBytesColumn {
		return nil, errNoHeader
	}
	return func() (run Run, capacity int64, err error) {
		fields, err := lines.Read()
		if err != nil {
			return Run{}, 0, err
		}
		err = cmp.Or(parseCount(&capacity, fields[capacityColumn]), parseCount(&run.OriginBytes, fields[originBytesColumn]))
		for i, count := range run.counts() {
			if err == nil {
				err = parseCount(count, fields[firstCountColumn+i])
			}
		}
		for i, figure := range run.figures() {
			if err == nil {
				err = parseFigure(figure, fields[firstFigureColumn+i])
			}
		}
		return run, capacity, err
	}, nil
}
