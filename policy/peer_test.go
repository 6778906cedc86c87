package policy_test

import (
	"math"
	"testing"

	"github.com/hitcurve/hitcurve/trace"
)

// A peerRun is libCacheSim's result for a policy whose paper leaves choices open.
type peerRun struct {
	File     string `csv:"file"`
	Policy   string `csv:"policy"`
	Capacity int64  `csv:"capacity"`
	Requests int64  `csv:"requests"`
	Hits     int64  `csv:"hits"`
}

// TestUnequalSizesAreCloseToLibCacheSim is a second opinion where papers say nothing, and their
// authors' programs know no sizes. The peer's sampling and learning policies are no evidence: they
// differ from their authors' programs.
func TestUnequalSizesAreCloseToLibCacheSim(t *testing.T) {
	const file, tolerance = "traces/cloudphysics.oracleGeneral.zst", 2
	loaded, compared := referenceTrace(t, file, trace.Options{}), 0
	for _, peer := range referenceRows[peerRun](t, "peer.csv") {
		if peer.File != file || specOf(t, peer.Policy).Randomised() {
			continue
		}
		compared++
		got := runOf(t, loaded, peer.Policy, peer.Capacity)
		points := 100 * float64(got.Hits-peer.Hits) / float64(peer.Requests)
		if got.Requests != peer.Requests || math.Abs(points) > tolerance {
			t.Errorf("%+v: got %d hits of %d, which is %+.2f points", peer, got.Hits, got.Requests, points)
		}
	}
	if compared == 0 {
		t.Error("peer.csv has no rows to compare")
	}
}
