package serverconfig

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/hitcurve/hitcurve/internal/spec"
)

// An nginxCache is one cache path, and the locations that use it.
type nginxCache struct {
	// module is proxy, fastcgi, uwsgi or scgi, whose caches work alike.
	module string
	zone   string
	// The directives that the model follows. All but the path may be nil.
	path, valid, minUses, key *directive
	// written is the cache as its path gives it.
	written Cache
	servers []*Location
	users   []scope               // of the locations that use the cache
	maps    map[string]*directive // by the variable that each sets
}

// A scope holds the directives in force, by name. A block inherits those that it does not give.
type scope map[string][]*directive

func (s scope) within(block []*directive) scope {
	own := scope{}
	for _, d := range block {
		own[d.name()] = append(own[d.name()], d)
	}
	inner := scope{}
	maps.Copy(inner, s)
	maps.Copy(inner, own)
	return inner
}

func (s scope) first(name string) *directive {
	if len(s[name]) == 0 {
		return nil
	}
	return s[name][0]
}

// walk visits each directive with the scope inside it.
func walk(block []*directive, outer scope, visit func(*directive, scope)) {
	for _, d := range block {
		switch d.name() {
		case "stream", "mail":
		case "http", "server", "location":
			inner := outer.within(d.block)
			visit(d, inner)
			walk(d.block, inner, visit)
		default:
			visit(d, outer)
		}
	}
}

var cacheModules = []string{"proxy", "fastcgi", "uwsgi", "scgi"}

func (c *Config) readNginx(path, text, zone string) error {
	top, err := c.parseNginx(path, text)
	if err != nil {
		return err
	}
	n := &nginxCache{maps: map[string]*directive{}}
	var paths []*directive
	var zones []string
	formats, outermost := map[string]*directive{}, scope{}.within(top)
	walk(top, outermost, func(d *directive, _ scope) {
		switch module, rest, _ := strings.Cut(d.name(), "_"); {
		case rest == "cache_path" && slices.Contains(cacheModules, module):
			name, _, _ := strings.Cut(d.option("keys_zone"), ":")
			paths, zones = append(paths, d), append(zones, name)
		case d.name() == "log_format":
			formats[d.arg(1)] = d
		case d.name() == "map":
			n.maps[strings.TrimPrefix(d.arg(2), "$")] = d
		}
	})
	if len(paths) == 0 {
		return fmt.Errorf("%s has no proxy_cache_path%s; give the main configuration or the output of nginx -T, or use --server nginx with -s",
			path, strings.Join(append([]string{""}, c.Warnings[:min(len(c.Warnings), 3)]...), "; "))
	}
	chosen, err := chooseZone(path, zone, zones)
	if err != nil {
		return err
	}
	n.path, n.zone = paths[chosen], zones[chosen]
	n.module, _, _ = strings.Cut(n.path.name(), "_")
	c.Server.Name, c.Zone, c.nginx = "nginx", n.zone, n
	if err := c.readCachePath(n.path); err != nil {
		return err
	}
	n.written = c.Cache
	var users []scope
	walk(top, outermost, func(d *directive, s scope) {
		if d.name() == "server" && d.block != nil {
			n.servers = append(n.servers, n.newLocation(d, s))
		}
		if d.name() == "location" && n.uses(s) && passes(d.block, n.module) {
			users = append(users, s)
		}
	})
	if len(users) == 0 {
		c.warn(n.path.place, "no location is seen to use %s, so every request is taken to go through it", n.zone)
		n.servers, users = nil, []scope{outermost}
		walk(top, outermost, func(d *directive, s scope) {
			if d.name() == "http" || d.block != nil && n.uses(s) {
				users[0] = s
			}
		})
	}
	n.users = users
	c.readLogs(users, formats)
	return c.readLocations(users)
}

// option returns the value of a name=value argument.
func (d *directive) option(name string) string {
	for _, w := range d.words[1:] {
		if value, found := strings.CutPrefix(w.text, name+"="); found {
			return value
		}
	}
	return ""
}

func (n *nginxCache) uses(s scope) bool {
	name := s.first(n.module + "_cache").arg(1)
	return name == n.zone || strings.Contains(name, "$")
}

// passes reports whether a location hands requests to an origin, itself or in an if.
func passes(block []*directive, module string) bool {
	return slices.ContainsFunc(block, func(d *directive) bool {
		return d.name() == module+"_pass" || d.name() == "if" && passes(d.block, module)
	})
}

func (c *Config) readCachePath(d *directive) (err error) {
	if !strings.Contains(d.option("keys_zone"), ":") {
		return d.errorf("%s needs keys_zone=name:size; add it", d.name())
	}
	for _, w := range d.words[2:] {
		switch name, value, isOption := strings.Cut(w.text, "="); {
		case !isOption:
			err = d.errorf(`%s has an argument that is not name=value; is a ";" missing?`, d.name())
		case name == "keys_zone":
			_, size, _ := strings.Cut(value, ":")
			err = c.setSize(d.place, name, "keys-zone", size)
		case name == "max_size":
			c.Capacity, err = parseSize(d.place, name, value)
		case name == "inactive":
			err = c.setTime(d.place, name, "inactive", value)
		case name == "manager_files":
			err = c.setNumber(d.place, name, "manager-files", value)
		case name == "manager_sleep":
			err = c.setTime(d.place, name, "manager-sleep", value)
		case name == "min_free":
			c.warn(d.place, "min_free is not modelled; if the disk is that full, give the room that the cache really has with -s")
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *Config) readLogs(users []scope, formats map[string]*directive) {
	for _, s := range users {
		for _, d := range s["access_log"] {
			if format := formats[d.arg(2)]; format != nil {
				if log := (Log{d.arg(1), format.spell()}); !slices.Contains(c.Logs, log) {
					c.Logs = append(c.Logs, log)
				}
			}
		}
	}
	if len(c.Logs) == 0 { // The access_log may be in a file that was not given.
		for _, name := range slices.Sorted(maps.Keys(formats)) {
			c.Logs = append(c.Logs, Log{Format: formats[name].spell()})
		}
	}
}

func (d *directive) spellings() (words []string) {
	for _, w := range d.words {
		words = append(words, w.spelled)
	}
	return words
}

func (d *directive) spell() string { return strings.Join(d.spellings(), " ") + ";" }

// validFor returns the directive that says how long a 200 is fresh, and that time.
func (n *nginxCache) validFor(s scope) (*directive, time.Duration, error) {
	for _, d := range s[n.module+"_cache_valid"] {
		last := len(d.words) - 1
		valid, err := parseTime(d.place, d.name(), d.arg(max(last, 1)))
		if err != nil {
			return nil, 0, err
		}
		if last == 1 || slices.ContainsFunc(d.words[1:last], func(w word) bool { return w.text == "200" || w.text == "any" }) {
			return d, valid.Truncate(time.Second), nil
		}
	}
	return nil, 0, nil
}

// readLocations checks the settings of every location, and follows the first until [Config.Follow] picks another.
func (c *Config) readLocations(users []scope) error {
	n := c.nginx
	for _, s := range slices.Backward(users) {
		if err := c.follow(s); err != nil {
			return err
		}
		c.checkKey()
	}
	for _, s := range users {
		name := n.module + "_cache_min_uses"
		if own, first := s.first(name), users[0].first(name); own.arg(1) != first.arg(1) {
			c.warn(cmp.Or(own, first).place, "the locations differ in %s, and the model gives one location's to all", name)
		}
		if d := s.first(n.module + "_buffering"); d.arg(1) == "off" {
			c.warn(d.place, "with %s off, nginx stores nothing; turn it on where answers are to be cached", d.name())
		}
		if d := s.first("slice"); d != nil && d.arg(1) != "0" {
			c.warn(d.place, "slice is not modelled; the model stores whole objects")
		}
	}
	return nil
}

// follow gives the model the settings of one location. The others keep their own validity: see [Config.Route].
func (c *Config) follow(s scope) (err error) {
	n := c.nginx
	var valid time.Duration
	if n.valid, valid, err = n.validFor(s); err != nil {
		return err
	}
	c.Server.Args = slices.DeleteFunc(slices.Clone(c.Server.Args), func(a spec.Arg) bool { return a.Name == "valid" || a.Name == "min-uses" })
	if valid > 0 {
		c.Cache = c.With("valid", SpellTime(valid))
	}
	if n.minUses, n.key = s.first(n.module+"_cache_min_uses"), s.first(n.module+"_cache_key"); n.minUses == nil {
		return nil
	}
	return c.setNumber(n.minUses.place, n.minUses.name(), "min-uses", n.minUses.arg(1))
}

// Follow makes a location the one whose settings the model has, and that changes are written for.
func (c *Config) Follow(l *Location) error {
	if err := c.follow(l.scope); err != nil {
		return err
	}
	return c.Override(c.overruling, 0)
}
