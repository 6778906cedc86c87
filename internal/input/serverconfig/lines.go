package serverconfig

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/spec/serverspec"
	"github.com/hitcurve/hitcurve/internal/units"
)

// Size and Key stand for the two settings that are no parameters of a model.
const (
	Size = "size"
	Key  = "key"
)

// SettingName returns the server's own name for a parameter, for Size or for Key.
func (c *Config) SettingName(param string) string {
	server, _ := serverspec.Find(c.Server.Name)
	switch {
	case param == Size:
		return server.Size
	case server.Name == "nginx" && (param == "min-uses" || param == "valid" || param == Key):
		return c.nginxOrDefault().module + "_cache_" + strings.ReplaceAll(param, "-", "_")
	case server.Name == "nginx":
		return strings.ReplaceAll(param, "-", "_")
	case server.Name == "varnish":
		return cmp.Or(varnishParams[param], "vcl_recv")
	case server.Name == "memcached":
		return map[string]string{"factor": "-f", "min-size": "-n", "max-item": "-I", "automove": "slab_automove"}[param]
	}
	return redisParams[param]
}

// CanDrop reports whether lines can be written that leave query parameters out of the key.
func (c *Config) CanDrop() bool {
	return c.Server.Name == "varnish" || c.Server.Name == "nginx" && holdsWholeURL(c.nginxOrDefault().key)
}

// SharesKey reports whether a change to the key reaches a location.
func (c *Config) SharesKey(l *Location) bool {
	return l.scope.first(c.nginx.module+"_cache_key").arg(1) == c.nginx.key.arg(1)
}

// Changed lists the parameters, Size and Key, in which another cache differs.
func (c Cache) Changed(to Cache) (params []string) {
	server, _ := serverspec.Find(c.Server.Name)
	for _, p := range server.Params {
		if c.Value(p.Name) != to.Value(p.Name) {
			params = append(params, p.Name)
		}
	}
	if c.Capacity != to.Capacity {
		params = append(params, Size)
	}
	if !slices.Equal(c.Dropped.Names, to.Dropped.Names) {
		params = append(params, Key)
	}
	return params
}

// A Patch is lines to paste, and a sentence that says where.
type Patch struct{ Lines, Where string }

// Patch returns what turns the configured cache into another. The log's number of
// objects sizes nginx's keys_zone, if the model was given none.
func (c *Config) Patch(to Cache, objects int64) Patch {
	changed := c.Changed(to)
	if c.Server.Name == "nginx" {
		return c.nginxOrDefault().patch(to, changed, objects)
	}
	var lines []string
	var where string
	for _, param := range changed {
		lines = append(lines, c.line(to, param))
	}
	switch hasKey := slices.Contains(changed, Key); {
	case c.Server.Name == "memcached":
		where = "Among memcached's options, in place of any like it."
	case c.Server.Name != "varnish":
		where = "In the configuration file, or at once with CONFIG SET."
	case hasKey && len(changed) > 1:
		where = "The options go on varnishd's command line, and the rest in your VCL, before your own vcl_recv."
	case hasKey:
		where = "In your VCL, before your own vcl_recv."
	default:
		where = "On varnishd's command line, in place of any like it."
	}
	return Patch{strings.Join(lines, "\n"), where}
}

func (c *Config) line(to Cache, param string) string {
	name, value := c.SettingName(param), to.Value(param)
	switch server := c.Server.Name; {
	case server == "varnish" && param == Size:
		return "-s " + cmp.Or(c.storage, "malloc,") + spellSize(to.Capacity, "k", "m", "g")
	case server == "varnish" && param == Key:
		return vclWithout(to.Dropped)
	case server == "varnish":
		if d, err := units.ParseDuration(value); err == nil && param != "nuke-limit" {
			value = fmt.Sprint(int64(d.Seconds())) // Varnish 7.1 takes no units.
		}
		return "-p " + name + "=" + value
	case server == "memcached" && param == Size:
		return fmt.Sprint("-m ", to.Capacity/mebibyte)
	case param == "automove":
		return "-o slab_reassign,slab_automove=" + value
	case param == "max-item":
		return name + " " + respell(value, "k", "m")
	case param == Size:
		return name + " " + spellSize(to.Capacity, "kb", "mb", "gb")
	}
	return name + " " + value
}

func respell(size string, suffixes ...string) string {
	bytes, _ := units.ParseBytes(size) // The model has checked it.
	return spellSize(bytes, suffixes...)
}

func respellTime(text string) string {
	d, _ := units.ParseDuration(text) // The model has checked it.
	return SpellTime(d)
}

func vclWithout(d Dropped) string {
	patterns := d.patterns()
	lines := []string{"sub vcl_recv {"}
	for range max(d.Runs, 1) {
		for _, pattern := range patterns {
			lines = append(lines, `    set req.url = regsub(req.url, "`+pattern+`", "\1\2");`)
		}
	}
	return strings.Join(append(lines, "}"), "\n")
}

func (c *Config) nginxOrDefault() *nginxCache { return cmp.Or(c.nginx, &nginxCache{module: "proxy"}) }

func (n *nginxCache) patch(to Cache, changed []string, objects int64) Patch {
	var lines, where []string
	add := func(old *directive, words ...string) {
		lines = append(lines, strings.Join(words, " ")+";")
		switch {
		case old != nil:
			where = append(where, words[0]+" replaces "+strings.Join(n.placesOf(old), " and "))
		case strings.HasSuffix(words[0], "_path"):
			where = append(where, words[0]+" replaces yours, but keep your own folder, levels and zone name")
		default:
			where = append(where, strings.TrimSpace(fmt.Sprintf("%s goes beside each %s_cache %s", words[0], n.module, n.zone)))
		}
	}
	if slices.ContainsFunc(changed, func(p string) bool { return p == Size || p == "inactive" || p == "keys-zone" }) {
		add(n.path, n.pathWords(to, objects)...)
	}
	if slices.Contains(changed, "min-uses") {
		add(n.minUses, n.module+"_cache_min_uses", to.Value("min-uses"))
	}
	if slices.Contains(changed, "valid") {
		words := []string{n.module + "_cache_valid"}
		if n.valid != nil {
			words = n.valid.spellings()[:len(n.valid.words)-1]
		}
		add(n.valid, append(words, respellTime(to.Value("valid")))...)
	}
	if slices.Contains(changed, Key) {
		key := "$scheme$proxy_host$request_uri"
		if n.key != nil {
			key = n.key.words[1].spelled
		}
		source := "$request_uri"
		if strings.HasPrefix(wholeURL.FindString(key), "$uri") {
			source = "$uri$is_args$args"
		}
		maps, result := n.mapsWithout(to.Dropped, source)
		lines, where = append(lines, maps...), append(where, "map goes in the http block")
		add(n.key, n.module+"_cache_key", wholeURL.ReplaceAllStringFunc(key, func(found string) string {
			if strings.HasPrefix(found, "${") {
				return "${" + result + "}"
			}
			return "$" + result
		}))
	}
	return Patch{strings.Join(lines, "\n"), strings.Join(where, "; ") + "."}
}

// placesOf names a directive's line, and those of its copies in the other locations that the model changes too.
func (n *nginxCache) placesOf(old *directive) []string {
	copies := []*directive{old}
	for _, s := range n.users {
		if d := s.first(old.name()); (old == n.key || old == n.minUses) && d != nil && d.arg(1) == old.arg(1) {
			copies = append(copies, d)
		}
	}
	var places []string
	for _, d := range copies {
		if at := fmt.Sprintf("%s:%d", filepath.Base(d.file), d.line); !slices.Contains(places, at) {
			places = append(places, at)
		}
	}
	return places
}

// mapsWithout chains a map for each stretch of parameters, since a map replaces only once.
func (n *nginxCache) mapsWithout(d Dropped, source string) (lines []string, result string) {
	for made, number := 0, 1; made < max(d.Runs, 1); number++ {
		if result = strings.TrimSuffix(fmt.Sprint("cache_uri_", number), "_1"); n.maps[result] != nil {
			continue
		}
		lines = append(lines, fmt.Sprintf("map %s $%s {", source, result))
		for _, pattern := range d.patterns() {
			lines = append(lines, `    "~`+pattern+`" $1$2;`)
		}
		lines = append(lines, "    default "+source+";", "}")
		source, made = "$"+result, made+1
	}
	return lines, result
}

func (n *nginxCache) pathWords(to Cache, objects int64) []string {
	// The manager keeps an eighth of the zone free.
	const keysInMebibyte, usualMebibytes = 7000, 10
	changed := n.written.Changed(to) // The flags may have overruled the file.
	words := []string{n.module + "_cache_path", "/var/cache/nginx"}
	if n.path != nil {
		words = n.path.spellings()
	}
	set := func(param, name, value string) {
		at := slices.IndexFunc(words[2:], func(w string) bool { return strings.HasPrefix(strings.Trim(w, `"'`), name+"=") })
		switch {
		case n.path != nil && !slices.Contains(changed, param):
		case at >= 0:
			words[2+at] = name + "=" + value
		default:
			words = append(words, name+"="+value)
		}
	}
	zoneSize := fmt.Sprint(max(objects/keysInMebibyte+1, usualMebibytes), "m")
	if given := to.Value("keys-zone"); given != "ample" {
		zoneSize = respell(given, "k", "m")
	}
	set("keys-zone", "keys_zone", cmp.Or(n.zone, "cache")+":"+zoneSize)
	if to.Capacity > 0 {
		set(Size, "max_size", spellSize(to.Capacity, "k", "m", "g"))
	}
	set("inactive", "inactive", respellTime(to.Value("inactive")))
	return words
}
