package proxy

import (
	"net"
	"os"
	"os/exec"
	"strings"
	"testing"
)

// debianPython is the interpreter for which Debian installs python3-thrift.
const debianPython = "/usr/bin/python3"

// needTool skips the test unless the command works and prints the words. In CI it fails instead.
func needTool(t *testing.T, words string, command ...string) {
	t.Helper()
	output, err := exec.Command(command[0], command[1:]...).CombinedOutput()
	if err == nil && strings.Contains(string(output), words) {
		return
	}
	giveUp := t.Skipf
	if os.Getenv("HITCURVE_CI") != "" {
		giveUp = t.Fatalf
	}
	giveUp("needs %q to print %q: %v: %s", command, words, err, output)
}

func TestGeneratedCodeMatchesTheIDL(t *testing.T) {
	needTool(t, " 0.17.0", "thrift", "--version")
	needTool(t, "GNU Make", "make", "--version")
	if output, err := exec.Command("make", "-C", "../../..", "-f", "internal/live/proxy/thrift.mk", "thrift-check").CombinedOutput(); err != nil {
		t.Errorf("run make thrift: %v\n%s", err, output)
	}
}

func TestPythonClient(t *testing.T) {
	needTool(t, "Thrift", "thrift", "--version")
	needTool(t, "", debianPython, "-c", "import thrift.Thrift")
	generated := t.TempDir()
	if output, err := exec.Command("thrift", "--gen", "py", "-out", generated, "hitcurve.thrift").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	config := testConfig()
	config.Token = testToken
	f := start(t, config, echoPath)
	host, port, _ := net.SplitHostPort(f.server.Address())
	for token, want := range map[string]string{testToken: "miss /page\nhit /page\n1 fetch\n", "wrong": "the token is not this proxy's\n"} {
		client := exec.CommandContext(t.Context(), debianPython, "testdata/client.py", host, port, f.origin+"/page")
		client.Env = append(os.Environ(), "PYTHONPATH="+generated, "HITCURVE_TOKEN="+token)
		if output, err := client.CombinedOutput(); string(output) != want {
			t.Errorf("got %q, %v; want %q", output, err, want)
		}
	}
}
