// Package serverspec defines the settings of the cache servers that can stand
// wherever a policy does, as in nginx:inactive=7s. Package policy parses them,
// package servers models them, and the command line lists them.
package serverspec

import (
	"fmt"
	"slices"

	"github.com/hitcurve/hitcurve/internal/spec"
)

// A Server is a program whose cache is modelled.
type Server struct {
	Name    string
	Summary string
	Size    string // the server's own name for its capacity
	Params  []Param
}

// A Param is one of a server's settings.
type Param struct {
	Name    string
	Default string
	Summary string // starts with the server's own name for it, where that differs
	set     setter
}

// A setter reads a value into the settings, and returns its canonical spelling.
type setter func(s *Settings, text string) (string, error)

// Settings describe one server. Only the part that its name selects is filled in.
type Settings struct {
	Name string
	// KeyLength stands for the length of every key, if OwnKeyLength is set.
	KeyLength    int64
	OwnKeyLength bool
	Nginx        Nginx
	Varnish      Varnish
	Redis        Redis // also of Valkey
	Memcached    Memcached
}

// All lists the servers.
var All = []Server{nginx, varnish, redis, valkey, memcached}

// Find returns the server of this name.
func Find(name string) (Server, bool) {
	at := slices.IndexFunc(All, func(s Server) bool { return s.Name == name })
	if at < 0 {
		return Server{}, false
	}
	return All[at], true
}

// Names returns the names of all servers.
func Names() []string {
	var names []string
	for _, server := range All {
		names = append(names, server.Name)
	}
	return names
}

// Parse reads one server with one value for each parameter given.
func Parse(text string) (Settings, error) {
	items, err := spec.Parse(text)
	if err != nil {
		return Settings{}, err
	}
	if len(items) != 1 {
		return Settings{}, fmt.Errorf("%q stands for %d caches; give one server, with one value for each parameter", text, len(items))
	}
	server, ok := Find(items[0].Name)
	if !ok {
		return Settings{}, spec.Unknown("server", items[0].Name, Names())
	}
	settings, _, err := server.Choose(items[0].Args)
	return settings, err
}

// Choose applies the given parameters over the defaults. It also returns their
// canonical spelling, in which the order of typing makes no difference.
func (s Server) Choose(given []spec.Arg) (Settings, string, error) {
	var names []string
	for _, param := range s.Params {
		names = append(names, param.Name)
	}
	for _, arg := range given {
		if !slices.Contains(names, arg.Name) {
			return Settings{}, "", spec.Unknown("parameter", arg.Name, names)
		}
	}
	settings, canonical := Settings{Name: s.Name}, spec.Item{Name: s.Name}
	for _, param := range s.Params {
		text := param.Default
		at := slices.IndexFunc(given, func(arg spec.Arg) bool { return arg.Name == param.Name })
		if at >= 0 {
			text = given[at].Value
		}
		value, err := param.set(&settings, text)
		if err != nil {
			return Settings{}, "", fmt.Errorf("%s=%s: %w (%s; default %s)", param.Name, text, err, param.Summary, param.Default)
		}
		if at >= 0 {
			canonical.Args = append(canonical.Args, spec.Arg{Name: param.Name, Value: value})
		}
	}
	return settings, canonical.String(), nil
}

// IsRedis reports whether the server is Redis or its fork.
func (s Settings) IsRedis() bool { return s.Name == redis.Name || s.Name == valkey.Name }

// Randomised reports whether results depend on a seed.
func (s Settings) Randomised() bool { return s.IsRedis() && s.Redis.Order != NoEviction }

// NeedsTimes reports whether the server looks at the clock even when nothing has a TTL.
func (s Settings) NeedsTimes() bool {
	return !s.IsRedis() || s.Redis.Order == ByLRU || s.Redis.Order == ByLFU
}

// Smallest returns the least capacity with which the server starts, and the reason.
func (s Settings) Smallest() (capacity int64, reason string) {
	switch s.Name {
	case varnish.Name:
		return 1 << 20, "Varnish does not start with less than 1MiB of -s malloc"
	case memcached.Name:
		return 2 * s.Memcached.MaxItem, "memcached does not start unless -m is at least twice max-item (-I)"
	}
	return 1, ""
}

// Roomy returns a round capacity that should hold objects of a total size, with
// what the server adds to them. It is where sweeps and searches end.
func (s Settings) Roomy(footprint, objects int64) int64 {
	const mebibyte, key = 1 << 20, 100
	bytes, count := float64(footprint), float64(objects)
	switch s.Name {
	case nginx.Name:
		bytes += count * float64(s.Nginx.Block+s.Nginx.Headers+350+key)
	case varnish.Name:
		bytes += count * float64(s.Varnish.Headers+128)
	case memcached.Name: // Each class may leave most of a page empty.
		bytes = min(s.Memcached.Factor, 4)*(bytes+count*float64(s.Memcached.MinSize+key)) + 63*mebibyte
	default:
		bytes = 1.25*(bytes+count*2*key) + float64(max(s.Redis.Baseline, mebibyte))
	}
	return (int64(min(bytes, 1<<62))/mebibyte + 1) * mebibyte
}
