package measure

import (
	"crypto/rand"
	"fmt"
	"net"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"time"
)

// A page is what to ask the origin for. It is all in the URL, so the origin
// holds nothing for each object, and no byte of a key appears in a URL.
type page struct {
	body
	wait     time.Duration // before the page reaches the link
	transfer time.Duration // for which it holds the link
	missing  bool          // answer 404
}

// An origin is the web server behind the proxy. Its pages share one link, first
// in, first out, as in the queue model.
type origin struct {
	server *http.Server
	prefix string // of every path; random, so that strangers get nothing
	base   string // of every URL

	lock     sync.Mutex
	linkFree time.Time
}

func startOrigin(address string) (*origin, error) {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("cannot start the origin: %w; choose an address of this machine with --origin", err)
	}
	o := &origin{prefix: "/" + rand.Text() + "/"}
	o.base = "http://" + listener.Addr().String() + o.prefix
	o.server = &http.Server{Handler: o, ReadHeaderTimeout: time.Minute, IdleTimeout: time.Minute}
	go func() { _ = o.server.Serve(listener) }() // If it stops early, fetches fail and say so.
	return o, nil
}

func (o *origin) close() { _ = o.server.Close() }

func (o *origin) url(p page) string {
	return fmt.Sprintf("%s%x/%x/%x/%x/%t", o.base, p.keyHash, p.size, int64(p.wait), int64(p.transfer), p.missing)
}

func (o *origin) parse(path string) (p page, ok bool) {
	rest, ok := strings.CutPrefix(path, o.prefix)
	fields := strings.Split(rest, "/")
	var numbers [4]uint64
	if !ok || len(fields) != len(numbers)+1 {
		return page{}, false
	}
	for i := range numbers {
		var err error
		if numbers[i], err = strconv.ParseUint(fields[i], 16, 64); err != nil {
			return page{}, false
		}
	}
	return page{body{numbers[0], int64(numbers[1])}, time.Duration(numbers[2]), time.Duration(numbers[3]), fields[4] == "true"}, true
}

func (o *origin) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	p, ok := o.parse(r.URL.Path)
	if !ok {
		w.WriteHeader(http.StatusForbidden)
		return
	}
	if sleepUntil(r.Context(), o.book(p)) != nil {
		panic(http.ErrAbortHandler) // Returning would send an empty page.
	}
	if p.missing {
		w.WriteHeader(http.StatusNotFound)
		return
	}
	w.Header().Set("Content-Type", "application/octet-stream")
	w.Header().Set("Content-Length", strconv.FormatInt(p.size, 10))
	_ = p.writeTo(w) // The proxy reports a page that breaks off.
}

// book takes the page's turn on the link, and returns when that ends. Turns are
// reckoned rather than slept one after another, so oversleeping never builds up.
func (o *origin) book(p page) time.Time {
	o.lock.Lock()
	defer o.lock.Unlock()
	if reaches := time.Now().Add(p.wait); reaches.After(o.linkFree) {
		o.linkFree = reaches
	}
	o.linkFree = o.linkFree.Add(p.transfer)
	return o.linkFree
}
