// Package serverconfig reads what decides the hit rate from the configuration of
// nginx, Varnish, Redis or memcached, and writes changes back as that server's lines.
//
// Configurations hold passwords. So only the settings of the cache are kept, and
// an error names a line but quotes no value other than such a setting's.
package serverconfig

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/spec"
	"github.com/hitcurve/hitcurve/internal/spec/serverspec"
)

// A Cache is a server's model at one size, with what it leaves out of its keys.
type Cache struct {
	Server   spec.Item
	Capacity int64 // 0 is no limit
	Dropped  Dropped
}

// Settings returns the model's settings.
func (c Cache) Settings() (serverspec.Settings, error) { return serverspec.Parse(c.Server.String()) }

// Value returns a parameter as it was given, or else its default.
func (c Cache) Value(param string) string {
	if at := slices.IndexFunc(c.Server.Args, func(a spec.Arg) bool { return a.Name == param }); at >= 0 {
		return c.Server.Args[at].Value
	}
	server, _ := serverspec.Find(c.Server.Name)
	if at := slices.IndexFunc(server.Params, func(p serverspec.Param) bool { return p.Name == param }); at >= 0 {
		return server.Params[at].Default
	}
	return ""
}

// With returns the cache with one parameter changed.
func (c Cache) With(param, value string) Cache {
	c.Server.Args = slices.DeleteFunc(slices.Clone(c.Server.Args), func(a spec.Arg) bool { return a.Name == param })
	c.Server.Args = append(c.Server.Args, spec.Arg{Name: param, Value: value})
	return c
}

// String spells the model as -p takes it.
func (c Cache) String() string {
	server, _ := serverspec.Find(c.Server.Name)
	if _, canonical, err := server.Choose(c.Server.Args); err == nil {
		return canonical
	}
	return c.Server.String()
}

// A Config is one cache of one server.
type Config struct {
	Cache
	// Zone is the cache's name, where it has one.
	Zone string
	// Logs are the server's access logs that have a format of their own.
	Logs     []Log
	Warnings []string
	// Files are those that were read.
	Files []string

	nginx *nginxCache // nil unless it was read from a configuration
	// storage is Varnish's -s up to its size.
	storage string
	// overruling holds the parameters that were put over the configured ones.
	overruling spec.Item
}

// A Log is an access_log directive.
type Log struct {
	Path string
	// Format is the log_format directive, as --log-format takes it.
	Format string
}

// Of stands for a configuration that is known only by its model.
func Of(server spec.Item, capacity int64) *Config {
	return &Config{Cache: Cache{Server: server, Capacity: capacity}}
}

// Override puts a model's parameters, and a size other than 0, over the configured ones.
func (c *Config) Override(server spec.Item, capacity int64) error {
	if forks := []string{"redis", "valkey"}; slices.Contains(forks, server.Name) && slices.Contains(forks, c.Server.Name) {
		c.Server.Name = server.Name
	}
	if server.Name != "" && server.Name != c.Server.Name {
		return fmt.Errorf("--server names %s, but the configuration is of %s; give one of them", server.Name, c.Server.Name)
	}
	c.overruling = server
	for _, arg := range server.Args {
		c.Cache = c.With(arg.Name, arg.Value)
	}
	canonical, err := spec.Parse(c.String()) // So that 60s and 1m are one value.
	if err == nil {
		c.Server, c.Capacity = canonical[0], cmp.Or(capacity, c.Capacity)
	}
	return err
}

// ErrZone is wrapped by the errors that --zone mends.
var ErrZone = errors.New("choose one with --zone")

// Read reads a configuration of any of the servers, and tells them apart by content.
// The path may be - for stdin, or itself a command line of varnishd. The zone may be
// empty if there is only one cache.
func Read(path, zone string, stdin io.Reader) (*Config, error) {
	var text string
	var err error
	switch {
	case path == "-":
		path = "standard input"
		text, err = readAll(path, stdin)
	case varnishCommand.MatchString(path):
		path, text = "the command line", path
	default:
		text, err = readText(path)
	}
	if err != nil {
		return nil, err
	}
	return Parse(path, text, zone)
}

var (
	nginxSign     = regexp.MustCompile(`(?m)^[^#\n]*\b(?:proxy|fastcgi|uwsgi|scgi)_cache(?:_path)?\s|^\s*(?:http|events|server)\s*\{|^# configuration file .*:$`)
	varnishSign   = regexp.MustCompile(`(?m)^[^#\n]*(?:\bvarnishd\b|-s\s*["']?(?:\w+=)?(?:malloc|file|default),|-p\s*(?:default_ttl|default_grace|nuke_limit|lru_interval)=)`)
	redisSign     = regexp.MustCompile(`(?im)^\s*(?:\d+[)#] )?"?(?:maxmemory[\w-]*|appendonly|requirepass|dbfilename|databases|protected-mode|daemonize|port|bind|include)(?:["\s]|$)`)
	memcachedSign = regexp.MustCompile(`(?m)^\s*(?:STAT )?maxbytes\s|^\s*(?:-[mfnIpdulo]|--memory-limit|CACHESIZE=)|^[^#\n]*\bmemcached(?:\s+-|-wrapper\s)`)
	vclSign       = regexp.MustCompile(`(?m)^\s*vcl\s+4\.\d\s*;`)
	statement     = regexp.MustCompile(`(?m)^\s*(?:include|user|worker_processes)\s[^#\n]*;`)
)

// Parse is Read for the text of a file. Includes are looked for beside its path.
func Parse(path, text, zone string) (*Config, error) {
	c := &Config{Files: []string{path}}
	var err error
	switch {
	case vclSign.MatchString(text):
		err = fmt.Errorf("%s is VCL, which does not hold the cache's size; give varnishd's command line or its unit file (systemctl cat varnish)", path)
	case nginxSign.MatchString(text) || statement.MatchString(text) && !strings.Contains(text, "maxmemory"):
		err = c.readNginx(path, text, zone)
	case redisSign.MatchString(text) || redisCommand.MatchString(text):
		err = c.readRedis(path, text)
	case varnishSign.MatchString(text):
		err = c.readVarnish(path, text, zone)
	case memcachedSign.MatchString(text):
		err = c.readMemcached(path, text)
	default:
		err = fmt.Errorf("%s is not a configuration of nginx, Varnish, Redis or memcached; give one of those, or name the cache with --server and -s", path)
	}
	if err == nil && zone != "" && c.Zone != zone {
		err = fmt.Errorf("%s has one cache, without a name; leave out --zone", path)
	}
	if err != nil {
		return nil, err
	}
	return c, nil
}

const (
	largestFile = 64 << 20
	// mostIncludes stops files that each include the next several times.
	mostIncludes = 100_000
)

func readText(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	return readAll(path, file)
}

func readAll(path string, file io.Reader) (string, error) {
	text, err := io.ReadAll(io.LimitReader(file, largestFile+1))
	if len(text) > largestFile {
		return "", fmt.Errorf("%s is over 64 MiB, too long for a configuration; give the log first, and the configuration after --config", path)
	}
	return strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(strings.TrimPrefix(string(text), "\ufeff")), err
}

// A place is a line of a file.
type place struct {
	file string
	line int
}

func (p place) String() string { return fmt.Sprintf("%s:%d", p.file, p.line) }

func (p place) errorf(format string, args ...any) error {
	return fmt.Errorf("%v: %w", p, fmt.Errorf(format, args...))
}

func (c *Config) warn(at place, format string, args ...any) {
	if warning := at.errorf(format, args...).Error(); !slices.Contains(c.Warnings, warning) {
		c.Warnings = append(c.Warnings, warning)
	}
}

// set gives the model a parameter, and names the line if the model refuses it.
func (c *Config) set(at place, param, value string) error {
	c.Cache = c.With(param, value)
	server, _ := serverspec.Find(c.Server.Name)
	if _, _, err := server.Choose(c.Server.Args); err != nil {
		return at.errorf("%w", err)
	}
	return nil
}

// An includer follows include directives.
type includer struct {
	config *Config
	folder string
	// dump holds the files of nginx -T, which then stand in for the disk.
	dump     map[string]string
	open     []string
	included int
}

// include visits the files that a pattern names.
func (in *includer) include(at place, pattern string, visit func(path, text string) error) error {
	if !filepath.IsAbs(pattern) {
		pattern = filepath.Join(in.folder, pattern)
	}
	for _, path := range in.matches(pattern) {
		text, dumped := in.dump[path]
		if !dumped {
			err := os.ErrNotExist
			if in.dump == nil {
				text, err = readText(path)
			}
			if err != nil {
				reason := "cannot be read"
				if errors.Is(err, os.ErrNotExist) {
					reason = "is missing"
				}
				in.config.warn(at, "the included file %s %s, so any settings in it are not known", path, reason)
				continue
			}
			in.config.Files = append(in.config.Files, path)
		}
		if err := in.enter(at, path, func() error { return visit(path, text) }); err != nil {
			return err
		}
	}
	return nil
}

func (in *includer) enter(at place, path string, visit func() error) error {
	resolved := filepath.Clean(path)
	if target, err := filepath.EvalSymlinks(path); err == nil && in.dump == nil {
		resolved, _ = filepath.Abs(target) // Without it a cycle is found one turn later.
	}
	if slices.Contains(in.open, resolved) {
		return at.errorf("the includes form a cycle, since %s is already being read; remove this one", path)
	}
	if in.included++; in.included > mostIncludes {
		return at.errorf("more than %d files are included; give only the file with the cache", mostIncludes)
	}
	in.open = append(in.open, resolved)
	defer func() { in.open = in.open[:len(in.open)-1] }()
	return visit()
}

func (in *includer) matches(pattern string) (paths []string) {
	if !strings.ContainsAny(pattern, "*?[") {
		return []string{filepath.Clean(pattern)}
	}
	if in.dump == nil {
		paths, _ = filepath.Glob(pattern) // A bad pattern matches nothing.
	}
	for path := range in.dump {
		if matched, _ := filepath.Match(pattern, path); matched {
			paths = append(paths, path)
		}
	}
	slices.Sort(paths)
	return slices.DeleteFunc(paths, func(path string) bool { return strings.HasPrefix(filepath.Base(path), ".") })
}

// chooseZone returns the index of the wanted name, or of the only one.
func chooseZone(path, wanted string, names []string) (int, error) {
	switch at := slices.Index(names, wanted); {
	case wanted == "" && len(names) == 1:
		return 0, nil
	case wanted == "":
		return 0, fmt.Errorf("%s has %d caches (%s); %w", path, len(names), strings.Join(names, ", "), ErrZone)
	case at < 0:
		return 0, fmt.Errorf("%s has no cache named %q, only %s; %w", path, wanted, strings.Join(names, ", "), ErrZone)
	default:
		return at, nil
	}
}
