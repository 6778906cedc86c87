// Package hitcurve is the hitcurve command as a function, for programs that add
// their own policies to it:
//
//	func main() {
//		policy.Register(policy.Definition{Name: "mine", Summary: "…", New: newMine})
//		hitcurve.Main()
//	}
//
// The library is in the packages trace, policy, replay and report.
package hitcurve

import (
	"os"

	"github.com/hitcurve/hitcurve/internal/cli"
)

// Main runs the command line in os.Args with every registered policy, and exits.
func Main() {
	os.Exit(cli.Run(cli.UntilInterrupted(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}
