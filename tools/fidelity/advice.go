package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"text/tabwriter"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/hitcurve/hitcurve/internal/cli"
	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/spec/serverspec"
)

// adviceTolerance is how many points a server may be from what advise predicted.
const adviceTolerance = 2

// An advice is what advise --json gives.
type advice struct {
	Modelled    float64 `json:"modelled_hit_rate"`
	Changes     []change
	Combination *change
}

func advise(ctx context.Context, log, config string) (a advice, _ error) {
	var answer, complaints bytes.Buffer
	if cli.Run(ctx, []string{"advise", log, "--config", config, "--json"}, nil, &answer, &complaints) != 0 {
		return a, errors.New(complaints.String())
	}
	return a, json.Unmarshal(answer.Bytes(), &a)
}

type change struct {
	Setting, Config string
	HitRate         float64 `json:"hit_rate"`
}

// A loop is a mistake that was run, advised on, and run again. Its hit rates are in percent.
type loop struct {
	mistake
	before, modelled float64
	tried            []attempt
}

type attempt struct {
	setting         string
	predicted, real float64
}

func (o options) mistakes() (chosen []mistake) {
	for _, m := range mistakes {
		if matched, _ := regexp.MatchString(o.only, m.String()); matched && len(o.own) == 0 { // Choosing the trials reports a bad pattern.
			chosen = append(chosen, m)
		}
	}
	return chosen
}

// checkAdvice closes the loop for each chosen mistake, and prints a table.
func (o options) checkAdvice(ctx context.Context, stdout, stderr io.Writer) error {
	chosen := o.mistakes()
	if len(chosen) == 0 {
		return nil
	}
	fmt.Fprintf(stderr, "%d badly set servers, each run two to four times\n", len(chosen))
	loops := make([]loop, len(chosen))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(o.parallel)
	for i, m := range chosen {
		time.Sleep(100 * time.Millisecond)
		group.Go(func() (err error) {
			if loops[i], err = m.closeLoop(ctx, o); err != nil {
				return fmt.Errorf("%v: %w", m, err)
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return printLoops(stdout, loops)
}

// closeLoop tries the first change, the one to the setting that is wrong, and the combination.
func (m mistake) closeLoop(ctx context.Context, o options) (loop, error) {
	l := loop{mistake: m}
	program, err := o.programs.find(serverspec.Settings{Name: m.server})
	if err != nil {
		return l, err
	}
	requests, err := m.requests(ctx, o)
	if err != nil {
		return l, err
	}
	first, err := m.recorded(ctx, program, requests, o.recordings)
	if err != nil {
		return l, err
	}
	advice, err := advise(ctx, first.stem+".log", first.stem+".conf")
	if err != nil {
		return l, err
	}
	l.before, l.modelled = first.hitRate, 100*advice.Modelled
	var changes []change
	for i, c := range advice.Changes {
		if i == 0 || c.Setting == m.setting {
			changes = append(changes, c)
		}
	}
	if advice.Combination != nil {
		changes = append(changes, *advice.Combination)
	}
	for _, c := range changes {
		again, err := m.with(c.Config).recorded(ctx, program, requests, o.recordings)
		if err != nil {
			return l, fmt.Errorf("with %s: %w", c.Config, err)
		}
		l.tried = append(l.tried, attempt{c.Setting, 100 * c.HitRate, again.hitRate})
	}
	return l, nil
}

// A recording is three files: the configuration, the server's own log, and the hit rate that the client saw.
type recording struct {
	stem    string
	hitRate float64
}

// recorded runs the server, unless the folder has a recording of that.
func (in installation) recorded(ctx context.Context, program string, requests []request, folder string) (recording, error) {
	r := recording{stem: filepath.Join(folder, fmt.Sprintf("advise_%s_%016x", in.server, packed.HashKey(fmt.Append(nil, in, requests))))}
	if text, err := os.ReadFile(r.stem + ".rate"); !errors.Is(err, fs.ErrNotExist) {
		_, scanErr := fmt.Sscan(string(text), &r.hitRate)
		return r, errors.Join(err, scanErr)
	}
	hitRate, log, err := in.serve(ctx, program, requests)
	if r.hitRate = hitRate; err != nil {
		return r, err
	}
	if err := errors.Join(os.WriteFile(r.stem+".conf", []byte(in.config), 0o644), os.WriteFile(r.stem+".log", log, 0o644)); err != nil {
		return r, err
	}
	return r, os.WriteFile(r.stem+".rate", fmt.Append(nil, hitRate), 0o644)
}

// serve sends requests to a new server.
func (in installation) serve(ctx context.Context, program string, requests []request) (percent float64, log []byte, err error) {
	d, err := newDaemon()
	if err != nil {
		return 0, nil, err
	}
	defer func() { err = d.stop(err) }()
	server, err := d.install(ctx, program, in)
	if err != nil {
		return 0, nil, err
	}
	endLog, err := d.startLog(ctx, in.server)
	if err != nil {
		return 0, nil, err
	}
	hits, gets := 0, 0
	err = d.sendPaced(ctx, server, requests, func(r request, _ time.Time, hit bool) {
		if r.op == packed.Get {
			gets++
		}
		if hit {
			hits++
		}
	})
	log, logErr := endLog()
	return 100 * float64(hits) / float64(gets), log, errors.Join(err, logErr)
}

func printLoops(stdout io.Writer, loops []loop) error {
	table := tabwriter.NewWriter(stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "server\tbadly set\treal\tmodel\tchange\tpredicted\treal\terror\t")
	failures := 0
	for _, l := range loops {
		start := fmt.Sprintf("%s\t%s\t%.2f%%\t%.2f%%", l.server, l.summary, l.before, l.modelled)
		for _, a := range l.tried {
			note := ""
			if math.Abs(a.predicted-a.real) > adviceTolerance {
				failures++
				note = fmt.Sprint("over ", adviceTolerance)
			}
			fmt.Fprintf(table, "%s\t%s\t%.2f%%\t%.2f%%\t%+.2f\t%s\n", start, a.setting, a.predicted, a.real, a.predicted-a.real, note)
			start = "\t\t\t"
		}
		if !slices.ContainsFunc(l.tried, func(a attempt) bool { return a.setting == l.setting }) {
			failures++
			fmt.Fprintf(table, "%s\t%s\t\t\t\tnot advised\n", start, l.setting)
		}
	}
	if err := table.Flush(); err != nil || failures == 0 {
		return err
	}
	return fmt.Errorf("%d changes were not advised, or are too far from their predictions", failures)
}
