package serverconfig

import (
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hitcurve/hitcurve/internal/spec/serverspec"
)

// redisParams gives Redis's name for each of the model's parameters.
var redisParams = map[string]string{
	"policy": "maxmemory-policy", "samples": "maxmemory-samples", "lfu-log-factor": "lfu-log-factor", "lfu-decay-time": "lfu-decay-time",
}

var (
	// replySign finds the answer to CONFIG GET: numbered at a terminal, and a word a line in a pipe.
	replySign = regexp.MustCompile(`(?m)^\s*\d+[)#] "|^maxmemory-policy\n[a-z-]+$|^maxmemory\n\d+$`)
	numbering = regexp.MustCompile(`^\s*\d+[)#] `)
	redisWord = regexp.MustCompile(`^(?:"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[^\s"']\S*)(?:\s+|$)`)
	// redisCommand finds a command line, by itself or in a unit file.
	redisCommand = regexp.MustCompile(`(?m)^(?:ExecStart=|exec |sudo )?(?:\S*/)?(redis|valkey)-server\s`)
	// valkeySign is a setting that only Valkey has.
	valkeySign = regexp.MustCompile(`(?m)^[^#\n]*\bextended-redis-compatibility\b|^# Valkey configuration`)
)

func (c *Config) readRedis(path, text string) error {
	if c.Server.Name = "redis"; strings.Contains(filepath.Base(path), "valkey") || valkeySign.MatchString(text) {
		c.Server.Name = "valkey"
	}
	if replySign.MatchString(text) {
		return c.readRedisReply(path, text)
	}
	in := &includer{config: c, folder: filepath.Dir(path)}
	if command := redisCommand.FindStringSubmatch(text); command != nil {
		c.Server.Name = command[1]
		return c.readRedisCommand(in, path, text)
	}
	return in.enter(place{path, 1}, path, func() error { return c.readRedisFile(in, path, text) })
}

// readRedisCommand reads a command line or a unit file: perhaps a file, and then options that overrule it.
func (c *Config) readRedisCommand(in *includer, path, text string) error {
	args, _, err := c.arguments(path, text, c.Server.Name+"-server")
	for i := 0; i < len(args) && err == nil; i++ {
		name, isOption := strings.CutPrefix(args[i].text, "--")
		if i == 0 && !isOption {
			err = in.include(args[i].place, name, func(path, text string) error { return c.readRedisFile(in, path, text) })
		} else if isOption && i+1 < len(args) {
			err = c.setRedis(args[i].place, strings.ToLower(name), args[i+1].text)
		}
	}
	return err
}

func (c *Config) readRedisFile(in *includer, path, text string) error {
	for i, line := range strings.Split(text, "\n") {
		at := place{path, i + 1}
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		var words []string
		for line != "" {
			word := redisWord.FindString(line)
			if word == "" {
				return at.errorf("a quote is not closed; close it")
			}
			words, line = append(words, strings.Trim(strings.TrimSpace(word), `"'`)), line[len(word):]
		}
		name, value := strings.ToLower(words[0]), strings.Join(words[1:], " ")
		err := c.setRedis(at, name, value)
		if name == "include" {
			err = in.include(at, value, func(path, text string) error { return c.readRedisFile(in, path, text) })
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *Config) readRedisReply(path, text string) error {
	lines := strings.Split(text, "\n")
	if first := slices.IndexFunc(lines, numbering.MatchString); first > 0 { // A prompt may come before.
		clear(lines[:first])
	}
	name := ""
	for i, line := range lines {
		line = numbering.ReplaceAllString(line, "")
		if before, value, paired := strings.Cut(line, `" => "`); paired && name == "" {
			name, line = before, value
		} else if name == "" {
			name = line
			continue
		}
		if err := c.setRedis(place{path, i + 1}, strings.Trim(name, `"`), strings.Trim(line, `"`)); err != nil {
			return err
		}
		name = ""
	}
	return nil
}

var redisUnits = map[string]int64{"": 1, "b": 1, "k": 1e3, "kb": 1 << 10, "m": 1e6, "mb": 1 << 20, "g": 1e9, "gb": 1 << 30}

func (c *Config) setRedis(at place, name, value string) error {
	switch value = strings.ToLower(value); name {
	case "maxmemory":
		digits := strings.TrimRight(value, "kmgb")
		count, err := strconv.ParseInt(digits, 10, 64)
		unit := redisUnits[value[len(digits):]]
		if err != nil || unit == 0 || count < 0 || count > math.MaxInt64/unit {
			return at.errorf("maxmemory is not a size; write one such as 512mb")
		}
		c.Capacity = count * unit
		return nil
	case "maxmemory-policy":
		if !slices.Contains(serverspec.RedisPolicies, value) {
			return at.errorf("maxmemory-policy is none of %s; write one of them", strings.Join(serverspec.RedisPolicies, ", "))
		}
		return c.set(at, "policy", value)
	}
	for param, own := range redisParams {
		if name == own {
			return c.setNumber(at, name, param, value)
		}
	}
	return nil
}
