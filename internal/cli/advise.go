package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/hitcurve/hitcurve/internal/atomicfile"
	"github.com/hitcurve/hitcurve/internal/findings/advice"
	"github.com/hitcurve/hitcurve/internal/input/serverconfig"
	"github.com/hitcurve/hitcurve/internal/input/tracefinder"
	"github.com/hitcurve/hitcurve/internal/input/tracereader"
	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/spec"
	"github.com/hitcurve/hitcurve/internal/spec/serverspec"
	"github.com/hitcurve/hitcurve/internal/sweep/tuning"
	"github.com/hitcurve/hitcurve/internal/sweep/tuning/demo"
	"github.com/hitcurve/hitcurve/internal/units"
	"github.com/hitcurve/hitcurve/internal/version"
)

type adviseFlags struct {
	config, zone, output string
	server               spec.Item
	size, jobs           int64
	demo, json           bool
	latency              results.Latency
	reading              *traceFlags
}

func newAdviseCommand() *cobra.Command {
	f := adviseFlags{latency: results.DefaultLatency()}
	cmd := &cobra.Command{
		Use:   "advise LOG...",
		Short: "Say why nginx, Varnish, Redis or memcached misses, and which lines to change",
		Long: `Replay a server's log through a model of it, and say why requests miss and which
settings to change. Each change comes with its hit rate, its risk and the lines
to paste. No file of yours is changed, and no server is contacted.

--config reads nginx.conf or the output of nginx -T, varnishd's command line or
unit file, redis.conf or the output of CONFIG GET *, and memcached.conf or the
output of stats settings. Several logs are joined in time order.`,
		Example: `  hitcurve advise --demo
  hitcurve advise access.log --config /etc/nginx/nginx.conf -o out
  hitcurve advise access.log --server varnish:ttl=10m -s 1GiB
  hitcurve advise monitor.txt --config redis.conf --json`,
		Args: f.check,
		RunE: f.run,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.config, "config", "", "read the settings from the server's configuration `file`, or - for standard input")
	flags.StringVar(&f.zone, "zone", "", "the `name` of the cache, if the configuration has several")
	flags.Var(parsed(&f.server, parseServer, "model", ""), "server", "the server and its settings, as in nginx:inactive=1h, in place of --config or over it; see hitcurve policies")
	flags.VarP(parsed(&f.size, positive(units.ParseBytes), "size", ""), "size", "s", "the cache's size, in place of the configuration's")
	flags.BoolVar(&f.demo, "demo", false, "advise on a made-up nginx log and configuration")
	flags.StringVarP(&f.output, "output", "o", "", "write report.html in this `folder`, or to this file if it ends in .html")
	flags.BoolVar(&f.json, "json", false, "print the advice as JSON instead of a summary")
	var latency pflag.FlagSet
	addLatencyFlags(&latency, &f.latency)
	latency.VisitAll(func(flag *pflag.Flag) {
		if flag.Name != "latency" { // The model is always the simple one.
			flags.AddFlag(flag)
		}
	})
	f.reading = addLoadFlags(cmd)
	flags.VarP(parsed(&f.jobs, positive(units.ParseCount), "count", ""), "jobs", "j", "replays to run at once (default: one for each core)")
	return cmd
}

func parseServer(text string) (spec.Item, error) {
	if _, err := serverspec.Parse(text); err != nil {
		return spec.Item{}, err
	}
	items, err := spec.Parse(text)
	return items[0], err
}

func (f *adviseFlags) check(cmd *cobra.Command, logs []string) error {
	switch {
	case f.demo && (len(logs) > 0 || f.config != ""):
		return errors.New("--demo has its own log and configuration; leave it out to advise on yours")
	case f.demo:
		return nil
	case len(logs) == 0:
		return needs("a log, or --demo", 0)(cmd, logs)
	case f.config == "-" && slices.Contains(logs, "-"):
		return errors.New("standard input cannot be both the log and the configuration; put one of them in a file")
	case f.config != "":
		return nil
	case f.server.Name == "":
		return errors.New("advise needs to know the cache; give --config FILE, or --server and -s, as in --server nginx -s 1GiB")
	case f.size == 0:
		return errors.New("--server needs the cache's size; add -s, as in -s 1GiB")
	case f.zone != "":
		return errors.New("--zone chooses among the caches of --config; leave it out with --server")
	}
	return nil
}

func (f *adviseFlags) run(cmd *cobra.Command, logs []string) error {
	opts, err := f.reading.options(cmd)
	if err != nil {
		return err
	}
	config, err := f.readConfig(cmd.InOrStdin())
	if err != nil {
		return err
	}
	logs = tracefinder.Expand(logs)
	page, err := reportPath(f.output, slices.Concat(logs, config.Files))
	if err != nil {
		return err
	}
	a := &advice.Advice{Latency: f.latency, Command: commandLine(arguments(cmd)), Program: version.String(), Seed: opts.Seed}
	if f.demo {
		logs, opts.Stdin, a.Name = []string{"-"}, strings.NewReader(demo.Log()), "the made-up demo log"
	} else if a.Name = traceName(logs[0]); len(logs) > 1 {
		a.Name += fmt.Sprintf(" and %d more", len(logs)-1)
	}
	printWarnings(cmd, config.Warnings, false)
	log, err := loadAsConfigured(cmd, opts, config, logs)
	if err != nil {
		return err
	}
	for i, warning := range log.Info.Warnings { // advise has no such flag.
		log.Info.Warnings[i] = strings.TrimSuffix(warning, " and give --warmup")
	}
	a.Warnings = slices.Concat(config.Warnings, log.Info.Warnings)
	printWarnings(cmd, log.Info.Warnings, false)
	bar := newProgress(cmd, "replaying")
	a.Result, err = tuning.Run(cmd.Context(), log, config, tuning.Options{Jobs: int(min(f.jobs, mostJobs)), Memory: opts.Memory, Seed: opts.Seed, Progress: bar.update})
	if bar.clear(); err != nil {
		return fmt.Errorf("%s: %w", a.Name, err)
	}
	return f.present(cmd, a, page)
}

func (f *adviseFlags) readConfig(stdin io.Reader) (config *serverconfig.Config, err error) {
	switch {
	case f.demo:
		config, err = serverconfig.Parse("nginx.conf", demo.Config, f.zone)
	case f.config != "":
		config, err = serverconfig.Read(f.config, f.zone, stdin)
	default:
		config = serverconfig.Of(f.server, f.size)
	}
	if errors.Is(err, serverconfig.ErrZone) {
		return nil, usageError{err}
	} else if err != nil {
		return nil, err
	}
	if err := config.Override(f.server, f.size); err != nil {
		return nil, usageError{err}
	}
	return config, nil
}

// reportPath returns where the page goes, or nothing. It spares the inputs, and the report of a replay.
func reportPath(output string, inputs []string) (string, error) {
	if output == "" {
		return "", nil
	}
	path := output
	if !strings.EqualFold(filepath.Ext(output), ".html") {
		path = filepath.Join(output, results.ReportFile)
		if _, err := os.Stat(filepath.Join(output, "results.csv")); err == nil {
			path = filepath.Join(output, "advice.html")
		}
	}
	for _, input := range inputs {
		read, readErr := os.Stat(input)
		if written, err := os.Stat(path); readErr == nil && err == nil && os.SameFile(read, written) {
			return "", usageError{fmt.Errorf("the report would replace %s; give -o another name", input)}
		}
	}
	return path, atomicfile.Check(path)
}

// loadAsConfigured reads the logs with the configuration's log_format. Of several, the one for a file of
// that name is tried first. If none fits, the log is recognised by content, as any other is.
func loadAsConfigured(cmd *cobra.Command, opts tracereader.Options, config *serverconfig.Config, paths []string) (*packed.Trace, error) {
	var formats []string
	for _, log := range config.Logs {
		if name := filepath.Base(log.Path); strings.HasPrefix(filepath.Base(paths[0]), name) {
			formats = slices.Insert(formats, 0, log.Format)
		} else {
			formats = append(formats, log.Format)
		}
	}
	if opts.Format != "" || opts.LogFormat != "" {
		formats = nil
	}
	var first error
	for _, format := range formats {
		configured := opts
		if configured.LogFormat = format; configured.Validate() != nil {
			continue
		}
		t, err := tracereader.Load(cmd.Context(), configured, paths...)
		if err == nil || cmd.Context().Err() != nil || slices.ContainsFunc(paths, readsOnce) {
			return t, err
		}
		if first == nil {
			first = err
		}
	}
	t, err := tracereader.Load(cmd.Context(), opts, paths...)
	switch {
	case first != nil && err != nil:
		return nil, first
	case first != nil && t.Info.Format != "hct":
		t.Info.Warnings = append(t.Info.Warnings, fmt.Sprintf("no log_format of the configuration fits the log, so it was read as %s; check that the two belong together", t.Info.Format))
	}
	return t, err
}

func readsOnce(path string) bool {
	info, err := os.Stat(path)
	return err != nil || !info.Mode().IsRegular()
}

func (f *adviseFlags) present(cmd *cobra.Command, a *advice.Advice, page string) error {
	write, notices := a.WriteText, cmd.OutOrStdout()
	if f.json {
		write, notices = a.WriteJSON, cmd.ErrOrStderr()
	}
	if err := write(cmd.OutOrStdout()); err != nil || page == "" {
		return err
	}
	if err := atomicfile.Write(page, func(w io.Writer) error { return advice.WritePage(w, a) }); err != nil {
		return err
	}
	_, err := fmt.Fprintf(notices, "Report: %s\n", page)
	return err
}
