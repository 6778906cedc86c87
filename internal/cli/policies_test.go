package cli

import (
	"flag"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/hitcurve/hitcurve/policy"
)

// TestPolicyTables holds the manual's tables equal to the registry. After changing a policy:
//
//	go test ./internal/cli -run TestPolicyTables -update
func TestPolicyTables(t *testing.T) {
	const path, begin, end = "../../docs/policies.md", "<!-- begin registry -->\n", "<!-- end registry -->\n"
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	before, rest, _ := strings.Cut(strings.ReplaceAll(string(page), "\r\n", "\n"), begin)
	got, after, found := strings.Cut(rest, end)
	switch want := policyTables(); {
	case !found:
		t.Fatalf("%s lacks the lines %q and %q", path, begin, end)
	case got == want:
	case *update:
		if err := os.WriteFile(path, []byte(before+begin+want+end+after), 0o644); err != nil {
			t.Fatal(err)
		}
	default:
		t.Errorf("%s differs from the registry; run go test ./internal/cli -run TestPolicyTables -update", path)
	}
}

var update = flag.Bool("update", false, "rewrite the generated parts of the manual")

func policyTables() string {
	var policies, params strings.Builder
	policies.WriteString("| Policy | What it does |\n|---|---|\n")
	params.WriteString("| Policy | Parameter | Default | Range | Meaning |\n|---|---|---|---|---|\n")
	for _, def := range policy.All() {
		fmt.Fprintf(&policies, "| `%s` | %s%s |\n", def.Name, def.Summary, policyMarks(def))
		for _, p := range def.Params {
			fmt.Fprintf(&params, "| `%s` | `%s` | %s | %s | %s |\n", def.Name, p.Name, plainNumber(p.Default), paramRange(p), p.Summary)
		}
	}
	return "\n" + policies.String() + "\n## Parameters\n\n" + params.String() + "\n"
}

func TestManualSaysWhatEachPolicyWasCheckedAgainst(t *testing.T) {
	page, err := os.ReadFile("../../docs/policies.md")
	if err != nil {
		t.Fatal(err)
	}
	_, section, _ := strings.Cut(string(page), "## What each was checked against")
	section, _, _ = strings.Cut(section, "\n## ")
	for _, def := range policy.All() {
		if !regexp.MustCompile("(?m)^\\|[^|]*`" + def.Name + "[`:]").MatchString(section) {
			t.Errorf("the table has no row for %s", def.Name)
		}
	}
}
