package capture

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/units"
)

// RedisColumns are those of a trace from MONITOR, which shows no replies.
const RedisColumns = packed.Sizes | packed.Times | packed.Ops | packed.TTLs

type redis struct {
	ledger
	monitorLine
	name, key []byte // reused from line to line
	// unknown counts the commands that may touch keys and are not understood.
	unknown map[string]int64
}

// NewRedis returns a reader of MONITOR, from Redis or Valkey.
func NewRedis(out Sink) Reader { return &redis{ledger: newLedger(out), unknown: map[string]int64{}} }

// A command needs at least so many arguments.
type command struct {
	arguments int
	apply     func(r *redis, args [][]byte)
}

var commands = map[string]command{
	"GET":    {1, (*redis).get},
	"MGET":   {1, (*redis).get},
	"GETEX":  {1, func(r *redis, args [][]byte) { r.get(args[:1]); r.getex(args) }},
	"GETDEL": {1, func(r *redis, args [][]byte) { r.get(args[:1]); r.del(args[:1]) }},
	"GETSET": {2, func(r *redis, args [][]byte) { r.get(args[:1]); r.set(args[0], args[1], setOptions{}) }},
	"SET":    {2, func(r *redis, args [][]byte) { r.set(args[0], args[1], r.options(args[2:])) }},
	"SETNX":  {2, func(r *redis, args [][]byte) { r.set(args[0], args[1], setOptions{ifAbsent: true}) }},
	"SETEX":  {3, setWithTTL("EX")},
	"PSETEX": {3, setWithTTL("PX")},
	"MSET":   {2, (*redis).mset},
	"MSETNX": {2, (*redis).msetnx},
	"APPEND": {2, (*redis).append},
	"INCR":   {1, (*redis).count}, "INCRBY": {2, (*redis).count}, "INCRBYFLOAT": {2, (*redis).count},
	"DECR": {1, (*redis).count}, "DECRBY": {2, (*redis).count},
	"DEL": {1, (*redis).del}, "UNLINK": {1, (*redis).del},
	"EXPIRE": {2, expireBy("EX")}, "PEXPIRE": {2, expireBy("PX")},
	"EXPIREAT": {2, expireBy("EXAT")}, "PEXPIREAT": {2, expireBy("PXAT")},
	"PERSIST":  {1, func(r *redis, args [][]byte) { r.expire(args[0], never, nil) }},
	"FLUSHDB":  {0, func(r *redis, _ [][]byte) { r.flush(false) }},
	"FLUSHALL": {0, func(r *redis, _ [][]byte) { r.flush(true) }},
}

// idleCommands neither read nor change a value. What a script or a transaction does has lines of its own.
var idleCommands = strings.Fields(`PING ECHO AUTH HELLO SELECT QUIT RESET CLIENT COMMAND INFO TIME DBSIZE ROLE REPLCONF READONLY CLUSTER
	MULTI EXEC DISCARD WATCH UNWATCH EVAL EVALSHA EVAL_RO EVALSHA_RO FCALL FCALL_RO SCRIPT FUNCTION
	EXISTS TTL PTTL TYPE SCAN KEYS OBJECT MEMORY SLOWLOG LATENCY PUBLISH SUBSCRIBE UNSUBSCRIBE PSUBSCRIBE PUNSUBSCRIBE`)

var commandName = regexp.MustCompile(`^[A-Z][A-Z0-9_.-]{0,31}$`)

func (r *redis) Line(line []byte) error {
	if err := r.parse(line); err != nil {
		if greeting := string(bytes.TrimSpace(line)); greeting == "OK" || greeting == "+OK" {
			return nil
		}
		return err
	}
	r.name = r.name[:0]
	for _, c := range r.words[0][:min(len(r.words[0]), 64)] {
		if 'a' <= c && c <= 'z' {
			c -= 'a' - 'A'
		}
		r.name = append(r.name, c)
	}
	c, known := commands[string(r.name)]
	switch {
	case known && len(r.words) <= c.arguments:
		return fmt.Errorf("%s has too few arguments, as when the capture was stopped in the middle of a line", r.name)
	case known:
		c.apply(r, r.words[1:])
	case slices.Contains(idleCommands, string(r.name)):
		r.out.Skip("command reads and writes no value")
	default:
		name := string(r.name)
		if _, listed := r.unknown[name]; !listed && (len(r.unknown) >= 100 || !commandName.MatchString(name)) {
			name = "(other)"
		}
		r.unknown[name]++
		r.out.Skip("unknown command " + name)
	}
	return nil
}

func (r *redis) Close() {
	if len(r.unknown) > 0 {
		var counts []string
		for _, name := range slices.Sorted(maps.Keys(r.unknown)) {
			counts = append(counts, fmt.Sprintf("%s (%s)", name, units.Count(r.unknown[name])))
		}
		r.out.Warn("only commands on string keys are replayed, so these were left out: " + strings.Join(counts, ", ") +
			"; add the memory that their keys take to the model's baseline")
	}
	// A key's first read misses in any replay, and may be answered by the client's set.
	var unsized int64
	for _, e := range r.entries {
		unsized += max(e.unsized-1, 0)
	}
	if 20*unsized > r.reads {
		r.out.Warn(fmt.Sprintf("%s of %s reads repeat keys that the capture had not seen written. MONITOR shows no replies, so they count as misses, "+
			"though the server may have held them; capture from an empty server, or for longer than keys live and give --warmup", units.Count(unsized), units.Count(r.reads)))
	}
}

// databaseMark starts the keys of the databases other than 0, and those of 0 that start with it anyway.
const databaseMark = "[db"

func (r *redis) prefix(dst []byte) []byte {
	return append(append(append(dst, databaseMark...), r.database...), ']')
}

// find decodes a key, which is valid until the next call.
func (r *redis) find(word []byte) ([]byte, *entry) {
	r.key = r.key[:0]
	if string(r.database) != "0" || bytes.HasPrefix(word, []byte(databaseMark)) || len(word) == 0 {
		r.key = r.prefix(r.key)
	}
	r.key = appendUnescaped(r.key, word)
	return r.key, r.entry(r.key)
}

func (r *redis) get(keys [][]byte) {
	for _, word := range keys {
		key, e := r.find(word)
		r.read(key, e, r.time, packed.ServedUnknown)
	}
}

func (r *redis) del(keys [][]byte) {
	for _, word := range keys {
		key, e := r.find(word)
		r.remove(key, e, r.time)
	}
}

type setOptions struct {
	deadline                    int64 // 0 if none is given
	ifAbsent, ifPresent         bool
	keepTTL, persist, alsoReads bool
}

func is(word []byte, name string) bool { return bytes.EqualFold(word, []byte(name)) }

func (r *redis) options(args [][]byte) (o setOptions) {
	for i, word := range args {
		o.ifAbsent, o.ifPresent = o.ifAbsent || is(word, "NX"), o.ifPresent || is(word, "XX")
		o.keepTTL, o.persist, o.alsoReads = o.keepTTL || is(word, "KEEPTTL"), o.persist || is(word, "PERSIST"), o.alsoReads || is(word, "GET")
		for _, unit := range [...]string{"EX", "PX", "EXAT", "PXAT"} {
			if is(word, unit) && i+1 < len(args) {
				o.deadline = r.deadline(unit, args[i+1])
			}
		}
	}
	return o
}

// deadline reads the number that follows EX, PX, EXAT or PXAT. It is never 0.
func (r *redis) deadline(kind string, word []byte) int64 {
	count, ok := number(word)
	if !ok {
		return never
	}
	from, unit := r.time, time.Second
	if kind[0] == 'P' {
		unit = time.Millisecond
	}
	if strings.HasSuffix(kind, "AT") {
		from = 0
	}
	return max(after(from, count, int64(unit)), 1)
}

func (r *redis) set(word, value []byte, o setOptions) {
	key, e := r.find(word)
	if o.alsoReads {
		r.read(key, e, r.time, packed.ServedUnknown)
	}
	deadline := cmp.Or(o.deadline, never)
	switch exists := e.exists(r.time); {
	case exists && o.ifAbsent, !exists && e.sized && o.ifPresent:
		r.out.Skip("a condition stops the write")
		return
	case exists && o.keepTTL:
		deadline = e.deadline
	}
	r.write(key, e, r.time, unescapedLength(value), deadline)
}

func setWithTTL(kind string) func(*redis, [][]byte) {
	return func(r *redis, args [][]byte) {
		r.set(args[0], args[2], setOptions{deadline: r.deadline(kind, args[1])})
	}
}

func (r *redis) mset(pairs [][]byte) {
	for ; len(pairs) >= 2; pairs = pairs[2:] {
		r.set(pairs[0], pairs[1], setOptions{})
	}
}

func (r *redis) msetnx(pairs [][]byte) {
	for i := 0; i < len(pairs); i += 2 {
		if _, e := r.find(pairs[i]); e.exists(r.time) {
			r.out.Skip("a condition stops the write")
			return
		}
	}
	r.mset(pairs)
}

// update rewrites a key in place, and so keeps its TTL.
func (r *redis) update(word []byte, size func(old int64) int64) {
	key, e := r.find(word)
	if e.exists(r.time) {
		r.write(key, e, r.time, size(e.size), e.deadline)
	} else {
		r.write(key, e, r.time, size(0), never)
	}
}

func (r *redis) append(args [][]byte) {
	r.update(args[0], func(old int64) int64 { return old + unescapedLength(args[1]) })
}

func (r *redis) count(args [][]byte) {
	r.update(args[0], func(old int64) int64 { return max(old, 1) })
}

func expireBy(kind string) func(*redis, [][]byte) {
	return func(r *redis, args [][]byte) { r.expire(args[0], r.deadline(kind, args[1]), args[2:]) }
}

func (r *redis) getex(args [][]byte) {
	if o := r.options(args[1:]); o.persist || o.deadline != 0 {
		r.expire(args[0], cmp.Or(o.deadline, never), nil)
	}
}

// expire gives a key a new deadline. A trace can say that only with a set.
func (r *redis) expire(word []byte, deadline int64, conditions [][]byte) {
	key, e := r.find(word)
	stops := func(word []byte) bool {
		return is(word, "NX") && e.deadline != never || is(word, "XX") && e.deadline == never ||
			is(word, "GT") && deadline <= e.deadline || is(word, "LT") && deadline >= e.deadline
	}
	if !e.exists(r.time) || slices.ContainsFunc(conditions, stops) {
		r.out.Skip("a TTL is not changed")
		return
	}
	r.write(key, e, r.time, e.size, deadline)
}

func (r *redis) flush(all bool) {
	prefix := string(r.prefix(nil))
	var keys []string
	for key, e := range r.entries {
		inDatabase := strings.HasPrefix(key, prefix) || string(r.database) == "0" && !strings.HasPrefix(key, databaseMark)
		if e.exists(r.time) && (all || inDatabase) {
			keys = append(keys, key)
		}
	}
	slices.Sort(keys)
	for _, key := range keys {
		r.remove([]byte(key), r.entries[key], r.time)
	}
}
