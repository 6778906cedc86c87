package main

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/klauspost/compress/gzip"
)

// logJobs time the reading of access logs, beside the release.
func logJobs() []job {
	lru := []string{"replay", "-p", "lru", "-s", "1600MiB", "--csv"}
	return []job{
		{"log", rematch{title: "lru at 1600MiB, from a combined log", log: "access.log", args: lru, speedup: 3}.run},
		{"log-default", rematch{title: "`replay access.log -o out`", log: "access.log", args: []string{"replay", "-o", "out"}, speedup: 3, memoryShare: 0.7}.run},
		{"jsonl", rematch{title: "lru at 1600MiB, from JSON Lines", log: "access.jsonl", args: lru, speedup: 3}.run},
		{"gzip", rematch{title: "lru at 1600MiB, from the combined log in gzip", log: "access.log.gz", args: lru, speedup: 1}.run},
	}
}

// logPath makes a log unless it is there, and reads it, so that no run waits for the disk.
func (b *bench) logPath(name string) (string, error) {
	path := filepath.Join(b.dir, strconv.FormatInt(b.requests, 10), "data", name)
	if _, err := os.Stat(path); err != nil {
		log.Println("making", path)
		if err := writeLog(path, b.requests); err != nil {
			return "", err
		}
	}
	return path, readThrough(path)
}

func writeLog(path string, lines int64) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
		return err
	}
	file, err := os.Create(path + ".part")
	if err != nil {
		return err
	}
	var sink io.Writer = file
	finish := func() error { return nil }
	if strings.HasSuffix(path, ".gz") {
		compressor := gzip.NewWriter(file)
		sink, finish = compressor, compressor.Close
	}
	text, random := bufio.NewWriterSize(sink, 1<<20), rand.New(rand.NewPCG(1, 2))
	fetched := map[string]time.Time{}
	for i := range lines {
		v := drawVisit(random, i)
		if filepath.Base(path) == cacheLog {
			v.cacheStatus = statusOf(v, fetched)
		}
		v.write(text, strings.HasSuffix(path, ".jsonl"))
	}
	if err := cmp.Or(text.Flush(), finish(), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), path)
}

// cacheLog ends each line with what a cache did.
const cacheLog = "cache.log"

// statusOf plays a cache that is not as advise is told: it keeps objects for ten minutes, and passes the API by.
func statusOf(v visit, fetched map[string]time.Time) string {
	switch {
	case strings.HasPrefix(v.url, "/api/"):
		return " pass"
	case v.time.Sub(fetched[v.url]) < 10*time.Minute:
		return " hit"
	}
	fetched[v.url] = v.time
	return " miss"
}

// A visit is one line of the log, which has a real one's flaws: URLs seen once,
// sizes that change, errors and revalidations, times that step back, and lines cut short.
type visit struct {
	client, method, url, referrer, agent string
	cacheStatus                          string
	time                                 time.Time
	status                               int
	size                                 int64
	isCut                                bool
}

var agents = []string{
	"Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0",
	"Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/126.0.0.0 Safari/537.36",
	"Mozilla/5.0 (iPhone; CPU iPhone OS 17_5 like Mac OS X) AppleWebKit/605.1.15 Mobile/15E148",
	"curl/8.5.0",
}

func drawVisit(random *rand.Rand, line int64) visit {
	// Ranks follow Zipf's law with an exponent of 0.9, over a million objects.
	rank := uint64(math.Pow(1+random.Float64()*(math.Pow(1e6, 0.1)-1), 10))
	object := rand.New(rand.NewPCG(rank, 3))
	v := visit{
		client: fmt.Sprintf("10.%d.%d.%d", random.IntN(256), random.IntN(256), random.IntN(256)), method: "GET", status: 200,
		url:      fmt.Sprintf("/%s/%x/%d.%s", []string{"img", "static/js", "articles", "api/v2/items"}[rank%4], object.Uint32(), rank, []string{"jpg", "js", "html", "json"}[rank%4]),
		referrer: []string{"-", "https://www.example.com/", "https://www.example.com/articles/"}[random.IntN(3)], agent: agents[random.IntN(len(agents))],
		time: time.Unix(1_700_000_000+line/100, 0).UTC(), size: int64(math.Exp(8.5 + 1.5*object.NormFloat64())), isCut: random.IntN(100_000) == 0,
	}
	if random.IntN(20) == 0 {
		v.time = v.time.Add(-time.Duration(random.IntN(5)) * time.Second)
	}
	switch share := random.IntN(1000); {
	case share < 100:
		v.url += fmt.Sprintf("?session=%x", random.Uint64())
	case share < 105:
		v.size += int64(random.IntN(40))
	case share < 165:
		v.status, v.size = 304, 0
	case share < 170:
		v.status, v.size = 206, v.size/2
	case share < 200:
		v.status, v.size = 404, 153
	case share < 220:
		v.method, v.size = "POST", 48
	}
	return v
}

func (v visit) write(text *bufio.Writer, asJSON bool) {
	switch {
	case v.isCut && asJSON:
		fmt.Fprintf(text, `{"time_iso8601":"%s","remote_a`+"\n", v.time.Format(time.RFC3339))
	case v.isCut:
		fmt.Fprintf(text, "%s - - [%s\n", v.client, v.time.Format("02/Jan/2006:15"))
	case asJSON:
		fmt.Fprintf(text, `{"time_iso8601":"%s","remote_addr":"%s","request_method":"%s","request_uri":"%s","status":%d,"body_bytes_sent":%d,"http_referer":"%s","http_user_agent":"%s"}`+"\n",
			v.time.Format(time.RFC3339), v.client, v.method, v.url, v.status, v.size, v.referrer, v.agent)
	default:
		fmt.Fprintf(text, `%s - - [%s] "%s %s HTTP/1.1" %d %d "%s" "%s"%s`+"\n", v.client, v.time.Format("02/Jan/2006:15:04:05 -0700"), v.method, v.url, v.status, v.size, v.referrer, v.agent, v.cacheStatus)
	}
}
