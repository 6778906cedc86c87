package slurm

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
)

var (
	quotedText = regexp.MustCompile(`'[^']*'|"[^"]*"`)
	word       = regexp.MustCompile(`(?:` + quotedText.String() + `|[^\s'"])+`)
	// reservedLetter also finds one behind letters that take no value, as in -HW.
	reservedLetter = regexp.MustCompile(`^-[HOsv]*[aoeDMWQhV]`)
	// reservedNames would break the tie between a task, its log and its shard.
	reservedNames = []string{"array", "output", "error", "chdir", "clusters", "wrap", "wait", "test-only", "quiet", "help", "usage", "version"}
)

func isReserved(option string) bool {
	name, long := strings.CutPrefix(option, "--")
	if !long {
		return option == ":" || reservedLetter.MatchString(option) // A colon starts a second job.
	}
	// sbatch takes any beginning of an option's name.
	name, _, _ = strings.Cut(name, "=")
	return slices.ContainsFunc(reservedNames, func(reserved string) bool { return strings.HasPrefix(reserved, name) })
}

// ParseOptions splits sbatch options at spaces outside quotes.
func ParseOptions(text string) ([]string, error) {
	if strings.TrimSpace(word.ReplaceAllString(text, "")) != "" {
		return nil, fmt.Errorf("%q has an unclosed quote", text)
	}
	options := word.FindAllString(text, -1)
	for i := range options {
		options[i] = quotedText.ReplaceAllStringFunc(options[i], func(quoted string) string { return quoted[1 : len(quoted)-1] })
		if isReserved(options[i]) {
			return nil, fmt.Errorf("hitcurve could not follow a job submitted with %s; leave it out", options[i])
		}
		// sbatch would take any other word for the script to run.
		isValue := i > 0 && strings.HasPrefix(options[i-1], "-") && !strings.Contains(options[i-1], "=")
		if !isValue && !strings.HasPrefix(options[i], "-") {
			return nil, fmt.Errorf("%q is not an option; write, say, --sbatch '--partition=short --time=30'", options[i])
		}
	}
	return options, nil
}

// reservedVariables stand for reserved options. People set them for their other
// jobs, so they are left out, not refused.
var reservedVariables = []string{"SBATCH_ARRAY_INX", "SBATCH_OUTPUT", "SBATCH_ERROR", "SBATCH_WAIT"}

// environment is that of Slurm's commands.
func environment() []string {
	return slices.DeleteFunc(os.Environ(), func(setting string) bool {
		name, _, _ := strings.Cut(setting, "=")
		// A user's default filters would hide tasks from us.
		return strings.HasPrefix(name, "SQUEUE_") || strings.HasPrefix(name, "SCANCEL_") || slices.Contains(reservedVariables, name)
	})
}

// checkCluster makes sure that sbatch, squeue and scancel all talk to one cluster.
// Leaving a variable out would run the job where the user does not want it.
func checkCluster() error {
	forAll, forSbatch := os.Getenv("SLURM_CLUSTERS"), os.Getenv("SBATCH_CLUSTERS")
	if forSbatch != "" && forSbatch != forAll {
		return fmt.Errorf("SBATCH_CLUSTERS=%s would send the job where squeue does not look; unset it, and name one cluster in SLURM_CLUSTERS, which all of Slurm's commands follow", forSbatch)
	}
	if forAll == "all" || strings.Contains(forAll, ",") {
		return fmt.Errorf("SLURM_CLUSTERS=%s names several clusters, and hitcurve follows a job on one; name that one", forAll)
	}
	return nil
}
