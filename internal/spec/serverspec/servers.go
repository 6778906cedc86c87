package serverspec

import (
	"errors"
	"math"
	"strings"
	"time"

	"github.com/hitcurve/hitcurve/internal/units"
)

const (
	// typicalHeaders is a status line and four short headers.
	typicalHeaders = "150"
	mostHeaders    = 1 << 20
	longest        = 10 * 365 * 24 * time.Hour
)

var keyLength = Param{"key-length", "auto", "bytes in each key; auto takes them from the trace, and 0 is for sizes that include them",
	orWord("auto", func(s *Settings, text string) (string, error) {
		s.OwnKeyLength = true
		return size(func(s *Settings) *int64 { return &s.KeyLength }, 0, 1<<20)(s, text)
	})}

// Nginx holds the settings of one proxy_cache_path and the locations that use it.
type Nginx struct {
	Inactive     time.Duration
	KeysZone     int64 // 0 has room for every key
	MinUses      int64
	Valid        time.Duration // 0 is for ever
	Block        int64
	Headers      int64
	ManagerFiles int64
	ManagerSleep time.Duration
}

var nginx = Server{
	Name: "nginx", Summary: "proxy_cache: an LRU list on disk, which a manager trims when it wakes", Size: "max_size",
	Params: []Param{
		{"inactive", "10m", "an entry that is not requested for this long is deleted",
			duration(func(s *Settings) *time.Duration { return &s.Nginx.Inactive }, time.Second, 0, longest)},
		{"keys-zone", "ample", "the size of keys_zone; 1MiB holds 8,095 keys",
			orWord("ample", size(func(s *Settings) *int64 { return &s.Nginx.KeysZone }, 12<<10, 1<<40))},
		{"min-uses", "1", "proxy_cache_min_uses: store on this request",
			count(func(s *Settings) *int64 { return &s.Nginx.MinUses }, 1, math.MaxUint8)},
		{"valid", "forever", "proxy_cache_valid: how long an answer without a TTL is fresh",
			orWord("forever", duration(func(s *Settings) *time.Duration { return &s.Nginx.Valid }, time.Second, time.Second, longest))},
		{"block", "4KiB", "the block size of the file system",
			size(func(s *Settings) *int64 { return &s.Nginx.Block }, 1, 1<<30)},
		{"headers", typicalHeaders, "bytes in the origin's status line and headers",
			size(func(s *Settings) *int64 { return &s.Nginx.Headers }, 0, mostHeaders)},
		{"manager-files", "100", "manager_files: deletions before the manager pauses",
			count(func(s *Settings) *int64 { return &s.Nginx.ManagerFiles }, 1, math.MaxInt32)},
		{"manager-sleep", "50ms", "manager_sleep: the length of that pause",
			duration(func(s *Settings) *time.Duration { return &s.Nginx.ManagerSleep }, time.Millisecond, time.Millisecond, time.Hour)},
		keyLength,
	},
}

// Varnish holds the parameters of varnishd that decide hits.
type Varnish struct {
	LRUInterval      time.Duration
	NukeLimit        int64
	TTL, Grace, Keep time.Duration
	Headers          int64
}

var varnish = Server{
	Name: "varnish", Summary: "malloc storage: a lazy LRU list, with grace", Size: "-s malloc",
	Params: []Param{
		{"lru-interval", "2s", "lru_interval: a hit moves an object at most this often",
			duration(func(s *Settings) *time.Duration { return &s.Varnish.LRUInterval }, time.Millisecond, 0, 7*24*time.Hour)},
		{"nuke-limit", "50", "nuke_limit: the evictions that one fetch may make",
			count(func(s *Settings) *int64 { return &s.Varnish.NukeLimit }, 0, math.MaxInt32)},
		{"ttl", "2m", "default_ttl: how long an answer without a TTL is fresh",
			duration(func(s *Settings) *time.Duration { return &s.Varnish.TTL }, time.Millisecond, 0, longest)},
		{"grace", "10s", "default_grace: how much longer it is served while it is fetched again",
			duration(func(s *Settings) *time.Duration { return &s.Varnish.Grace }, time.Millisecond, 0, longest)},
		{"keep", "0s", "default_keep: how much longer still it holds its room",
			duration(func(s *Settings) *time.Duration { return &s.Varnish.Keep }, time.Millisecond, 0, longest)},
		{"headers", typicalHeaders, "bytes in the origin's status line and headers",
			size(func(s *Settings) *int64 { return &s.Varnish.Headers }, 0, mostHeaders)},
	},
}

// An Order is how Redis picks a victim.
type Order uint8

// The orders of maxmemory-policy.
const (
	NoEviction Order = iota
	ByLRU
	ByLFU
	ByChance
	ByTTL
)

// A Release is a version of Redis or Valkey with its own way to lay out a key.
type Release uint8

// The releases that were measured.
const (
	Redis7 Release = iota
	Redis8
	Valkey9
)

// Redis holds the settings of Redis or Valkey.
type Redis struct {
	Release      Release
	Order        Order
	Volatile     bool // only keys with a TTL are evicted
	Samples      int64
	LFULogFactor int64
	LFUDecayTime int64 // in minutes
	Baseline     int64 // the heap without keys
	OwnBaseline  bool  // Baseline was given, and is not the release's
}

// baselines are of a server whose one client has used GET and SET. Each further
// command that is ever used adds a histogram of 24 KiB.
var baselines = [...]int64{Redis7: 948_000, Redis8: 783_000, Valkey9: 979_000}

func (r *Redis) setRelease(release Release) {
	if r.Release = release; !r.OwnBaseline {
		r.Baseline = baselines[release]
	}
}

// RedisPolicies lists the values of maxmemory-policy.
var RedisPolicies = []string{
	"noeviction", "allkeys-lru", "allkeys-lfu", "allkeys-random",
	"volatile-lru", "volatile-lfu", "volatile-random", "volatile-ttl",
}

func redisParams(version Param) []Param {
	baseline := size(func(s *Settings) *int64 { return &s.Redis.Baseline }, 0, 1<<50)
	return []Param{
		{"policy", "noeviction", "maxmemory-policy: also allkeys- or volatile- with lru, lfu or random, and volatile-ttl", oneOf(RedisPolicies, func(s *Settings, policy string) {
			scope, order, _ := strings.Cut(policy, "-")
			s.Redis.Volatile = scope == "volatile"
			s.Redis.Order = map[string]Order{"lru": ByLRU, "lfu": ByLFU, "random": ByChance, "ttl": ByTTL}[order]
		})},
		{"samples", "5", "maxmemory-samples: keys looked at for each eviction",
			count(func(s *Settings) *int64 { return &s.Redis.Samples }, 1, 64)},
		{"lfu-log-factor", "10", "the higher, the more hits it takes to raise a key's counter",
			count(func(s *Settings) *int64 { return &s.Redis.LFULogFactor }, 0, math.MaxInt32)},
		{"lfu-decay-time", "1", "idle minutes that lower the counter by one; 0 is never",
			count(func(s *Settings) *int64 { return &s.Redis.LFUDecayTime }, 0, math.MaxInt32)},
		{"baseline", "auto", "used_memory without keys; auto is that of a server with one client",
			orWord("auto", func(s *Settings, text string) (string, error) {
				s.Redis.OwnBaseline = true
				return baseline(s, text)
			})},
		version,
		keyLength,
	}
}

const versionSummary = "the major version, which decides what a key costs"

var redis = Server{
	Name: "redis", Summary: "string keys, evicted by samples", Size: "maxmemory",
	Params: redisParams(Param{"version", "7", versionSummary, oneOf([]string{"7", "8"}, func(s *Settings, version string) {
		s.Redis.setRelease(map[string]Release{"7": Redis7, "8": Redis8}[version])
	})}),
}

var valkey = Server{
	Name: "valkey", Summary: "as redis, with smaller keys", Size: "maxmemory",
	Params: redisParams(Param{"version", "9", versionSummary, oneOf([]string{"9"}, func(s *Settings, _ string) {
		s.Redis.setRelease(Valkey9)
	})}),
}

// Memcached holds the options of memcached that decide hits.
type Memcached struct {
	Factor   float64
	MinSize  int64
	MaxItem  int64
	Automove bool
}

// LargestChunk is the size of memcached's last class. Larger items are chains of chunks.
const LargestChunk = 512 << 10

var memcached = Server{
	Name: "memcached", Summary: "size classes that each own pages and a segmented LRU", Size: "-m",
	Params: []Param{
		{"factor", "1.25", "-f: the ratio of one class's chunk size to the last", setFactor},
		{"min-size", "48", "-n: the room for key and value in the smallest chunk",
			size(func(s *Settings) *int64 { return &s.Memcached.MinSize }, 1, LargestChunk)},
		{"max-item", "1MiB", "-I: the largest item, with its key and 59 bytes", setMaxItem},
		{"automove", "1", "-o slab_automove: 1 moves pages to the classes that evict young items, 0 never",
			oneOf([]string{"0", "1"}, func(s *Settings, mode string) { s.Memcached.Automove = mode == "1" })},
		keyLength,
	},
}

func setMaxItem(s *Settings, text string) (string, error) {
	limit, err := units.ParseBytes(text)
	if err != nil || limit == 0 || limit%LargestChunk != 0 || limit > 1<<30 {
		return "", errors.New("memcached starts only with a multiple of 512KiB, up to 1GiB")
	}
	s.Memcached.MaxItem = limit
	return units.ExactBytes(limit), nil
}
