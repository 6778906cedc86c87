package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/spec/serverspec"
)

// A keyValueStore is spoken to without a client library, whose greeting Redis
// would charge to maxmemory.
type keyValueStore interface {
	get(key string) (found bool, err error)
	set(r request) error
	remove(key string) error
}

// cacheAside stores what it did not find.
type cacheAside struct{ keyValueStore }

func (c cacheAside) send(r request) (bool, error) {
	switch r.op {
	case packed.Set:
		return false, c.set(r)
	case packed.Delete:
		return false, c.remove(r.key)
	}
	if found, err := c.get(r.key); found || err != nil {
		return found, err
	}
	return false, c.set(r)
}

// exchange sends a command, and returns the first line of the answer if it starts in an expected way.
func (d *daemon) exchange(command []byte, expected ...string) (string, error) {
	if _, err := d.connection.Write(command); err != nil {
		return "", err
	}
	line, err := d.answers.ReadString('\n')
	if err == nil && !slices.ContainsFunc(expected, func(start string) bool { return strings.HasPrefix(line, start) }) {
		err = fmt.Errorf("the server answered %q", line)
	}
	return strings.TrimSpace(line), err
}

// skip reads past a value of a length, and past the bytes that follow it.
func (d *daemon) skip(length string, following int) error {
	size, err := strconv.Atoi(length)
	if err == nil {
		_, err = d.answers.Discard(size + following)
	}
	return err
}

func (d *daemon) startRedis(ctx context.Context, program string, s serverspec.Redis, capacity int64) (client, error) {
	policy := "noeviction"
	if order, evicts := map[serverspec.Order]string{serverspec.ByLRU: "lru", serverspec.ByLFU: "lfu", serverspec.ByChance: "random", serverspec.ByTTL: "ttl"}[s.Order]; evicts {
		policy = map[bool]string{false: "allkeys-", true: "volatile-"}[s.Volatile] + order
	}
	err := d.run(ctx, program, "--port", "0", "--unixsocket", d.socket(), "--save", "",
		"--maxmemory", fmt.Sprint(capacity), "--maxmemory-policy", policy, "--maxmemory-samples", fmt.Sprint(s.Samples),
		"--lfu-log-factor", fmt.Sprint(s.LFULogFactor), "--lfu-decay-time", fmt.Sprint(s.LFUDecayTime))
	r := redisStore{d}
	if err == nil && s.OwnBaseline {
		err = r.raiseBaseline(s.Baseline)
	}
	return cacheAside{r}, err
}

type redisStore struct{ *daemon }

func redisCommand(words ...string) []byte {
	command := fmt.Appendf(nil, "*%d\r\n", len(words))
	for _, word := range words {
		command = fmt.Appendf(command, "$%d\r\n%s\r\n", len(word), word)
	}
	return command
}

func (r redisStore) get(key string) (bool, error) {
	line, err := r.exchange(redisCommand("GET", key), "$")
	if err != nil || line == "$-1" {
		return false, err
	}
	return true, r.skip(line[1:], len("\r\n"))
}

func (r redisStore) set(q request) error {
	words := []string{"SET", q.key, string(appendFiller(nil, q.size))}
	if q.ttl > 0 {
		words = append(words, "PX", fmt.Sprint(q.ttl.Milliseconds()))
	}
	_, err := r.exchange(redisCommand(words...), "+OK", "-OOM")
	return err
}

func (r redisStore) remove(key string) error {
	_, err := r.exchange(redisCommand("DEL", key), ":")
	return err
}

// raiseBaseline loads scripts, which are never evicted, until the heap without keys has a size.
func (r redisStore) raiseBaseline(bytes int64) error {
	if _, err := r.get("none"); err != nil {
		return err
	}
	if err := r.set(request{key: "none", size: 1}); err != nil {
		return err
	}
	for script := 0; ; script++ {
		line, err := r.exchange(redisCommand("INFO", "memory"), "$")
		if err != nil {
			return err
		}
		var used int64
		const heading = "# Memory\r\nused_memory:"
		if start, err := r.answers.Peek(len(heading) + 20); err != nil {
			return err
		} else if _, err := fmt.Sscan(string(start[len(heading):]), &used); err != nil {
			return err
		}
		if err := r.skip(line[1:], len("\r\n")); err != nil || used >= bytes {
			return err
		}
		if line, err = r.exchange(redisCommand("SCRIPT", "LOAD", fmt.Sprintf("return %d --%s", script, filler[:4000])), "$"); err != nil {
			return err
		}
		if err := r.skip(line[1:], len("\r\n")); err != nil {
			return err
		}
	}
}

func (d *daemon) startMemcached(ctx context.Context, program string, s serverspec.Memcached, capacity int64) (client, error) {
	args := []string{"-s", d.socket(), "-t", "1", "-m", fmt.Sprint(capacity / mebibyte),
		"-f", fmt.Sprint(s.Factor), "-n", fmt.Sprint(s.MinSize), "-I", fmt.Sprint(s.MaxItem)}
	if !s.Automove {
		args = append(args, "-o", "slab_automove=0")
	}
	if os.Geteuid() == 0 {
		args = append(args, "-u", "root")
	}
	return cacheAside{memcachedStore{d}}, d.run(ctx, program, args...)
}

type memcachedStore struct{ *daemon }

func (m memcachedStore) get(key string) (bool, error) {
	line, err := m.exchange([]byte("get "+key+"\r\n"), "VALUE ", "END")
	if err != nil || line == "END" {
		return false, err
	}
	return true, m.skip(line[strings.LastIndexByte(line, ' ')+1:], len("\r\nEND\r\n"))
}

func (m memcachedStore) set(r request) error {
	command := fmt.Appendf(nil, "set %s 0 %d %d\r\n", r.key, r.ttl/time.Second, r.size)
	const chainFailed = "SERVER_ERROR Out of memory during read"
	line, err := m.exchange(append(appendFiller(command, r.size), "\r\n"...), "STORED", "SERVER_ERROR object too large", "SERVER_ERROR out of memory", chainFailed)
	if line == chainFailed || errors.Is(err, syscall.EPIPE) { // memcached then hangs up.
		return m.connect()
	}
	return err
}

func (m memcachedStore) remove(key string) error {
	_, err := m.exchange([]byte("delete "+key+"\r\n"), "DELETED", "NOT_FOUND")
	return err
}
