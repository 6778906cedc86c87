package cli

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hitcurve/hitcurve/internal/spec/admission"
	"github.com/hitcurve/hitcurve/policy"
)

func newPoliciesCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "policies [NAME...]",
		Short: "List the eviction policies and their parameters",
		Long: `List the eviction policies, or those named, each with its parameters and their
defaults. Choose them with the -p flag of replay:

  -p lru,sieve                 a list
  -p s3fifo:small=0.05:ghost=1 with parameters
  -p s3fifo:small=0.05/0.1     one policy for each value
  -p all:admit-after=2         every policy, behind an admission filter`,
		Example: `  hitcurve policies
  hitcurve policies s3fifo lru-k`,
		RunE: func(cmd *cobra.Command, names []string) error {
			defs := policy.All()
			if len(names) > 0 {
				specs, err := policy.Parse(strings.Join(names, ","))
				if err != nil {
					return usageError{err}
				}
				defs = slices.DeleteFunc(defs, func(def policy.Definition) bool {
					return !slices.ContainsFunc(specs, func(s policy.Spec) bool { return s.Name() == def.Name })
				})
			}
			_, err := io.WriteString(cmd.OutOrStdout(), listPolicies(defs))
			return err
		},
	}
}

func listPolicies(defs []policy.Definition) string {
	var text strings.Builder
	row := func(name, about string) { fmt.Fprintf(&text, "%-20s %s\n", name, about) }
	for _, def := range defs {
		row(def.Name, def.Summary+policyMarks(def))
		for _, param := range def.Params {
			row("  "+param.Name+"="+plainNumber(param.Default), fmt.Sprintf("  %s (%s)", param.Summary, paramRange(param)))
		}
	}
	text.WriteString("\nAdmission, on any policy but bound; off unless given:\n")
	for _, param := range admission.Params {
		row("  "+param.Name+"="+param.Example, "  "+param.Summary)
	}
	text.WriteString(`
An offline policy sees the future: it is a yardstick, and never recommended.
A randomised one depends on --seed, and is repeated with --reps.
`)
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

func plainNumber(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }
