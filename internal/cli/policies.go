package cli

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hitcurve/hitcurve/internal/spec/admission"
	"github.com/hitcurve/hitcurve/internal/spec/serverspec"
	"github.com/hitcurve/hitcurve/policy"
)

func newPoliciesCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "policies [NAME...]",
		Short: "List the eviction policies, the server models and their parameters",
		Long: `List the eviction policies, or those named, each with its parameters and their
defaults. Choose them with the -p flag of replay:

  -p lru,sieve                 a list
  -p s3fifo:small=0.05:ghost=1 with parameters
  -p s3fifo:small=0.05/0.1     one policy for each value
  -p all:admit-after=2         every policy, behind an admission filter
  -p nginx:inactive=1h         a model of a real server`,
		Example: `  hitcurve policies
  hitcurve policies s3fifo lru-k`,
		RunE: func(cmd *cobra.Command, names []string) error {
			defs, servers := policy.All(), slices.Clone(serverspec.All)
			if len(names) > 0 {
				specs, err := policy.Parse(strings.Join(names, ","))
				if err != nil {
					return usageError{err}
				}
				unnamed := func(name string) bool {
					return !slices.ContainsFunc(specs, func(s policy.Spec) bool { return s.Name() == name })
				}
				defs = slices.DeleteFunc(defs, func(def policy.Definition) bool { return unnamed(def.Name) })
				servers = slices.DeleteFunc(servers, func(server serverspec.Server) bool { return unnamed(server.Name) })
			}
			_, err := io.WriteString(cmd.OutOrStdout(), strings.TrimPrefix(listPolicies(defs)+listServers(servers), "\n"))
			return err
		},
	}
}

func listPolicies(defs []policy.Definition) string {
	if len(defs) == 0 {
		return ""
	}
	var text strings.Builder
	row := func(name, about string) { fmt.Fprintf(&text, "%-20s %s\n", name, about) }
	for _, def := range defs {
		row(def.Name, def.Summary+policyMarks(def))
		for _, param := range def.Params {
			row("  "+param.Name+"="+plainNumber(param.Default), fmt.Sprintf("  %s (%s)", param.Summary, paramRange(param)))
		}
	}
	text.WriteString("\nAdmission, on any policy but bound and foo; off unless given:\n")
	for _, param := range admission.Params {
		row("  "+param.Name+"="+param.Example, "  "+param.Summary)
	}
	text.WriteString(`
An offline policy sees the future: it is a yardstick, and never recommended.
A randomised one depends on --seed, and is repeated with --reps.
`)
	return text.String()
}

func listServers(servers []serverspec.Server) string {
	if len(servers) == 0 {
		return ""
	}
	var text strings.Builder
	text.WriteString("\nModels of real servers, with the servers' defaults; not part of all:\n")
	for _, server := range servers {
		fmt.Fprintf(&text, "%-20s %s; the size is %s\n", server.Name, server.Summary, server.Size)
		for _, param := range server.Params {
			fmt.Fprintf(&text, "  %-20s %s\n", param.Name+"="+param.Default, param.Summary)
		}
	}
	return text.String()
}

func policyMarks(def policy.Definition) string {
	var marks []string
	for _, alias := range def.Aliases {
		marks = append(marks, "alias "+alias)
	}
	if def.Randomised {
		marks = append(marks, "randomised")
	}
	if def.Offline {
		marks = append(marks, "offline")
	}
	if len(marks) == 0 {
		return ""
	}
	return " [" + strings.Join(marks, ", ") + "]"
}

func paramRange(param policy.Param) string {
	return plainNumber(param.Min) + " to " + plainNumber(param.Max)
}

func plainNumber(value float64) string {
	if math.IsInf(value, 1) {
		return "inf"
	}
	return strconv.FormatFloat(value, 'f', -1, 64)
}
