package measure

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sweep"
	"github.com/hitcurve/hitcurve/internal/units"
)

// A Rate says when requests are sent. Above zero, it is the mean number of
// requests a second of a Poisson schedule.
type Rate float64

const (
	// OneAtATime sends each request when the one before has been answered.
	OneAtATime Rate = 0
	// TraceTimes sends each request at the trace's own time.
	TraceTimes Rate = -1

	minRate, maxRate Rate = 0.001, 10e6
)

// ParseRates reads a list such as "100,2.5,10k" or "trace".
func ParseRates(list string) ([]Rate, error) {
	var rates []Rate
	for text := range strings.SplitSeq(list, ",") {
		text = strings.TrimSpace(text)
		if text == "trace" {
			rates = append(rates, TraceTimes)
			continue
		}
		number := strings.TrimSuffix(text, "/s")
		value, err := strconv.ParseFloat(number, 64)
		if count, countErr := units.ParseCount(number); countErr == nil {
			value, err = float64(count), nil
		}
		if rate := Rate(value); err != nil || !(rate >= minRate && rate <= maxRate) {
			return nil, fmt.Errorf("%q is not a rate; write requests a second from 0.001 to 10M, as in 500 or 1k,2k,5k, or trace for the trace's own times", text)
		}
		rates = append(rates, Rate(value))
	}
	return rates, nil
}

func (r Rate) String() string {
	switch {
	case r == TraceTimes:
		return "trace"
	case r == Rate(int64(r)):
		return units.Count(int64(r)) + "/s"
	}
	return strconv.FormatFloat(float64(r), 'g', 6, 64) + "/s"
}

func (r Rate) describe() string {
	switch r {
	case OneAtATime:
		return "sent to a live proxy, one request at a time"
	case TraceTimes:
		return "sent to a live proxy at the trace's own times"
	}
	return fmt.Sprintf("sent to a live proxy with Poisson arrivals at %v", r)
}

// gap returns the mean time between requests.
func (r Rate) gap() time.Duration { return time.Duration(float64(time.Second)/float64(r) + 0.5) }

// A Workload is what to measure, and how fast to send it. Its Latency sets the
// origin's miss time and bandwidth. Every policy gets all of its Reps.
type Workload struct {
	sweep.Workload
	Rate Rate
}

// AtRates returns the workload at each rate, as the points of a parameter
// sweep if there are several. With none, it is sent one request at a time, or
// at the trace's times if its model is queue.
func AtRates(w sweep.Workload, rates []Rate) []Workload {
	if w.SameTrace {
		w.Load = loadOnce(w.Load)
	}
	if len(rates) == 0 && w.Latency.Model == results.QueueModel {
		return []Workload{{w, TraceTimes}}
	}
	if len(rates) == 0 {
		return []Workload{{w, OneAtATime}}
	}
	rates = slices.Compact(slices.Sorted(slices.Values(rates)))
	points := make([]Workload, len(rates))
	for i, rate := range rates {
		point := &points[i]
		*point = Workload{w, rate}
		if len(rates) == 1 {
			break
		}
		param := results.Param{Name: "rate", Label: rate.String()}
		if rate != TraceTimes {
			param.Value = new(float64(rate))
		}
		if point.Group == "" {
			point.Group = w.Name
		}
		point.Name = fmt.Sprintf("%s rate=%v", w.Name, rate)
		point.Params = append(slices.Clone(w.Params), param)
	}
	return points
}

type loader = func(ctx context.Context, rep int, memory int64) (*packed.Trace, error)

// loadOnce keeps the trace, so that every run sees the same one even if its file is still being written.
func loadOnce(load loader) loader {
	var kept *packed.Trace
	return func(ctx context.Context, _ int, memory int64) (_ *packed.Trace, err error) {
		if kept == nil {
			kept, err = load(ctx, 0, memory)
		}
		return kept, err
	}
}
