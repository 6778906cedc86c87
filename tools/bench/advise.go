package main

import "context"

// adviseJobs time advise beside the default replay of the same log. The second log
// has cache statuses, which advise must first square its model with.
func adviseJobs() []job {
	return []job{
		{"advise", consultation{"access.log", "nginx:valid=1h"}.run},
		{"advise-statuses", consultation{cacheLog, "varnish"}.run},
	}
}

type consultation struct{ log, server string }

func (c consultation) run(ctx context.Context, b *bench) (row, error) {
	path, err := b.logPath(c.log)
	if err != nil {
		return row{}, err
	}
	advise, replay, err := b.pair(ctx,
		[]string{b.hitcurve, "advise", path, "--server", c.server, "-s", "1GiB", "-o", "out"}, []string{b.hitcurve, "replay", path, "-o", "out"})
	if err != nil {
		return row{}, err
	}
	cost := advise.seconds / replay.seconds
	return row{
		"`advise " + c.log + " --server " + c.server + " -s 1GiB -o out`", advise.String(), "`replay -o out`: " + replay.String(),
		times(cost) + " the time", "at most 2×", cost <= 2, "",
	}, nil
}
