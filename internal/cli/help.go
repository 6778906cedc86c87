package cli

import (
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"
)

// A flagGroup is a heading of --help, and the names of the flags under it, in order.
type flagGroup struct{ heading, names string }

var (
	readingFlags = flagGroup{"Reading the trace", "format log-format columns time-format size-unit skip-bad concat limit catalog"}
	changeFlags  = flagGroup{"Changing the trace", "strip-query unit-size block-size resize ttl ignore-ttl arrival"}
	latencyFlags = flagGroup{"Latency", "latency hit-time miss-time client-bandwidth origin-bandwidth"}
	outputFlags  = flagGroup{"Output", "output to csv json"}
	machineFlags = flagGroup{"Time and memory", "jobs memory sample"}
	clusterFlags = flagGroup{"Many machines", "slurm sbatch slurm-retries shard"}
)

// flagGroups has each command's groups, in order. A flag goes in the first group
// that names it. One that no group names stays with the flag that was declared
// before it, so a new flag needs a word here only if it belongs elsewhere.
var flagGroups = map[string][]flagGroup{
	"advise": {
		{"The cache", "config zone server size demo"},
		outputFlags, latencyFlags, readingFlags, changeFlags, {"Other", "jobs memory seed"},
	},
	"replay": {
		{"What to compare", "current judge target policies sizes warmup warmup-trace reps seed"},
		outputFlags, latencyFlags, readingFlags, changeFlags, machineFlags, clusterFlags,
	},
	"run": {
		{"The study", "list print catalog reps seed"},
		{"The question", "current judge target"},
		outputFlags, machineFlags, clusterFlags,
	},
	"report": {{"The question", "current judge"}, outputFlags, {"Figures for a paper", "figures charts"}},
	"info":   {outputFlags, readingFlags, changeFlags, {"Other", "memory seed"}},
	"convert": {
		outputFlags, {"Writing a cache's misses", "misses-of size warmup warmup-trace"},
		readingFlags, changeFlags, {"Other", "memory seed"},
	},
	"gen": {{"The trace", "requests reps catalog arrival seed"}, outputFlags, machineFlags},
	"fetch": {
		{"Output", "output verbose"},
		{"Load on servers", "jobs per-host user-agent"},
		{"When to give up", "retries timeout max-wait max-size"},
	},
	"measure": {
		{"What to measure", "policies sizes study warmup warmup-trace reps seed"},
		{"Load", "rate connections"},
		outputFlags,
		{"The origin", "latency miss-time origin-bandwidth origin"},
		{"The proxy", "proxy token-file max-body"},
		readingFlags, changeFlags,
	},
	"proxy": {
		{"The cache", "policy size seed"},
		{"Access", "allow listen token-file idl"},
		{"Limits", "max-body max-connections idle-timeout fetch-timeout"},
	},
}

// groupHelp makes the help of root's commands list their flags by purpose.
func groupHelp(root *cobra.Command) {
	const flagList = "Flags:\n{{.LocalFlags.FlagUsages | trimTrailingWhitespaces}}"
	root.SetUsageTemplate(strings.Replace(root.UsageTemplate(), flagList, "{{flagsByPurpose .}}", 1))
}

func init() {
	cobra.EnableCommandSorting = false
	cobra.AddTemplateFunc("flagsByPurpose", flagsByPurpose)
}

func flagsByPurpose(cmd *cobra.Command) string {
	groups := flagGroups[cmd.Name()]
	if groups == nil {
		groups = []flagGroup{{heading: "Flags"}}
	}
	var sections []string
	for i, members := range arrange(cmd.Flags(), groups) {
		if members.HasAvailableFlags() {
			sections = append(sections, groups[i].heading+":\n"+members.FlagUsagesWrapped(helpWidth(cmd)))
		}
	}
	return strings.TrimSpace(strings.Join(sections, "\n"))
}

// arrange returns the flags of each group.
func arrange(flags *pflag.FlagSet, groups []flagGroup) []*pflag.FlagSet {
	// followers holds each named flag, and after it the unnamed ones that were declared next.
	followers, leader := map[string][]*pflag.Flag{}, ""
	flags.SortFlags = false
	flags.VisitAll(func(flag *pflag.Flag) {
		if slices.ContainsFunc(groups, func(g flagGroup) bool { return slices.Contains(strings.Fields(g.names), flag.Name) }) {
			leader = flag.Name
		}
		if flag.Name != "help" || len(groups) == 1 { // It has no purpose to group it by, and its reader has found it.
			followers[leader] = append(followers[leader], flag)
		}
	})
	var sets []*pflag.FlagSet
	for _, group := range groups {
		set := &pflag.FlagSet{}
		for _, name := range append([]string{""}, strings.Fields(group.names)...) {
			for _, flag := range followers[name] {
				set.AddFlag(flag)
			}
			delete(followers, name)
		}
		sets = append(sets, set)
	}
	return sets
}

// helpWidth is that of the terminal, or 0 for lines that a program will read.
func helpWidth(cmd *cobra.Command) int {
	out, isFile := cmd.Root().OutOrStdout().(*os.File) // The command's own is a buffer by now.
	if !isFile {
		return 0
	}
	width, _, _ := term.GetSize(int(out.Fd()))
	return max(width, 0)
}
