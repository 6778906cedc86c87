package serverconfig

import (
	"fmt"
	"regexp"
	"strings"
)

// varnishParams gives varnishd's name for each of the model's parameters.
var varnishParams = map[string]string{
	"ttl": "default_ttl", "grace": "default_grace", "keep": "default_keep", "lru-interval": "lru_interval", "nuke-limit": "nuke_limit",
}

var varnishCommand = regexp.MustCompile(`^(?:\S*/)?varnishd\s+-`)

func (c *Config) readVarnish(path, text, zone string) error {
	c.Server.Name, c.Capacity = "varnish", 100*mebibyte
	args, _, err := c.arguments(path, text, "varnishd")
	if err != nil {
		return err
	}
	var stores []argument
	var names []string
	err = eachOption(args, "spt", nil, func(at place, letter byte, value string) error {
		name, rest, named := strings.Cut(value, "=")
		switch {
		case letter == 't':
			return c.setTime(at, "-t", "ttl", value)
		case letter == 's' && name != "Transient":
			if !named {
				name = fmt.Sprint("s", len(stores))
			}
			stores, names = append(stores, argument{at, value}), append(names, name)
		case name == "nuke_limit":
			return c.setNumber(at, name, "nuke-limit", rest)
		}
		for param, own := range varnishParams {
			if letter == 'p' && name == own {
				return c.setTime(at, name, param, rest)
			}
		}
		return nil
	})
	if err != nil || len(stores) == 0 {
		return err
	}
	chosen, err := chooseZone(path, zone, names)
	if err != nil {
		return err
	}
	if c.Zone = zone; len(stores) > 1 {
		c.warn(stores[chosen].place, "VCL decides which storage gets an object, and is not read; give a log of only the requests for %s", zone)
	}
	return c.readStorage(stores[chosen])
}

// readStorage reads [name=]kind[,path],size.
func (c *Config) readStorage(store argument) (err error) {
	parts, sizeAt := strings.Split(store.text, ","), 1
	switch kind := parts[0][strings.IndexByte(parts[0], '=')+1:]; kind {
	case "malloc", "default", "umem":
	case "file":
		sizeAt = 2
		c.warn(store.place, "file storage is modelled as malloc, without its rounding to pages and its fragments")
	default:
		return store.errorf("only malloc and file storage are modelled; use --server varnish with -s")
	}
	c.storage, c.Capacity = strings.Join(parts[:min(sizeAt, len(parts))], ",")+",", 0
	if len(parts) > sizeAt {
		c.Capacity, err = parseSize(store.place, "the limit in -s", parts[sizeAt])
	}
	return err
}
