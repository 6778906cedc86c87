package results

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/gocarina/gocsv"
)

// A row is a line of results.csv or no-cache.csv. The columns are promised to
// scripts: some may be added at the end, and none may go. A new one also goes in
// csvbulk.go.
type row struct {
	Workload               textField   `csv:"workload"`
	Policy                 textField   `csv:"policy"`
	Capacity               countField  `csv:"capacity"`
	Rep                    countField  `csv:"rep"`
	Requests               countField  `csv:"requests"`
	Hits                   countField  `csv:"hits"`
	DelayedHits            countField  `csv:"delayed_hits"`
	Bytes                  countField  `csv:"bytes"`
	HitBytes               countField  `csv:"hit_bytes"`
	Evictions              countField  `csv:"evictions"`
	HitRate                figureField `csv:"hit_rate"`
	ByteHitRate            figureField `csv:"byte_hit_rate"`
	Mean                   figureField `csv:"latency_mean_ms"`
	P50                    figureField `csv:"latency_p50_ms"`
	P95                    figureField `csv:"latency_p95_ms"`
	P99                    figureField `csv:"latency_p99_ms"`
	Saving                 figureField `csv:"latency_saving"`
	Utilisation            figureField `csv:"link_utilisation"`
	RunningHitRate         figureField `csv:"running_hit_rate_mean"`
	RunningHitRateVariance figureField `csv:"running_hit_rate_variance"`
	RunningLatency         figureField `csv:"running_latency_mean_ms"`
	RunningLatencyVariance figureField `csv:"running_latency_variance"`
	OriginBytes            countField  `csv:"origin_bytes"`
	Offline                bool        `csv:"offline"`
	Source                 string      `csv:"source"`
}

func newRow(w *Workload, cell *Cell, r *Run) row {
	return row{
		textField(w.Name), textField(cell.Policy), countField(cell.Capacity),
		countField(r.Rep), countField(r.Requests), countField(r.Hits), countField(r.DelayedHits),
		countField(r.Bytes), countField(r.HitBytes), countField(r.Evictions),
		figureField(r.HitRate()), figureField(r.ByteHitRate()),
		figureField(r.Mean), figureField(r.P50), figureField(r.P95), figureField(r.P99),
		figureField(r.Saving), figureField(r.Utilisation),
		figureField(r.RunningHitRate), figureField(r.RunningHitRateVariance),
		figureField(r.RunningLatency), figureField(r.RunningLatencyVariance),
		countField(r.OriginBytes), cell.Offline, w.source(),
	}
}

func (r *row) run() Run {
	return Run{
		Rep: int64(r.Rep), Requests: int64(r.Requests), Hits: int64(r.Hits), DelayedHits: int64(r.DelayedHits),
		Bytes: int64(r.Bytes), HitBytes: int64(r.HitBytes), Evictions: int64(r.Evictions), OriginBytes: int64(r.OriginBytes),
		Mean: float64(r.Mean), P50: float64(r.P50), P95: float64(r.P95), P99: float64(r.P99),
		Saving: float64(r.Saving), Utilisation: float64(r.Utilisation),
		RunningHitRate: float64(r.RunningHitRate), RunningHitRateVariance: float64(r.RunningHitRateVariance),
		RunningLatency: float64(r.RunningLatency), RunningLatencyVariance: float64(r.RunningLatencyVariance),
	}
}

// A textField holds users' text. It is never read back, since the manifest has it too.
type textField string

func (t textField) MarshalCSV() (string, error) { return CSVText(string(t)), nil }

// A countField is empty if Absent.
type countField int64

func (c countField) MarshalCSV() (string, error) { return string(appendCount(nil, int64(c))), nil }

func (c *countField) UnmarshalCSV(text string) error { return parseCount((*int64)(c), text) }

// A figureField is empty if NaN.
type figureField float64

func (f figureField) MarshalCSV() (string, error) { return string(appendFigure(nil, float64(f))), nil }

func (f *figureField) UnmarshalCSV(text string) error { return parseFigure((*float64)(f), text) }

func appendCount(text []byte, count int64) []byte {
	if count == Absent {
		return text
	}
	return strconv.AppendInt(text, count, 10)
}

func parseCount(count *int64, text string) (err error) {
	if *count = Absent; text != "" {
		*count, err = strconv.ParseInt(text, 10, 64)
	}
	return err
}

func appendFigure(text []byte, figure float64) []byte {
	if math.IsNaN(figure) || math.IsInf(figure, 0) {
		return text
	}
	return strconv.AppendFloat(text, figure, 'g', 10, 64)
}

func parseFigure(figure *float64, text string) (err error) {
	if *figure = math.NaN(); text != "" {
		*figure, err = strconv.ParseFloat(text, 64)
	}
	return err
}

// A fieldJoiner writes fields as they are. CSVText has quoted them, and in more
// cases than a csv.Writer would.
type fieldJoiner struct{ out io.Writer }

func (j fieldJoiner) Write(fields []string) error {
	_, err := io.WriteString(j.out, strings.Join(fields, ",")+"\n")
	return err
}

func (fieldJoiner) Flush()       {}
func (fieldJoiner) Error() error { return nil }

// marshalRows writes the header and the chosen cells' rows.
func (s *Set) marshalRows(out io.Writer, cells cellChoice) error {
	var rows []row
	for _, w := range s.Workloads {
		for _, cell := range cells(w) {
			for i := range cell.Runs {
				rows = append(rows, newRow(w, cell, &cell.Runs[i]))
			}
		}
	}
	return gocsv.MarshalCSV(rows, fieldJoiner{out})
}

// unmarshalRows takes the header, and returns a reader of the rows.
func unmarshalRows(lines *csv.Reader) (rowReader, error) {
	rows, err := gocsv.NewUnmarshaller(lines, &row{})
	if err != nil || len(rows.Headers) <= originBytesColumn {
		return nil, errNoHeader
	}
	return func() (Run, int64, error) {
		next, err := rows.Read()
		if err != nil {
			return Run{}, 0, err
		}
		r, ok := next.(*row)
		if !ok {
			return Run{}, 0, fmt.Errorf("gocsv made a %T of a row", next)
		}
		return r.run(), int64(r.Capacity), nil
	}, nil
}
