// Package fetch turns a list of URLs into a catalog: it fetches each page once,
// politely, and records its size and how long it took.
package fetch

import (
	"cmp"
	"context"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"
)

// Options bound the load on servers and the time spent on each page.
type Options struct {
	Jobs    int // requests at once
	PerHost int // requests at once to one host
	Retries int
	Timeout time.Duration // for one request, with its body
	MaxWait time.Duration // the longest pause before a retry
	MaxSize int64         // of a decoded body
	// UserAgent names this program to servers.
	UserAgent string
	// Progress, if set, is told of each page that is done or has failed.
	Progress func(done, total int64)
}

// A Summary says what became of a list's URLs.
type Summary struct {
	Fetched int64
	// Known counts those that the catalog had already.
	Known    int64
	Failures []Failure // in the list's order
}

// An outcome belongs to the list's page with that index.
type outcome struct {
	index int
	measurement
	err error
}

// Run adds to a catalog the pages of a list that it lacks, and saves as it goes.
// When ctx ends it saves what it has, and returns ctx's error.
func Run(ctx context.Context, list *List, catalog *Catalog, options Options) (Summary, error) {
	var missing []int
	for i, page := range list.pages {
		if !catalog.has(page) {
			missing = append(missing, i)
		}
	}
	fetching, stop := context.WithCancel(ctx)
	defer stop()
	arriving := make(chan outcome, len(missing)) // Saving holds up no request.
	go measureAll(fetching, list, missing, options, arriving)

	outcomes := make([]*outcome, len(list.pages))
	var (
		done    int64
		saveDue <-chan time.Time
		pause   time.Duration
	)
	for {
		select {
		case o, more := <-arriving:
			if !more {
				return summarise(list, outcomes, len(missing)), cmp.Or(catalog.save(list.pages, outcomes), ctx.Err())
			}
			outcomes[o.index] = &o
			if saveDue == nil && o.err == nil {
				saveDue = time.After(pause)
			}
			if done++; options.Progress != nil {
				options.Progress(done, int64(len(missing)))
			}
		case <-saveDue:
			start := time.Now()
			if err := catalog.checkpoint(list.pages, outcomes); err != nil {
				return Summary{}, err
			}
			// However long the file grows, saving takes a twentieth of the time.
			saveDue, pause = nil, 20*time.Since(start)
		}
	}
}

func summarise(list *List, outcomes []*outcome, missing int) Summary {
	summary := Summary{Known: int64(len(list.pages) - missing), Failures: slices.Clone(list.invalid)}
	for i, o := range outcomes {
		switch {
		case o == nil:
		case o.err == nil:
			summary.Fetched++
		default:
			summary.Failures = append(summary.Failures, Failure{list.pages[i].text, o.err.Error()})
		}
	}
	return summary
}

// lanesPerJob leaves lanes for other hosts while some wait to retry.
const lanesPerJob = 16

// measureAll gives each host its own queue, so that a slow host holds up no other.
func measureAll(ctx context.Context, list *List, indexes []int, options Options, outcomes chan<- outcome) {
	defer close(outcomes)
	client := newClient(options)
	defer client.transport.CloseIdleConnections()

	var hosts []string
	queues := map[string][]int{}
	for _, i := range indexes {
		name := host(list.pages[i].url)
		if queues[name] == nil {
			hosts = append(hosts, name)
		}
		queues[name] = append(queues[name], i)
	}
	var lanes errgroup.Group
	lanes.SetLimit(lanesPerJob * options.Jobs)
	for _, name := range hosts {
		queue := make(chan int, len(queues[name]))
		for _, i := range queues[name] {
			queue <- i
		}
		close(queue)
		for range min(options.PerHost, options.Jobs, cap(queue)) {
			lanes.Go(func() error {
				for i := range queue {
					measured, err := client.measure(ctx, list.pages[i].url)
					if err != nil && ctx.Err() != nil {
						break
					}
					outcomes <- outcome{i, measured, err}
				}
				return nil
			})
		}
	}
	_ = lanes.Wait() // Errors travel as outcomes.
}
