// Package tuningtest makes up logs for tests, and studies them.
package tuningtest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/hitcurve/hitcurve/internal/input/serverconfig"
	"github.com/hitcurve/hitcurve/internal/input/tracereader"
	"github.com/hitcurve/hitcurve/internal/sim/servers"
	"github.com/hitcurve/hitcurve/internal/spec/serverspec"
	"github.com/hitcurve/hitcurve/internal/sweep/tuning"
)

// A Request is a line of a log. Its status may be empty.
type Request struct {
	Time   time.Duration
	Key    string
	Size   int64
	Status string
}

// A Log is requests in time order.
type Log []Request

// Zipf draws a request a second. An object's size is from a half to one and a half times the typical one.
func Zipf(requests, objects int, typical int64) Log {
	random, log := rand.New(rand.NewPCG(1, 1)), make(Log, requests)
	for i := range log {
		rank := int64(math.Pow(1+random.Float64()*(math.Pow(float64(objects), 0.25)-1), 4))
		log[i] = Request{Time: time.Duration(i) * time.Second, Key: fmt.Sprintf("/%s/%d", []string{"img", "news", "user"}[rank%3], rank), Size: typical/2 + rank*7919%typical}
	}
	return log
}

// Each returns a copy in which every request has been revised.
func (l Log) Each(revise func(i int, r *Request)) Log {
	l = slices.Clone(l)
	for i := range l {
		revise(i, &l[i])
	}
	return l
}

// Tagged adds a parameter with a value of its own to every third request.
func (l Log) Tagged(name string) Log {
	return l.Each(func(i int, r *Request) {
		if separator := "?"; i%3 == 0 {
			if strings.Contains(r.Key, "?") {
				separator = "&"
			}
			r.Key += fmt.Sprint(separator, name, "=", i)
		}
	})
}

// Served gives each request the status that a model does, on one of some machines that take turns.
func (l Log) Served(server string, capacity int64, machines int) Log {
	settings, _ := serverspec.Parse(server) // The tests' own are well formed.
	models, ids, latest := make([]servers.Model, machines), map[string]uint32{}, map[string]time.Duration{}
	for i := range models {
		models[i] = servers.New(settings)
		models[i].Reset(servers.Setup{Capacity: capacity, KeyLengths: slices.Repeat([]uint32{10}, len(l))})
	}
	return l.Each(func(i int, r *Request) {
		if _, seen := ids[r.Key]; !seen {
			ids[r.Key] = uint32(len(ids))
		}
		model, id := models[i%machines], ids[r.Key]
		outcome := model.Get(int64(r.Time), id, r.Size, 0)
		if r.Status = "HIT"; !outcome.IsHit() {
			if r.Status = "MISS"; outcome == servers.Expired && r.Time-latest[r.Key] < settings.Nginx.Inactive { // Else the file is gone.
				r.Status = "EXPIRED"
			}
			model.Fill(int64(r.Time), id, r.Size, 0)
		}
		latest[r.Key] = r.Time
	})
}

// String spells the log as CSV.
func (l Log) String() string {
	var text strings.Builder
	text.WriteString("time,key,size,cache_status\n")
	for _, r := range l {
		fmt.Fprintf(&text, "%.3f,\"%s\",%d,%s\n", r.Time.Seconds(), strings.ReplaceAll(r.Key, `"`, `""`), r.Size, r.Status)
	}
	return text.String()
}

// Nginx returns a configuration with some options of proxy_cache_path, and more directives for its one location.
func Nginx(options, directives string) string {
	return "proxy_cache_path /cache " + options + ";\nserver { location / {\nproxy_pass http://origin;\nproxy_cache site;\n" + directives + "\n} }"
}

// Study runs the search on the texts of a log and of a configuration.
func Study(t *testing.T, log, config string) *tuning.Result {
	t.Helper()
	parsed, err := serverconfig.Parse("server.conf", config, "")
	if err != nil {
		t.Fatal(err)
	}
	trace, err := tracereader.Load(t.Context(), tracereader.Options{Stdin: strings.NewReader(log)}, "-")
	if err != nil {
		t.Fatal(err)
	}
	result, err := tuning.Run(t.Context(), trace, parsed, tuning.Options{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	return result
}
