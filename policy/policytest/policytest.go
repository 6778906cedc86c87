// Package policytest checks that a policy keeps the contract of package policy.
// Every built-in policy passes it. Register yours, then:
//
//	func TestConformance(t *testing.T) {
//		policytest.Run(t, "mine,mine:window=0/1")
//	}
//
// The suite drives the policy through the cache that replays and the live proxy
// use. Its requests are seeded, so a failure repeats. They have capacities from
// 1 byte up; sizes of 0, of the whole capacity and above it; resizes, sets and
// deletes; and misses whose object arrives after other requests, or never.
//
// Each check is a subtest:
//
//	contract     no panic, no overfill, and every victim is cached
//	seed         the same seed gives the same decisions, and so does any
//	             other unless the policy is Randomised
//	reset        after Reset, a used policy decides as a new one does
//	grow         so does one whose ids are announced a few at a time
//	permute      or numbered differently
//	recycle      or given to other keys once Remembers lets them go
//	memory       the ids remembered stop growing when every key is new; not
//	             asked of a policy given a parameter of inf
//	bound        hits and hit bytes never pass the ceiling "bound"
//	belady       at unit size, hits never pass Belady's, unless the policy
//	             declines objects
//	first-misses at ten times the footprint, only first requests miss; not asked
//	             of a policy given parameters, which may make it decline objects.
//	             A Randomised policy may decline by chance, but must keep what it took
//
// A check runs in its own goroutine. If one request takes 30 seconds, the policy
// is taken to be in an endless loop and the test fails with that goroutine's
// stack. Go cannot stop the goroutine, so it runs until the test binary exits.
package policytest

import (
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/hitcurve/hitcurve/policy"
	"github.com/hitcurve/hitcurve/policy/internal/trial"
)

const patience = 30 * time.Second

// Run checks each registered policy in a list, which is spelled as on the
// command line. It passes over "bound" and "foo", which are not replayed.
func Run(t *testing.T, policies string) {
	t.Helper()
	specs, err := policy.Parse(policies)
	if err != nil {
		t.Fatal(err)
	}
	for _, spec := range specs {
		if spec.New() == nil {
			continue
		}
		t.Run(spec.String(), func(t *testing.T) {
			s := &subject{
				build:      spec.New,
				offline:    spec.Offline(),
				randomised: spec.Randomised(),
				tuned:      spec.String() != spec.Name(),
				unlimited:  strings.Contains(spec.String(), "=inf"),
			}
			for _, check := range checks {
				passed := t.Run(check.name, func(t *testing.T) {
					if err := s.watch(check.run, patience); err != nil {
						t.Fatal(err)
					}
				})
				if !passed {
					return // Later checks would mostly repeat the fault.
				}
			}
		})
	}
}

// A subject is a policy under test.
type subject struct {
	build      func() policy.Policy
	offline    bool
	randomised bool
	tuned      bool            // parameters were given
	unlimited  bool            // one of them was inf
	pulse      atomic.Int64    // raised at each request
	plays      [][]trial.Event // the plain play of each script so far
}

var checks = []struct {
	name string
	run  func(*subject) error
}{
	{"contract", (*subject).keepsContract},
	{"seed", (*subject).followsSeed},
	{"reset", (*subject).resets},
	{"grow", (*subject).growsInSteps},
	{"permute", (*subject).ignoresIDValues},
	{"recycle", (*subject).survivesRecycling},
	{"memory", (*subject).boundsMemory},
	{"bound", (*subject).staysUnderBound},
	{"belady", (*subject).staysUnderBelady},
	{"first-misses", (*subject).missesOnlyOnce},
}
