package main

import (
	"slices"
	"strings"
	"testing"

	"github.com/hitcurve/hitcurve/policy"
)

const ourOutput = "policy,capacity,hit_rate\nlru,10,0.25004\nlru,20,0.5\nlargest,10,0.3\nlargest,20,0.6\n"

func peerOutput(missRatios ...string) (output string) {
	for _, ratio := range missRatios {
		output += "result/trace.csv  LRU cache size  10B, 100 req, miss ratio " + ratio + ", byte miss ratio 0.9999\n"
	}
	return output
}

func TestMissRatiosAreChecked(t *testing.T) {
	ours, err := ourResults(ourOutput)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		output, note string
		fails        bool
	}{
		{peerOutput("0.7500", "0.5000", "0.7000", "0.4000"), "same miss ratios", false},
		{peerOutput("0.7500", "0.5000", "0.7000", "0.4150"), "same miss ratios where exact; largest differs by up to 1.50 points", false},
		{peerOutput("0.7500", "0.5001", "0.7000", "0.4000"), "**miss ratios disagree**", true},
		{peerOutput("0.7500"), "cachesim's output was not understood", true},
	} {
		if note, err := compare(ours, peerResults(c.output), true); note != c.note || (err != nil) != c.fails {
			t.Errorf("got %q, %v; want %q", note, err, c.note)
		}
	}
	if note, err := compare(ours, peerResults(peerOutput("0.7500", "0.4990", "0.7000", "0.4000")), false); note != "lru differs by up to 0.10 points" || err != nil {
		t.Errorf("with sizes that change, got %q, %v", note, err)
	}
}

func TestPeerGetsTheSameRuns(t *testing.T) {
	ours, _ := ourResults(ourOutput)
	command := race{trace: oracleTrace}.peerCommand("cachesim", "data/trace.x", ours)
	if want := []string{"cachesim", "data/trace.x", "oracleGeneral", "lru,size", "10,20"}; !slices.Equal(command[:5], want) {
		t.Errorf("got %q", command)
	}
}

func TestPoliciesExist(t *testing.T) {
	if _, err := policy.Parse(strings.Join(slices.Concat([]string{sweepPolicies}, otherPolicies), ",")); err != nil {
		t.Error(err)
	}
}

func TestChooseJobs(t *testing.T) {
	chosen, err := chooseJobs([]string{"floor", "policies", "lru"})
	if err != nil || len(chosen) != len(otherPolicies)+2 || chosen[0].name != "lru" || chosen[len(chosen)-1].name != "floor" {
		t.Errorf("got %v, %v", chosen, err)
	}
	if _, err := chooseJobs([]string{"lru", "-runs"}); err == nil {
		t.Error("a flag passed for a job")
	}
}

func TestMedian(t *testing.T) {
	if odd, even := median([]float64{9, 1, 2}), median([]int64{10, 2, 4, 0}); odd != 2 || even != 3 {
		t.Errorf("got %v and %v", odd, even)
	}
}
