package cli

import (
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hitcurve/hitcurve/internal/live/proxy"
	"github.com/hitcurve/hitcurve/internal/live/proxy/upstream"
	"github.com/hitcurve/hitcurve/internal/units"
)

// proxyGCPercent keeps the process near the cache's size, where Go's default
// would let it double. Bodies hold no pointers, so collecting often is cheap.
const proxyGCPercent = 25

func newProxyCommand() *cobra.Command {
	config := proxy.Config{Capacity: 64 << 20, Limits: proxy.DefaultLimits()}
	config.Policy, _ = proxy.ParsePolicy("lru") // It is always registered.
	var tokenFile string
	cmd := &cobra.Command{
		Use:   "proxy",
		Short: "Run a caching web proxy behind Apache Thrift, with any online policy",
		Long: `Proxy runs a live cache on the same policy code as replay. Clients call it over
Apache Thrift (binary protocol, framed transport) to get, set and delete pages,
read statistics and reset it. --idl prints the interface, from which Thrift
generates a client in any language. "hitcurve measure" is one such client.

It fetches only http and https, and only from the hosts given by --allow. It
listens on loopback; any other address needs a shared token, from --token-file
or the variable HITCURVE_TOKEN. Ctrl-C lets calls under way finish, then stops it.`,
		Example: `  hitcurve proxy -p lru -s 64MiB --allow example.com
  hitcurve proxy --listen :9090 --token-file token --allow 10.0.0.7
  hitcurve proxy --idl > hitcurve.thrift`,
		Args: cobra.NoArgs,
	}
	flags, limits := cmd.Flags(), &config.Limits
	flags.SortFlags = false
	flags.VarP(parsed(&config.Policy, proxy.ParsePolicy, "policy", "lru"), "policy", "p", "eviction policy")
	flags.VarP(parsed(&config.Capacity, units.ParseBytes, "size", "64MiB"), "size", "s", "capacity")
	flags.Uint64Var(&config.Seed, "seed", 1, "seed of a randomised policy")
	flags.Var(parsedList(&config.Allow, upstream.ParseHosts, "hosts"), "allow", "hosts to fetch from: example.com, example.com:8080 or *.example.com")
	flags.StringVar(&config.Address, "listen", proxy.DefaultAddress, "`address` to listen on; port 0 picks a free one")
	flags.StringVar(&tokenFile, "token-file", "", "`file` that holds the token which clients must give")
	flags.Var(parsed(&limits.Body, units.ParseBytes, "size", units.ExactBytes(limits.Body)), "max-body", "largest page to fetch or to be set")
	flags.IntVar(&limits.Connections, "max-connections", limits.Connections, "most clients at once")
	flags.Var(parsed(&limits.Idle, units.ParseDuration, "time", "2m"), "idle-timeout", "close a connection that is silent for this long")
	flags.Var(parsed(&limits.Fetch, units.ParseDuration, "time", limits.Fetch.String()), "fetch-timeout", "give up on a fetch after this long")
	printIDL := flags.Bool("idl", false, "print the Thrift interface and exit")

	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		if *printIDL {
			_, err := fmt.Fprint(cmd.OutOrStdout(), proxy.IDL)
			return err
		}
		if config.Token, err = readToken(tokenFile); err != nil {
			return err
		}
		return serveProxy(cmd, config)
	}
	return cmd
}

func serveProxy(cmd *cobra.Command, config proxy.Config) error {
	if err := config.Check(); err != nil {
		return usageError{err}
	}
	server, err := proxy.Listen(config)
	if err != nil {
		return err
	}
	if os.Getenv("GOGC") == "" {
		defer debug.SetGCPercent(debug.SetGCPercent(proxyGCPercent))
	}
	if len(config.Allow) == 0 {
		warn(cmd, "no host is allowed, so only pages that are set can be got; add --allow HOST, or --allow 127.0.0.1 for hitcurve measure")
	}
	fmt.Fprintf(cmd.OutOrStdout(), "listening on %s with %s and %s\n", server.Address(), config.Policy, units.Bytes(config.Capacity))
	server.Serve(cmd.Context())
	return nil
}

// readToken takes the token from a file or the environment. It is never a
// flag's value, which would show in the process list and in saved results.
func readToken(path string) (string, error) {
	if path == "" {
		return strings.TrimSpace(os.Getenv("HITCURVE_TOKEN")), nil
	}
	text, err := os.ReadFile(path)
	token := strings.TrimSpace(string(text))
	if err == nil && token == "" {
		err = errors.New(path + " is empty")
	}
	if err != nil {
		return "", fmt.Errorf("--token-file: %w; make one with 'openssl rand -hex 16'", err)
	}
	return token, nil
}
