//go:build linux && !race

package cli_test

import (
	"os"
	"os/exec"
	"testing"
)

// The runtime takes over half of this limit before it starts. The trace is long
// enough for the sweep to ask for huge pages.
func TestAReplayFinishesUnderUlimit(t *testing.T) {
	cmd := exec.Command("sh", "-ec", `
		hitcurve gen uniform:objects=1000 --requests 800000 -o t.oracleGeneral
		ulimit -v $((2300 * 1024))
		hitcurve replay t.oracleGeneral -p lru -s 10%
		hitcurve replay t.oracleGeneral -p lru -s 10% --memory 8GiB`)
	cmd.Dir, cmd.Env = t.TempDir(), append(os.Environ(), "GOMAXPROCS=2")
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("%v: %.1000s", err, output)
	}
}
