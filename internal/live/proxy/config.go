// Package proxy is a caching web proxy behind Apache Thrift, and a client for
// it. It keeps pages through package cache, as a replay does, so the same
// requests give the same hits. The interface is in hitcurve.thrift.
package proxy

import (
	_ "embed"
	"errors"
	"fmt"
	"net"
	"strings"
	"time"

	"github.com/hitcurve/hitcurve/internal/live/proxy/upstream"
	"github.com/hitcurve/hitcurve/internal/units"
	"github.com/hitcurve/hitcurve/policy"
)

// IDL is the proxy's interface, in Thrift's language.
//
//go:embed hitcurve.thrift
var IDL string

// DefaultAddress is where a proxy listens unless told otherwise.
const DefaultAddress = "127.0.0.1:9090"

const (
	maxKeyBytes = 64 << 10
	// frameRoom is what a frame may hold beside a body: a key, a URL and field headers.
	frameRoom = 2*maxKeyBytes + 4096
	// maxBodyLimit keeps a frame's length within Thrift's 31 bits.
	maxBodyLimit = 1 << 30

	minTokenBytes = 16
	maxTokenBytes = 1024
)

// Config describes a proxy.
type Config struct {
	Address  string
	Token    string // empty for none
	Allow    []upstream.Host
	Policy   policy.Spec
	Capacity int64
	Seed     uint64
	Limits   Limits
}

// Limits bound what clients and origins can cost.
type Limits struct {
	Body        int64
	Connections int
	// Idle is the longest wait for a call to start, to arrive, or for its reply to be taken.
	Idle  time.Duration
	Fetch time.Duration
}

// DefaultLimits returns the limits used when none are given.
func DefaultLimits() Limits {
	return Limits{Body: 64 << 20, Connections: 1024, Idle: 2 * time.Minute, Fetch: 30 * time.Second}
}

func (l Limits) frame() int64 { return l.Body + frameRoom }

// Check refuses limits that cannot be kept.
func (l Limits) Check() error {
	switch {
	case l.Body < 1 || l.Body > maxBodyLimit:
		return fmt.Errorf("--max-body %s: give 1 byte to %s", units.ExactBytes(l.Body), units.ExactBytes(maxBodyLimit))
	case l.Connections < 1 || l.Connections > 1_000_000:
		return fmt.Errorf("a limit of %d connections: give 1 to 1,000,000", l.Connections)
	case l.Idle <= 0 || l.Fetch <= 0:
		return errors.New("--idle-timeout and --fetch-timeout must be above zero")
	}
	return nil
}

// Check refuses a proxy that cannot work or would be unsafe, without listening.
func (c Config) Check() error {
	_, err := c.resolve()
	return err
}

// resolve checks the configuration. A host name is resolved once, so the
// address that the token rule sees is the one listened on.
func (c Config) resolve() (*net.TCPAddr, error) {
	if err := errors.Join(c.Limits.Check(), checkOnline(c.Policy)); err != nil {
		return nil, err
	}
	if c.Token != "" && (len(c.Token) < minTokenBytes || len(c.Token) > maxTokenBytes) {
		return nil, fmt.Errorf("the token has %s; use %d to %d, such as the output of 'openssl rand -hex 16'", units.Counted(int64(len(c.Token)), "byte"), minTokenBytes, maxTokenBytes)
	}
	address, err := net.ResolveTCPAddr("tcp", c.Address)
	if err != nil {
		return nil, fmt.Errorf("--listen %q: %w; write a host and a port, as in %s", c.Address, err, DefaultAddress)
	}
	if c.Token == "" && !address.IP.IsLoopback() {
		return nil, fmt.Errorf("--listen %q is open to other machines, which needs a shared token; give --token-file or set HITCURVE_TOKEN", c.Address)
	}
	return address, nil
}

func checkOnline(spec policy.Spec) error {
	if spec.Offline() {
		return fmt.Errorf("%s needs to see the future, so it cannot run live; use an online policy such as lru", spec)
	}
	if spec.New() == nil {
		return fmt.Errorf("%s is a model of another server, so it cannot run live; use a policy such as lru", spec)
	}
	if strings.Contains(spec.String(), "=inf") {
		return fmt.Errorf("%s would remember every key that it sees, so it cannot run live; give a number in place of inf", spec)
	}
	return nil
}

// ParsePolicy reads one online policy.
func ParsePolicy(text string) (policy.Spec, error) {
	specs, err := policy.Parse(text)
	if err != nil {
		return policy.Spec{}, err
	}
	if len(specs) != 1 {
		return policy.Spec{}, fmt.Errorf("%q names %d policies; a proxy runs one at a time", text, len(specs))
	}
	return specs[0], checkOnline(specs[0])
}
