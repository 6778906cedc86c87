package main

import (
	"strings"
	"testing"

	"github.com/hitcurve/hitcurve/internal/cli"
)

func TestTheAnswerShowsAndExplainsThePolicy(t *testing.T) {
	var out strings.Builder
	trace := strings.NewReader(strings.Repeat("a\nb\nc\nd\n", 50))
	if status := cli.Run(t.Context(), []string{"replay", "-", "-p", "all", "-s", "2,3"}, trace, &out, &out); status != 0 {
		t.Fatal(&out)
	}
	if text := out.String(); strings.Count(text, "Your policy, ") != 1 || !strings.Contains(text, "Your policy, sampled-lru,") || !strings.Contains(text, "\n  sampled-lru: ") {
		t.Errorf("sampled-lru, and no other, should be placed and explained:\n%s", text)
	}
}
