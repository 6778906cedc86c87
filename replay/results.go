package replay

import (
	"io"

	"github.com/hitcurve/hitcurve/internal/results"
)

// Results holds every run of a sweep, and what a report needs besides.
type Results results.Sealed

// A Run is one row of results.csv. A count that does not apply, as most do not
// to "bound", is -1; such a rate or time is NaN.
type Run struct {
	Workload string
	Policy   string
	Capacity int64
	Rep      int
	// Offline marks a policy that sees the future, and so cannot be deployed.
	Offline bool

	Requests, Hits, DelayedHits int64
	Bytes, HitBytes             int64
	Evictions                   int64
	HitRate, ByteHitRate        float64
	// Latencies, in milliseconds.
	MeanMillis, P50Millis, P95Millis, P99Millis float64
	// PeakBytes is the most that a server's model held in any repetition, which
	// may be more than Capacity. It is 0 for a policy, and is not in results.csv.
	PeakBytes int64
}

// Open reads results folders. Several, such as the shards of one job, are merged.
func Open(dirs ...string) (*Results, error) {
	set, err := results.Read(dirs...)
	return results.Seal[Results](set), err
}

// Runs returns the runs in the order of results.csv.
func (r *Results) Runs() []Run {
	var runs []Run
	for _, w := range results.Unseal(r).Workloads {
		for _, cell := range w.Cells {
			for _, run := range cell.Runs {
				runs = append(runs, Run{
					Workload: w.Name, Policy: cell.Policy, Capacity: cell.Capacity, Rep: int(run.Rep), Offline: cell.Offline,
					Requests: run.Requests, Hits: run.Hits, DelayedHits: run.DelayedHits,
					Bytes: run.Bytes, HitBytes: run.HitBytes, Evictions: run.Evictions,
					HitRate: run.HitRate(), ByteHitRate: run.ByteHitRate(),
					MeanMillis: run.Mean, P50Millis: run.P50, P95Millis: run.P95, P99Millis: run.P99,
					PeakBytes: cell.Peak,
				})
			}
		}
	}
	return runs
}

// WriteCSV writes the rows of results.csv.
func (r *Results) WriteCSV(w io.Writer) error { return results.Unseal(r).WriteCSV(w) }

// Save writes a results folder, which [Open] and "hitcurve report" read. It
// replaces earlier results there, their report included.
func (r *Results) Save(dir string) error {
	folder, err := results.OpenFolder(dir)
	if err != nil {
		return err
	}
	defer folder.Close()
	return folder.Commit(results.Unseal(r), nil)
}
