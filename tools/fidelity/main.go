// Command fidelity checks the server models against the real programs.
//
// Each case starts a server on a Unix socket in a temporary folder, sends it a
// paced trace from one client, and replays the same requests through the model,
// at the times when they were really sent. It fails if a model is too far off.
// It also runs badly set servers, takes the advice on their logs, and runs them again.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"regexp"
	"syscall"
	"text/tabwriter"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/hitcurve/hitcurve/internal/units"
)

type options struct {
	only       string
	own        []testCase // in place of the usual cases
	realTrace  string
	length     time.Duration
	parallel   int
	seed       uint64
	recordings string
	programs   programs
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	if err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "fidelity:", err)
		os.Exit(1)
	}
}

func parseOptions(args []string, stderr io.Writer) (options, error) {
	var o options
	if folder := os.Getenv("HITCURVE_REFERENCE"); folder != "" {
		o.realTrace = filepath.Join(folder, "logs", "nasa-common.log.gz")
	}
	flags := flag.NewFlagSet("fidelity", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.StringVar(&o.only, "only", "", "run only the cases whose server and trace match this `regexp`")
	flags.Func("case", "run this `server@share` in place of the usual cases, as in nginx:inactive=5s@0.3; may be repeated", func(text string) error {
		c, err := parseCase(text)
		o.own = append(o.own, c)
		return err
	})
	flags.StringVar(&o.realTrace, "trace", o.realTrace, "a real trace with sizes, to run the cases on as well")
	flags.DurationVar(&o.length, "length", 45*time.Second, "the time over which a trace is sent")
	flags.IntVar(&o.parallel, "parallel", 12, "cases to run at once")
	flags.Uint64Var(&o.seed, "seed", 1, "the seed of the generated traces")
	flags.StringVar(&o.recordings, "recordings", "", "keep what each server did in this `folder`, and reuse what is there")
	flags.StringVar(&o.programs.redis8, "redis8", "", "the `path` of redis-server 8, for its cases")
	flags.StringVar(&o.programs.valkey, "valkey", "", "the `path` of valkey-server 9, for its cases")
	if err := flags.Parse(args); err != nil {
		return o, err
	}
	if flags.NArg() > 0 || o.parallel < 1 || o.length <= 0 {
		return o, errors.New("give only flags, with -parallel and -length above 0; -h lists them")
	}
	return o, nil
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	o, err := parseOptions(args, stderr)
	if err != nil {
		return err
	}
	trials, err := o.trials(ctx, stderr)
	if err != nil {
		return err
	}
	if o.recordings == "" {
		if o.recordings, err = os.MkdirTemp("", "fidelity"); err != nil {
			return err
		}
		defer func() { _ = os.RemoveAll(o.recordings) }() // The system clears what is left.
	} else if err := os.MkdirAll(o.recordings, 0o755); err != nil {
		return err
	}
	adviceErr := o.checkAdvice(ctx, stdout, stderr)
	if len(trials) == 0 {
		return adviceErr
	}
	fmt.Fprintf(stderr, "%d cases of about %v each, %d at once\n", len(trials), o.length, o.parallel)
	verdicts := make([]verdict, len(trials))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(o.parallel)
	for i, t := range trials {
		time.Sleep(100 * time.Millisecond) // Servers that start together delay each other's timers.
		group.Go(func() (err error) {
			if verdicts[i], err = t.judge(ctx, o.recordings); err != nil {
				return fmt.Errorf("%v: %w", t, err)
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return errors.Join(adviceErr, printTable(stdout, trials, verdicts))
}

// trials pairs each chosen case with its traces.
func (o options) trials(ctx context.Context, stderr io.Writer) ([]trial, error) {
	only, err := regexp.Compile(o.only)
	if err != nil {
		return nil, fmt.Errorf("-only: %w", err)
	}
	if o.realTrace == "" {
		fmt.Fprintln(stderr, "Only generated traces are sent; -trace adds a real one.")
	}
	var trials []trial
	chosen := cases
	if len(o.own) > 0 {
		chosen = o.own
	}
	for _, c := range chosen {
		sources := []source{c.traffic}
		if o.realTrace != "" && !c.traffic.special {
			sources = append(sources, source{name: "real", path: o.realTrace})
		}
		for _, from := range sources {
			if !only.MatchString(c.server + " " + from.name) {
				continue
			}
			t, err := c.trial(ctx, from, o)
			if errors.Is(err, errNotGiven) {
				fmt.Fprintf(stderr, "%s is left out: %v\n", c.server, err)
				break
			}
			if err != nil {
				return nil, fmt.Errorf("%s: %w", c.server, err)
			}
			trials = append(trials, t)
		}
	}
	if len(trials) == 0 && len(o.mistakes()) == 0 {
		return nil, errors.New("no case is left to run; widen -only")
	}
	return trials, nil
}

func printTable(stdout io.Writer, trials []trial, verdicts []verdict) error {
	table := tabwriter.NewWriter(stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "server\tsize\ttrace\treal\tmodel\tlru\tmodel's error\tlru's error\t")
	failed := 0
	for i, t := range trials {
		v, note := verdicts[i], ""
		if !v.within(t.tolerance) {
			failed++
			note = fmt.Sprintf("over %g", t.tolerance)
		}
		if v.late {
			note += " (sent late: the machine is too busy)"
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%.2f%%\t%.2f%%\t%.2f%%\t%+.2f\t%+.2f\t%s\n",
			t.server, units.Bytes(t.capacity), t.traffic, v.real, v.model, v.lru, v.model-v.real, v.lru-v.real, note)
	}
	if err := table.Flush(); err != nil {
		return err
	}
	if failed > 0 {
		return fmt.Errorf("%d of %d cases are too far off", failed, len(trials))
	}
	return nil
}
