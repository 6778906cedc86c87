// Package slurmtest starts a private Slurm cluster for tests: munge, a
// controller and two nodes, all on loopback.
package slurmtest

import (
	"crypto/rand"
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// Jobs start at once, and each node claims two CPUs whatever the machine has.
const configuration = `ClusterName=test
SlurmctldHost=%[1]s(127.0.0.1)
SlurmUser=%[2]s
SlurmdUser=%[2]s
AuthInfo=socket=%[3]s/munge.socket
StateSaveLocation=%[3]s/state
SlurmdSpoolDir=%[3]s/spool-%%n
SlurmctldPidFile=%[3]s/slurmctld.pid
SlurmdPidFile=%[3]s/slurmd-%%n.pid
SlurmctldPort=%[4]d
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmdParameters=config_overrides
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
KillWait=5
ReturnToService=2
NodeName=n1 NodeHostname=%[1]s NodeAddr=127.0.0.1 Port=%[5]d CPUs=2
NodeName=n2 NodeHostname=%[1]s NodeAddr=127.0.0.1 Port=%[6]d CPUs=2
PartitionName=main Nodes=n1,n2 Default=YES State=UP
`

// Start runs a cluster until the test ends, and points SLURM_CONF at it. Without
// Slurm the test is skipped, or fails if HITCURVE_CI is set.
func Start(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("Slurm takes seconds to start")
	}
	t.Setenv("PATH", os.Getenv("PATH")+string(os.PathListSeparator)+"/usr/sbin")
	for _, tool := range []string{"munged", "slurmctld", "slurmd", "sbatch"} {
		if _, err := exec.LookPath(tool); err != nil && os.Getenv("HITCURVE_CI") != "" {
			t.Fatal(err)
		} else if err != nil {
			t.Skipf("%v; install slurmctld, slurmd, slurm-client and munge", err)
		}
	}
	// A socket's path must be short, which t.TempDir's is not.
	dir, err := os.MkdirTemp("", "slurm")
	check(t, err)
	t.Cleanup(func() { check(t, os.RemoveAll(dir)) })
	in := func(name string) string { return filepath.Join(dir, name) }

	host, err := os.Hostname()
	check(t, err)
	host, _, _ = strings.Cut(host, ".")
	me, err := user.Current()
	check(t, err)
	ports := freePorts(t, 3)
	check(t, os.WriteFile(in("slurm.conf"), fmt.Appendf(nil, configuration, host, me.Username, dir, ports[0], ports[1], ports[2]), 0o600))
	check(t, os.WriteFile(in("munge.key"), []byte(rand.Text()+rand.Text()), 0o600))
	check(t, os.Chmod(dir, 0o755)) // munged wants its socket within everyone's reach.
	t.Setenv("SLURM_CONF", in("slurm.conf"))

	daemon(t, "munged", "--foreground", "--socket", in("munge.socket"), "--key-file", in("munge.key"),
		"--pid-file", in("munge.pid"), "--seed-file", in("munge.seed"))
	Await(t, "munge's socket", func() bool { _, err := os.Stat(in("munge.socket")); return err == nil })
	daemon(t, "slurmctld", "-D")
	daemon(t, "slurmd", "-D", "-N", "n1")
	daemon(t, "slurmd", "-D", "-N", "n2")
	Await(t, "two idle nodes", func() bool {
		states, _ := exec.Command("sinfo", "--noheader", "--Node", "--format=%t").Output()
		return string(states) == "idle\nidle\n"
	})
	t.Cleanup(func() {
		// Tasks would outlive their daemons.
		Run(t, "scancel", "--partition=main")
		Await(t, "an empty queue", func() bool { return Run(t, "squeue", "--noheader") == "" })
	})
}

// A Failer is a test, or a test script.
type Failer interface {
	Fatalf(format string, args ...any)
}

// Run returns the output of one of Slurm's commands.
func Run(t Failer, name string, args ...string) string {
	out, err := exec.Command(name, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v: %s", name, err, out)
	}
	return strings.TrimSpace(string(out))
}

// Await polls until done, for up to two minutes.
func Await(t Failer, what string, done func() bool) {
	for start := time.Now(); !done(); time.Sleep(20 * time.Millisecond) {
		if time.Since(start) > 2*time.Minute {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

func daemon(t *testing.T, name string, args ...string) {
	var log strings.Builder
	cmd := exec.Command(name, args...)
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = &log, &log, time.Second
	check(t, cmd.Start())
	t.Cleanup(func() {
		_ = cmd.Process.Kill() // Its state is thrown away.
		_ = cmd.Wait()
		if t.Failed() {
			t.Logf("%s said:\n%s", name, &log)
		}
	})
}

func freePorts(t *testing.T, count int) []int {
	var ports []int
	for range count {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		check(t, err)
		defer listener.Close()
		ports = append(ports, listener.Addr().(*net.TCPAddr).Port)
	}
	return ports
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
