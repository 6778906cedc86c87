package main

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A result is what one policy did at one size. Both programs print them by
// policy, then by rising size.
type result struct {
	policy, capacity string // from hitcurve only
	missRatio        float64
}

func ourResults(output string) ([]result, error) {
	table, err := csv.NewReader(strings.NewReader(output)).ReadAll()
	if err != nil || len(table) < 2 {
		return nil, errors.Join(errors.New("hitcurve printed no results"), err)
	}
	var results []result
	for _, fields := range table[1:] {
		field := func(name string) string { return fields[slices.Index(table[0], name)] }
		hitRate, err := strconv.ParseFloat(field("hit_rate"), 64)
		if err != nil {
			return nil, err
		}
		results = append(results, result{field("policy"), field("capacity"), 1 - hitRate})
	}
	return results, nil
}

var peerLine = regexp.MustCompile(`cache size .* req, miss ratio (\d\.\d+)`)

func peerResults(output string) []result {
	var results []result
	for _, match := range peerLine.FindAllStringSubmatch(output, -1) {
		missRatio, _ := strconv.ParseFloat(match[1], 64)
		results = append(results, result{missRatio: missRatio})
	}
	return results
}

// peerRounding is the most by which cachesim's four decimals can be off.
const peerRounding = 0.00005 + 1e-6

// compare says how the programs' miss ratios agree, and fails if those of an exact policy do not.
// No policy is exact unless sizes are steady: to cachesim, an object that has changed size is a hit.
func compare(ours, theirs []result, steadySizes bool) (string, error) {
	if len(ours) != len(theirs) {
		return "cachesim's output was not understood", fmt.Errorf("hitcurve gave %d results and cachesim %d", len(ours), len(theirs))
	}
	isExact := func(r result) bool { return steadySizes && slices.Contains(exactPolicies, r.policy) }
	var widest float64
	var at result
	for i, r := range ours {
		gap := math.Abs(r.missRatio - theirs[i].missRatio)
		if gap > peerRounding && isExact(r) {
			return "**miss ratios disagree**", fmt.Errorf("%s at %s bytes has miss ratio %.6f, and %.4f in cachesim", r.policy, r.capacity, r.missRatio, theirs[i].missRatio)
		}
		if gap > widest {
			widest, at = gap, r
		}
	}
	if widest <= peerRounding {
		return "same miss ratios", nil
	}
	note := fmt.Sprintf("%s differs by up to %.2f points", at.policy, 100*widest)
	if slices.ContainsFunc(ours, isExact) {
		note = "same miss ratios where exact; " + note
	}
	return note, nil
}
