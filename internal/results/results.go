// Package results defines what a sweep or a live measurement produces, and the
// folder that stores it. It is all that a report sees.
package results

import "math"

// A Set is the outcome of one command, or of several merged.
type Set struct {
	Title       string   `json:"title,omitempty"`
	Description string   `json:"description,omitempty"`
	Program     string   `json:"program"`  // the version of hitcurve
	Commands    []string `json:"commands"` // shell lines that reproduce it
	Seed        uint64   `json:"seed"`
	// Warnings concern the whole set; each workload has its own too.
	Warnings []string `json:"warnings,omitempty"`
	// Sensitivity names pairs of workloads whose running hit rates are to be compared.
	Sensitivity [][2]string `json:"sensitivity,omitempty"`
	// Judge is the figure that the user chose to rank policies by, if any.
	Judge    Metric       `json:"judge,omitempty"`
	Policies []PolicyNote `json:"policies,omitempty"`
	// Plan identifies the settings, and Build the executable that ran them.
	Plan  string `json:"plan,omitempty"`
	Build string `json:"build,omitempty"`
	// Shard says which part of the plan this is, if not the whole.
	Shard     Shard       `json:"shard,omitzero"`
	Workloads []*Workload `json:"workloads"`
}

// Runs returns the number of rows in results.csv.
func (s *Set) Runs() int64 {
	var runs int64
	for _, w := range s.Workloads {
		for _, cell := range w.Cells {
			runs += int64(len(cell.Runs))
		}
	}
	return runs
}

// A Workload is a trace, or the repetitions of one, under one latency setting.
type Workload struct {
	Name string `json:"name"` // unique in the set
	// Group is shared by the points of one parameter sweep, which differ in
	// Params. It is empty for a workload that stands alone.
	Group  string  `json:"group,omitempty"`
	Params []Param `json:"params,omitempty"`
	// Measured says that the runs were timed against a live proxy.
	Measured bool `json:"measured,omitempty"`
	// Sample is the share of keys replayed when figures are approximate, else 0.
	Sample float64 `json:"sample,omitempty"`
	// LeastTrusted is the capacity below which a sample's scaled cache is too small.
	LeastTrusted int64   `json:"least_trusted,omitempty"`
	Latency      Latency `json:"latency"`
	Warmup       string  `json:"warmup,omitempty"`
	// SameTrace says that all repetitions replay one trace. Only randomised
	// policies then have more than one run, and the others are exact.
	SameTrace bool     `json:"same_trace"`
	Digests   []string `json:"digests,omitempty"` // by repetition; one for all of a generator's
	Profile   Profile  `json:"profile"`           // of repetition 0
	Warnings  []string `json:"warnings,omitempty"`
	// DefaultSizes says that the user gave no sizes.
	DefaultSizes bool `json:"default_sizes,omitempty"`
	// Current is the cache that the user runs today, if they named one.
	Current *Cache `json:"current,omitempty"`
	// Cells are ordered by policy as given, then by rising capacity.
	Cells []*Cell `json:"cells"`
	// NoCache replays each trace at capacity 0. It may be nil when Measured.
	NoCache *Cell    `json:"no_cache,omitempty"`
	Targets []Target `json:"targets,omitempty"`
	Fit     *Fit     `json:"fit,omitempty"` // only when Measured
}

// GeneratedDigest begins the one digest of a generated workload.
const GeneratedDigest = "generated:"

// SweptAlone names the group in which a study's workload varies one of several keys.
func SweptAlone(workload, key string) string { return workload + " by " + key }

// A Param is one swept setting of a workload.
type Param struct {
	Name  string `json:"name"`
	Label string `json:"label"` // for reading: "15Mbit/s"
	// Value places it on an axis. Settings that are not numbers have none.
	Value *float64 `json:"value,omitempty"`
}

// A Cell holds the runs of one policy at one capacity.
type Cell struct {
	Policy     string `json:"policy"` // with its parameters
	Offline    bool   `json:"offline,omitempty"`
	Randomised bool   `json:"randomised,omitempty"`
	Capacity   int64  `json:"capacity"`
	// Share is the capacity as it was asked for, such as "10%", if it was a share.
	Share string `json:"share,omitempty"`
	// Peak is the most bytes that a server's model held in any run, which may be
	// more than its capacity. It is 0 for a policy.
	Peak int64 `json:"peak_bytes,omitempty"`
	// Runs are ordered by repetition. Within a workload, equal repetitions saw the same trace.
	Runs []Run `json:"-"`
	pool pool
	// Modelled is what the fitted model gives for a measured cell.
	Modelled *Modelled `json:"modelled,omitempty"`
}

// Absent is the value of a count that does not apply. Such a rate or time is NaN.
const Absent = -1

// A Run is one row of results.csv. Times are in milliseconds.
type Run struct {
	Rep         int64
	Requests    int64
	Hits        int64
	DelayedHits int64
	Bytes       int64
	HitBytes    int64
	Evictions   int64
	OriginBytes int64

	Mean, P50, P95, P99 float64
	// Saving is the share of the no-cache mean latency that the cache removes.
	Saving float64
	// Utilisation is the load offered to the origin link under the queue model:
	// transfer time over the trace's span. From 1 up the link is overloaded.
	Utilisation float64
	// The mean and variance, over the run, of the running hit rate and of the
	// running mean latency.
	RunningHitRate, RunningHitRateVariance float64
	RunningLatency, RunningLatencyVariance float64
}

// NewRun returns a run in which no figure applies yet.
func NewRun(rep int) Run {
	none := math.NaN()
	return Run{int64(rep), Absent, Absent, Absent, Absent, Absent, Absent, Absent, none, none, none, none, none, none, none, none, none, none}
}

// HitRate returns hits over requests.
func (r *Run) HitRate() float64 { return ratio(r.Hits, r.Requests) }

// ByteHitRate returns hit bytes over requested bytes, or NaN if no bytes were requested.
func (r *Run) ByteHitRate() float64 { return ratio(r.HitBytes, r.Bytes) }

func ratio(part, whole int64) float64 {
	if part == Absent || whole <= 0 {
		return math.NaN()
	}
	return float64(part) / float64(whole)
}

// A Metric is a figure of a run that a target can name.
type Metric string

// The metrics, as --target spells them.
const (
	HitRate     Metric = "hit-rate"
	ByteHitRate Metric = "byte-hit-rate"
	MeanLatency Metric = "mean"
	P50Latency  Metric = "p50"
	P95Latency  Metric = "p95"
	P99Latency  Metric = "p99"
)

// Of returns the metric's value in a run: a fraction, milliseconds, or NaN.
func (m Metric) Of(r *Run) float64 {
	switch m {
	case HitRate:
		return r.HitRate()
	case ByteHitRate:
		return r.ByteHitRate()
	case MeanLatency:
		return r.Mean
	case P50Latency:
		return r.P50
	case P95Latency:
		return r.P95
	case P99Latency:
		return r.P99
	}
	return math.NaN()
}

// IsRate reports whether the metric is a fraction, of which more is better.
func (m Metric) IsRate() bool { return m == HitRate || m == ByteHitRate }

// IsPercentile reports whether the metric needs the latency of every request.
func (m Metric) IsPercentile() bool { return m == P50Latency || m == P95Latency || m == P99Latency }

// A Target is the search for the smallest cache with which one policy reaches
// a goal, on average over repetitions.
type Target struct {
	Metric  Metric  `json:"metric"`
	Goal    float64 `json:"goal"`
	Policy  string  `json:"policy"`
	Offline bool    `json:"offline,omitempty"`
	Reached bool    `json:"reached"`
	// Best is the smallest size that reached the goal, or else the best one tried.
	Best Probe `json:"best"`
	// Figures holds every metric at the size that reached the goal, so that its cost is known.
	Figures map[Metric]float64 `json:"figures,omitempty"`
	// Why is a clause that says why no size reached the goal.
	Why string `json:"why,omitempty"`
	// Tried lists every size replayed, rising.
	Tried []Probe `json:"tried,omitempty"`
	// Reversal, if set, is a smaller and a larger size, of which the larger did worse.
	Reversal *[2]Probe `json:"reversal,omitempty"`
}

// A Probe is a metric's value at one capacity.
type Probe struct {
	Capacity int64   `json:"capacity"`
	Value    float64 `json:"value"`
}

// A Fit holds the latency settings that best explain a measurement.
type Fit struct {
	Latency Latency `json:"latency"`
	Flags   string  `json:"flags"` // ready to paste into "hitcurve replay"
	// Backlog says that the client fell behind its schedule, so the flags describe no cache.
	Backlog bool `json:"backlog,omitempty"`
}

// Modelled holds a model's figures for a measured cell, in milliseconds.
type Modelled struct {
	HitRate float64 `json:"hit_rate"`
	Mean    float64 `json:"mean_ms"`
	P50     float64 `json:"p50_ms"`
	P95     float64 `json:"p95_ms"`
	P99     float64 `json:"p99_ms"`
}
