package cli_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sweep/slurm/slurmtest"
)

// TestSlurm runs the scripts in testdata/slurm against a cluster of two nodes.
func TestSlurm(t *testing.T) {
	slurmtest.Start(t)
	params := scriptParams("testdata/slurm")
	params.Setup = func(env *testscript.Env) error {
		env.Setenv("SLURM_CONF", os.Getenv("SLURM_CONF"))
		return nil
	}
	params.Cmds["await-job"] = awaitJob
	params.Cmds["kill-midway"] = killMidway
	testscript.Run(t, params)
}

// awaitJob waits for a job of that name to be queued: "await-job NAME".
func awaitJob(ts *testscript.TestScript, _ bool, args []string) {
	slurmtest.Await(ts, "the job", func() bool { return slurmtest.Run(ts, "squeue", "--noheader", "--name="+args[0]) != "" })
}

// killMidway kills a task once it has saved some runs: "kill-midway NAME DIR SHARD".
func killMidway(ts *testscript.TestScript, _ bool, args []string) {
	name, dir, shard := args[0], args[1], args[2]
	array := slurmtest.Run(ts, "squeue", "--noheader", "--name="+name, "--format=%F")
	slurmtest.Await(ts, "saved runs", func() bool {
		journal, err := os.Stat(ts.MkAbs(filepath.Join(dir, "shards", shard, results.JournalFile)))
		return err == nil && journal.Size() > 1000
	})
	slurmtest.Run(ts, "scancel", "--signal=KILL", "--full", strings.Fields(array)[0]+"_"+shard)
}
