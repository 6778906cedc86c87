package serverconfig

import (
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

var (
	memcachedLong = map[string]byte{"memory-limit": 'm', "slab-growth-factor": 'f', "slab-min-size": 'n', "max-item-size": 'I', "extended": 'o', "disable-evictions": 'M'}
	// memcachedStats gives the option behind each line of "stats settings".
	memcachedStats = map[string]byte{"growth_factor": 'f', "chunk_size": 'n', "item_size_max": 'I'}
	statsSign      = regexp.MustCompile(`(?m)^\s*(?:STAT )?maxbytes\s`)
)

const neverEvicts = "evictions are off (-M), which is not modelled; the model evicts"

func (c *Config) readMemcached(path, text string) error {
	c.Server.Name, c.Capacity = "memcached", 64*mebibyte
	if statsSign.MatchString(text) {
		return c.readMemcachedStats(path, text)
	}
	args, variables, err := c.arguments(path, text, "memcached")
	if err != nil {
		return err
	}
	if len(args) == 1 && strings.HasSuffix(args[0].text, ".conf") { // Debian's unit file names the file of options.
		file := args[0]
		args = nil
		err = (&includer{config: c, folder: filepath.Dir(path)}).include(file.place, file.text, func(path, text string) (err error) {
			args, _, err = c.arguments(path, text, "memcached")
			return err
		})
		if err != nil {
			return err
		}
	}
	if size, found := variables["CACHESIZE"]; found {
		args = append([]argument{{size.place, "-m"}, size}, args...)
	}
	for _, arg := range args {
		if arg.text == "-M" || arg.text == "--disable-evictions" {
			c.warn(arg.place, neverEvicts)
		}
	}
	return eachOption(args, "mfnIo", memcachedLong, c.setMemcached)
}

func (c *Config) setMemcached(at place, letter byte, value string) error {
	switch letter {
	case 'm':
		// memcached reads the digits and ignores the rest, so 2g is 2 MiB.
		digits := strings.TrimRight(value, "kKmMgGbB")
		size, err := strconv.ParseInt(digits, 10, 32)
		if err != nil || size < 1 {
			return at.errorf("-m is not a number of megabytes; write one such as 64")
		}
		if c.Capacity = size * mebibyte; digits != value {
			c.warn(at, "-m takes no unit, so memcached reads this as %d MiB", size)
		}
	case 'f':
		return c.setNumber(at, "-f", "factor", value)
	case 'n':
		return c.setSize(at, "-n", "min-size", value)
	case 'I':
		return c.setSize(at, "-I", "max-item", value)
	case 'o':
		for option := range strings.SplitSeq(value, ",") {
			switch option {
			case "slab_automove=0", "no_slab_automove", "no_slab_reassign":
				c.Cache = c.With("automove", "0")
			case "slab_automove", "slab_automove=1":
				c.Cache = c.With("automove", "1")
			case "slab_automove=2", "no_lru_maintainer", "no_modern":
				c.warn(at, "-o %s is not modelled", option)
			}
		}
	}
	return nil
}

func (c *Config) readMemcachedStats(path, text string) (err error) {
	for i, line := range strings.Split(text, "\n") {
		at := place{path, i + 1}
		name, value, _ := strings.Cut(strings.TrimPrefix(strings.Join(strings.Fields(line), " "), "STAT "), " ")
		switch letter := memcachedStats[name]; {
		case letter != 0:
			err = c.setMemcached(at, letter, value)
		case name == "maxbytes":
			c.Capacity, err = parseSize(at, name, value)
		case name == "slab_automove":
			err = c.setMemcached(at, 'o', name+"="+value)
		case name == "evictions" && value == "off":
			c.warn(at, neverEvicts)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
