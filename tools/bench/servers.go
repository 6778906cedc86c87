package main

import (
	"context"
	"strings"
)

// A server is a model as -p takes it. It is timed beside lru, in the job that the policies have.
type server string

var servers = []server{"nginx", "varnish", "redis:policy=allkeys-lru", "memcached"}

func (s server) name() string {
	name, _, _ := strings.Cut(string(s), ":")
	return name
}

func (s server) run(ctx context.Context, b *bench) (row, error) {
	path, err := b.path(ctx, timedOracleTrace)
	if err != nil {
		return row{}, err
	}
	model, lru, err := b.pair(ctx, b.replay(path, string(s), sweepSizes), b.replay(path, "lru", sweepSizes))
	if err != nil {
		return row{}, err
	}
	cost := model.seconds / lru.seconds
	return row{"`" + string(s) + "` at 4 sizes", model.String(), "lru: " + lru.String(), times(cost) + " the time", "at most 3×", cost <= 3, ""}, nil
}
