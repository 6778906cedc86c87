package cli

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/hitcurve/hitcurve/internal/input/textfile"
	"github.com/hitcurve/hitcurve/internal/live/fetch"
	"github.com/hitcurve/hitcurve/internal/units"
	"github.com/hitcurve/hitcurve/internal/version"
)

type fetchCall struct {
	options fetch.Options
	output  string
	verbose bool
}

func newFetchCommand() *cobra.Command {
	call := &fetchCall{options: fetch.Options{Timeout: 30 * time.Second, MaxWait: time.Minute, MaxSize: 256 << 20}}
	cmd := &cobra.Command{
		Use:   "fetch URLS",
		Short: "Fetch a list of pages once, and record their sizes in a catalog",
		Long: `Fetch each page of a list once, and write a catalog of url,size,fetch_ms for
"hitcurve gen --catalog".

URLS is a file with one URL a line or a table with a url column; - is standard
input. A URL without a scheme gets http://. The size is that of the decoded body,
after redirects. URLs that fail are reported by cause and left out.

Pages that the catalog already holds are not fetched again, so after a failure or
Ctrl-C the same command fetches only what is missing.`,
		Example: `  hitcurve fetch urls.txt -o url_size.csv
  hitcurve fetch urls.txt --per-host 1 --timeout 2m
  hitcurve gen zipf --catalog url_size.csv -o pages.hct`,
		Args: needs("one file of URLs", 1),
		RunE: func(cmd *cobra.Command, args []string) error { return call.run(cmd, args[0]) },
	}
	flags, o := cmd.Flags(), &call.options
	flags.StringVarP(&call.output, "output", "o", "url_size.csv", "catalog `file` to write or add to, or - for standard output")
	flags.IntVarP(&o.Jobs, "jobs", "j", 16, "requests at once")
	flags.IntVar(&o.PerHost, "per-host", 2, "requests at once to one host")
	flags.IntVar(&o.Retries, "retries", 2, "further attempts after a time-out, a broken connection or a busy server")
	flags.Var(parsed(&o.Timeout, units.ParseDuration, "time", "30s"), "timeout", "limit on one request, with its body")
	flags.Var(parsed(&o.MaxWait, units.ParseDuration, "time", "1m"), "max-wait", "longest pause before a retry; a host that asks for longer is left alone")
	flags.Var(parsed(&o.MaxSize, units.ParseBytes, "size", "256MiB"), "max-size", "largest body, once decoded")
	flags.StringVar(&o.UserAgent, "user-agent", "hitcurve/"+version.String(), "`name` to give servers")
	flags.BoolVarP(&call.verbose, "verbose", "v", false, "list every URL that failed")
	return cmd
}

func (c *fetchCall) check() error {
	switch o := c.options; {
	case o.Jobs < 1 || o.Jobs > 10_000:
		return fmt.Errorf("--jobs is %d; give a number from 1 to 10000", o.Jobs)
	case o.PerHost < 1:
		return fmt.Errorf("--per-host is %d; give 1 or more", o.PerHost)
	case o.Retries < 0:
		return fmt.Errorf("--retries is %d; give 0 or more", o.Retries)
	case o.Timeout == 0:
		return errors.New("--timeout is 0, which no request can meet; give a time such as 30s")
	case o.MaxSize == 0:
		return errors.New("--max-size is 0, which no page can meet; give a size such as 10MiB")
	case c.output == "":
		return errors.New("-o is empty; name a file such as url_size.csv")
	case slices.Contains([]string{".gz", ".zst", ".xz", ".bz2", ".xlsx", ".hct"}, strings.ToLower(filepath.Ext(c.output))):
		return fmt.Errorf("-o is %s, but a catalog is written as plain CSV; end its name in .csv", c.output)
	}
	return nil
}

func (c *fetchCall) run(cmd *cobra.Command, path string) error {
	if err := c.check(); err != nil {
		return usageError{err}
	}
	list, err := readURLList(cmd, path)
	if err != nil {
		return err
	}
	for _, warning := range list.Warnings {
		warn(cmd, warning)
	}
	catalog, name, out := fetch.StreamCatalog(cmd.OutOrStdout()), "standard output", cmd.ErrOrStderr()
	if c.output != "-" && c.output != "/dev/stdout" {
		if catalog, err = fetch.OpenCatalog(c.output); err != nil {
			return err
		}
		if catalog.Warning != "" {
			warn(cmd, catalog.Warning)
		}
		name, out = c.output, cmd.OutOrStdout()
	}
	defer catalog.Close()

	bar := newProgress(cmd, "fetching")
	c.options.Progress = bar.update
	summary, err := fetch.Run(cmd.Context(), list, catalog, c.options)
	bar.clear()
	listed := 5
	if c.verbose {
		listed = math.MaxInt
	}
	for _, paragraph := range fetch.DescribeFailures(summary.Failures, listed) {
		warn(cmd, paragraph)
	}
	fetched := units.Counted(summary.Fetched, "page")
	switch {
	case errors.Is(err, context.Canceled):
		return fmt.Errorf("interrupted, with %s added to %s; the same command fetches the rest", fetched, name)
	case err != nil:
		return err
	case summary.Fetched+summary.Known == 0:
		return fmt.Errorf("every URL failed, so nothing was written to %s", name)
	}
	fmt.Fprintf(out, "%s: %s fetched, %s already there, %s failed\n", name, fetched, units.Count(summary.Known), units.Count(int64(len(summary.Failures))))
	return nil
}

func readURLList(cmd *cobra.Command, path string) (*fetch.List, error) {
	var file *textfile.File
	var err error
	if path == "-" {
		path = "standard input"
		file, err = textfile.OpenStream(cmd.Context(), cmd.InOrStdin())
	} else {
		file, err = textfile.Open(cmd.Context(), path)
	}
	if err != nil && strings.Contains(path, "://") {
		return nil, usageError{fmt.Errorf("%s is a URL, and fetch takes a file that lists them; write it in one, or give - and pipe it in", path)}
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	defer file.Close()
	text, err := file.ReadText()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return fetch.ParseList(path, string(text))
}
