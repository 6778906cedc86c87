// Package demo makes up a news site behind nginx, with two common faults: the default
// inactive, and links from social networks that each get a copy of their own.
package demo

import (
	_ "embed"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/hitcurve/hitcurve/internal/sim/servers"
	"github.com/hitcurve/hitcurve/internal/spec/serverspec"
)

// Config is the site's nginx.conf.
//
//go:embed nginx.conf
var Config string

const (
	requests = 60_000
	// unlogged requests come before the log begins, as they would after a rotation.
	unlogged = 2_000
	gap      = 1200 * time.Millisecond
)

// Log returns the site's access log, the same every time. Its cache statuses are the nginx model's.
func Log() string {
	settings, _ := serverspec.Parse("nginx:valid=1d") // It is well formed.
	start, model := time.Date(2026, time.March, 2, 0, 0, 0, 0, time.UTC), servers.New(settings)
	model.Reset(servers.Setup{Capacity: 128 << 20, KeyLengths: slices.Repeat([]uint32{50}, requests+unlogged), Start: start.UnixNano()})
	random, ids := rand.New(rand.NewPCG(1, 1)), map[string]uint32{}
	var log strings.Builder
	var now time.Duration
	for i := range requests + unlogged {
		now += time.Duration(random.Int64N(int64(2 * gap)))
		url, size := visit(random)
		id, seen := ids[url]
		if !seen {
			id, ids[url] = uint32(len(ids)), uint32(len(ids))
		}
		status := "BYPASS"
		if !strings.HasPrefix(url, "/account/") {
			if status = "HIT"; !model.Get(int64(now), id, size, 0).IsHit() {
				status = "MISS"
				model.Fill(int64(now), id, size, 0)
			}
		}
		if i >= unlogged {
			fmt.Fprintf(&log, "192.0.2.%d [%s] \"GET %s HTTP/1.1\" 200 %d %s\n", 1+random.IntN(250), start.Add(now).Format("02/Jan/2006:15:04:05 -0700"), url, size, status)
		}
	}
	return log.String()
}

func visit(random *rand.Rand) (url string, size int64) {
	// object draws a rank by Zipf's law, and gives it a size around the typical one.
	object := func(count, typical float64) (int, int64) {
		rank := int(math.Pow(count, random.Float64()))
		return rank, int64(typical * math.Exp(0.6*rand.New(rand.NewPCG(uint64(rank), uint64(typical))).NormFloat64()))
	}
	switch share := random.IntN(100); {
	case share < 42:
		rank, size := object(1500, 40_000)
		return fmt.Sprintf("/img/%d.jpg", rank), size
	case share < 57:
		rank, size := object(30, 25_000)
		return fmt.Sprintf("/static/%d.js", rank), size
	case share < 65:
		rank, size := object(40, 9_000)
		return fmt.Sprintf("/archive/?page=%d", rank), size
	case share < 67:
		return "/account/settings", 5_000
	case share < 82:
		rank, size := object(300, 18_000)
		return fmt.Sprintf("/news/%d", rank), size
	case share < 95:
		rank, size := object(300, 18_000)
		return fmt.Sprintf("/news/%d?fbclid=%x", rank, random.Uint64()), size
	}
	rank, size := object(300, 18_000)
	return fmt.Sprintf("/news/%d?utm_source=letter&utm_campaign=%d", rank, random.IntN(200)), size
}
