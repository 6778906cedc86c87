package measure

import (
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/units"
)

// A sample is one timed get, in nanoseconds and bytes.
type sample struct {
	at, size, latency float64
	// warmup samples are not fitted, but they do hold the link.
	warmup bool
}

// Timings are the hits and the misses of each run of a workload. Delayed hits
// follow from the misses, and add nothing.
type timings struct{ hits, misses [][]sample }

// fit returns the settings with the least squared error, which also makes the
// errors average zero. Notes name the settings that the timings cannot tell.
func (t timings) fit(configured results.Latency) (fitted results.Latency, notes []string) {
	fitted = configured
	hits := regression{runs: t.hits}
	toClient, why := hits.slope()
	switch count, _, _ := hits.means(); {
	case count == 0:
		fitted.HitTime = 0
		notes = append(notes, "the hit time and the client bandwidth cannot be fitted, as nothing hit; they are left at 0 and inf, so measure a larger cache before using them")
	case why != "":
		notes = append(notes, fmt.Sprintf("the client bandwidth cannot be fitted, as %s; it is left at inf, and the hit time holds for objects of these sizes", why))
		fallthrough
	default:
		fixed, _ := hits.residual(toClient)
		fitted.HitTime = time.Duration(significant(fixed))
	}
	fitted.ClientBandwidth = bandwidthOf(toClient)
	if configured.Model == results.MeasuredModel {
		return fitted, notes
	}

	misses := regression{runs: t.misses, known: toClient, queued: configured.Model == results.QueueModel}
	if count, _, _ := misses.means(); count == 0 {
		return fitted, append(notes, "the miss time and the origin bandwidth cannot be fitted, as nothing missed; they are left as configured")
	}
	fromOrigin, why := misses.slope()
	if why == "" {
		fitted.OriginBandwidth = bandwidthOf(fromOrigin)
	} else if fromOrigin = configured.OriginBandwidth.NanosPerByte(); fromOrigin > 0 {
		notes = append(notes, fmt.Sprintf("the origin bandwidth cannot be fitted, as %s; it is left as configured, at %v", why, configured.OriginBandwidth))
	}
	fixed, _ := misses.residual(fromOrigin)
	fitted.MissTime = time.Duration(significant(fixed))
	return fitted, notes
}

func bandwidthOf(nanosPerByte float64) units.Bandwidth {
	return units.Bandwidth(significant(8e9 / nanosPerByte))
}

// significant keeps four digits: few enough to read, and enough for a link that is nearly full.
func significant(value float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', 4, 64), 64) // It reads what was just written.
	return rounded
}

// A regression explains latencies as a fixed time plus a time for each byte,
// neither negative. If queued, the bytes wait their turn on one link.
type regression struct {
	runs   [][]sample
	known  float64 // nanoseconds a byte that are accounted for already
	queued bool
}

func (r regression) means() (count, size, latency float64) {
	for _, run := range r.runs {
		for _, s := range run {
			if !s.warmup {
				count, size, latency = count+1, size+s.size, latency+s.latency
			}
		}
	}
	return count, size / count, latency / count
}

// residual returns the best fixed time at this time a byte, and the squared error left.
func (r regression) residual(nanosPerByte float64) (fixed, squares float64) {
	var count, mean float64
	for _, run := range r.runs {
		var linkFree float64
		for _, s := range run {
			wait := s.size * nanosPerByte
			if r.queued {
				linkFree = max(linkFree, s.at) + wait
				wait = linkFree - s.at
			}
			if s.warmup {
				continue
			}
			// Welford's update, as the errors are small beside the latencies.
			rest := s.latency - s.size*r.known - wait
			count++
			step := rest - mean
			mean += step / count
			squares += step * (rest - mean)
		}
	}
	if mean < 0 {
		return 0, squares + count*mean*mean
	}
	return mean, squares
}

const (
	// minSamples is the fewest timings from which noise can be judged.
	minSamples = 8
	// minEvidence is the F statistic of a slope four standard errors above zero.
	minEvidence = 16
	searchSteps = 40
)

// slope returns the best time a byte, or 0 and why the timings do not show one.
func (r regression) slope() (nanosPerByte float64, why string) {
	count, size, latency := r.means()
	if count < minSamples {
		return 0, "there are too few timings"
	}
	if size == 0 || !r.queued && r.oneSize() {
		return 0, "the objects timed all have one size"
	}
	// Queueing makes the error other than a parabola, so its minimum is searched for.
	squares := func(nanosPerByte float64) float64 {
		_, squares := r.residual(nanosPerByte)
		return squares
	}
	low, high := 0.0, latency/size
	for range searchSteps {
		step := (high - low) / math.Phi
		if squares(high-step) <= squares(low+step) {
			high = low + step
		} else {
			low = high - step
		}
	}
	left := max(squares(low), count) // Clocks do not resolve less than a nanosecond.
	if (squares(0)-left)/(left/(count-2)) < minEvidence {
		if r.oneSize() {
			return 0, "the objects timed all have one size"
		}
		return 0, "the effect of size is lost in the noise"
	}
	return low, ""
}

func (r regression) oneSize() bool {
	smallest, largest := math.Inf(1), 0.0
	for _, run := range r.runs {
		for _, s := range run {
			if !s.warmup {
				smallest, largest = min(smallest, s.size), max(largest, s.size)
			}
		}
	}
	return smallest == largest
}
