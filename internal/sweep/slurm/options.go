package slurm

import (
	"fmt"
	"regexp"
	"strings"
)

var (
	quotedText = regexp.MustCompile(`'[^']*'|"[^"]*"`)
	word       = regexp.MustCompile(`(?:` + quotedText.String() + `|[^\s'"])+`)
	// reserved options would break the tie between a task, its log and its shard.
	reserved = regexp.MustCompile(`^(-[aoeDMW]|--(array|output|error|chdir|clusters?|wrap|wait|test-only)(=|$))`)
)

// ParseOptions splits sbatch options at spaces outside quotes.
func ParseOptions(text string) ([]string, error) {
	if strings.TrimSpace(word.ReplaceAllString(text, "")) != "" {
		return nil, fmt.Errorf("%q has an unclosed quote", text)
	}
	options := word.FindAllString(text, -1)
	for i := range options {
		options[i] = quotedText.ReplaceAllStringFunc(options[i], func(quoted string) string { return quoted[1 : len(quoted)-1] })
		if reserved.MatchString(options[i]) {
			return nil, fmt.Errorf("hitcurve could not follow a job submitted with %s; leave it out", options[i])
		}
	}
	if len(options) > 0 && !strings.HasPrefix(options[0], "-") {
		return nil, fmt.Errorf("%q is not an option; write, say, --sbatch '--partition=short --time=30'", options[0])
	}
	return options, nil
}
