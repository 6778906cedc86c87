package cli

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

func TestHelpListsEveryFlagOnceAndInShortGroups(t *testing.T) {
	const longestGroup = 12
	flagLine := regexp.MustCompile(`(?m)^  (?:-\w, |    )--([\w-]+)`)
	for _, group := range commands {
		for _, build := range group.builders {
			cmd := build()
			var help strings.Builder
			Run(t.Context(), []string{cmd.Name(), "--help"}, nil, &help, &help)
			listed := map[string]int{}
			for section := range strings.SplitSeq(help.String(), "\n\n") {
				flags := flagLine.FindAllStringSubmatch(section, -1)
				if len(flags) > longestGroup {
					t.Errorf("%s lists %d flags under one heading; regroup them in flagGroups:\n%s", cmd.Name(), len(flags), section)
				}
				for _, flag := range flags {
					listed[flag[1]]++
				}
			}
			cmd.Flags().VisitAll(func(flag *pflag.Flag) {
				if !flag.Hidden && listed[flag.Name] != 1 {
					t.Errorf("%s lists --%s %d times", cmd.Name(), flag.Name, listed[flag.Name])
				}
			})
		}
	}
}

func TestAnUnnamedFlagStaysWithTheOneBeforeIt(t *testing.T) {
	var flags pflag.FlagSet
	for _, name := range []string{"first", "b", "after-b", "a", "c", "help"} {
		flags.Bool(name, false, "")
	}
	var got []string
	for _, set := range arrange(&flags, []flagGroup{{"One", "c absent"}, {"Two", "a b c"}}) {
		set.VisitAll(func(flag *pflag.Flag) { got = append(got, flag.Name) })
		got = append(got, "|")
	}
	if want := strings.Fields("first c | a b after-b |"); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
