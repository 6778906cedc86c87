package proxy

import (
	"net"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/apache/thrift/lib/go/thrift"

	"github.com/hitcurve/hitcurve/internal/live/proxy/rpc"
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

// largePage is just over what Thrift's libraries take by default.
const largePage = thrift.DEFAULT_MAX_FRAME_SIZE + 1

func serveLargePage(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(make([]byte, largePage)) }

// The client is built as docs/proxy.md says.
func TestStockClientGetsLargePagesOnceItsLimitIsRaised(t *testing.T) {
	f := start(t, testConfig(), serveLargePage)
	get := func(conf *thrift.TConfiguration) (*rpc.Page, error) {
		transport := thrift.NewTFramedTransportConf(thrift.NewTSocketConf(f.server.Address(), conf), conf)
		if err := transport.Open(); err != nil {
			t.Fatal(err)
		}
		defer transport.Close()
		return rpc.NewProxyClientFactory(transport, thrift.NewTBinaryProtocolFactoryConf(conf)).GetPage(t.Context(), f.origin, nil)
	}
	_, err := get(&thrift.TConfiguration{})
	wantError(t, err, "frame size")
	const limit = 65 << 20
	if page, err := get(&thrift.TConfiguration{MaxFrameSize: limit, MaxMessageSize: limit}); err != nil || len(page.Body) != largePage {
		t.Errorf("with the limit raised: %v", err)
	}
	if frame := DefaultLimits().frame(); frame > limit {
		t.Errorf("frames reach %d bytes, more than the manual allows for", frame)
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
	config.Token, config.Capacity = testToken, 2*largePage
	f := start(t, config, serveLargePage)
	host, port, _ := net.SplitHostPort(f.server.Address())
	for token, want := range map[string]string{testToken: "miss 16384001 bytes\nhit 16384001 bytes\n1 fetch\n", "wrong": "the token is not this proxy's\n"} {
		client := exec.CommandContext(t.Context(), debianPython, "testdata/client.py", host, port, f.origin+"/page")
		client.Env = append(os.Environ(), "PYTHONPATH="+generated, "HITCURVE_TOKEN="+token)
		if output, err := client.CombinedOutput(); string(output) != want {
			t.Errorf("got %q, %v; want %q", output, err, want)
		}
	}
}
