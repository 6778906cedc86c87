package tracereader

import (
	"bytes"
	"fmt"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/input/splitter"
	"github.com/hitcurve/hitcurve/internal/input/vocabulary"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// A response is what the rules for access logs need to know of a line, beside its key and its size.
type response struct {
	isGet  bool
	status int64
	// aborted says that it was cut short.
	aborted bool
	cache   packed.Served
}

// access judges a line of an access log. One that records no methods has only
// GETs, and one that records no statuses only 200s.
func (j *judge) access(fields [][]byte, r *packed.Request, b *batch) (err error) {
	url, answer := fields[j.key], response{isGet: true, status: 200}
	if j.RequestLines {
		var method []byte
		method, url = splitter.RequestLine(url)
		answer.isGet = vocabulary.IsGet(method)
	}
	if j.Has(vocabulary.Method) {
		// It may be a whole request line.
		method := j.field(fields, vocabulary.Method)
		answer.isGet = string(method) == "GET" || bytes.HasPrefix(method, []byte("GET ")) || vocabulary.IsGet(method)
	}
	if text := j.field(fields, vocabulary.Status); j.Has(vocabulary.Status) && string(text) != "200" {
		if answer.status, err = j.status(text); err != nil {
			return err
		}
	}
	b.sizeSum += max(r.Size, 0)
	if j.Rootless && !fieldvalue.IsLogged(url) {
		url = []byte("/")
	}
	switch sign := j.field(fields, vocabulary.Subrequest); {
	case !j.isLog && len(fields[j.key]) == 0:
		return errEmptyKey
	case answer.isGet && (len(url) == 0 || j.isLog && string(url) == "-"):
		b.omit("no URL", r.Size)
		return nil
	case fieldvalue.IsLogged(sign) && j.subrequest(sign):
		b.omit("subrequest", r.Size)
		return nil
	case (answer.status != 200 || !answer.isGet) && !answer.counts(r.Size, b):
		return nil
	}
	if err := j.readTimes(fields, r, b); err != nil {
		return err
	}
	if j.Has(vocabulary.Aborted) || j.Has(vocabulary.Cache) {
		j.readSigns(fields, &answer)
	}
	r.Served = answer.cache
	if j.cutsQueries && url[len(url)-1] == '?' && answer.status == 200 {
		b.warnOfLine(`Squid cut the query from %s, so different objects may share a key; log with "strip_query_terms off"`, url)
	}
	host := j.field(fields, vocabulary.Host)
	if len(host) > 0 {
		b.hosted++
	} else if host == nil && url[0] == '/' {
		b.unhosted++
	}
	if len(host) > 0 || j.Has(vocabulary.Query) || len(j.keyParts) > 0 {
		url = j.keyOf(fields, url)
	}
	j.add(url, r, j.ruleFor(answer, r), b)
	return nil
}

// counts reports whether the line is a request, and otherwise counts it as left out.
func (a response) counts(bytes int64, b *batch) bool {
	switch {
	case !a.isGet:
		b.omit("method is not GET", bytes)
	case a.status == 200 || a.status == 206 || a.status == 304:
		return true
	case a.status < int64(len(statusReasons)):
		b.omit(statusReasons[a.status], bytes)
	default:
		b.omit("status over 599", bytes)
	}
	return false
}

var statusReasons = func() (reasons [600]string) {
	for status := range reasons {
		reasons[status] = fmt.Sprint("status ", status)
	}
	return reasons
}()

// ruleFor trusts only a 200 that was not cut short: no other response carries the
// whole object, so no other shows its size or the time that it takes to fetch.
func (j *judge) ruleFor(a response, r *packed.Request) sizeRule {
	whole := a.status == 200 && !a.aborted
	if j.isLog && (!whole || a.cache.IsHit()) {
		r.Fetch = packed.NoFetch
	}
	switch {
	case !j.columns.Has(packed.Sizes):
		r.Size = 1
		return asGiven
	case r.Size != noSize && whole, r.Size > 0 && j.wholeSizes:
		return defines
	case a.status == 206 && r.Size != noSize:
		return recallsForRange
	}
	r.Size = max(r.Size, 0)
	return recalls
}

// status reads three digits. A request that got no response has 0, -1 or a dash.
func (j *judge) status(text []byte) (int64, error) {
	digits := vocabulary.StatusDigits(text)
	status, plain := fieldvalue.Digits(digits)
	switch {
	case plain && (len(digits) == 3 || status == 0 || !j.isLog):
		return status, nil
	case fieldvalue.Missing(text), string(text) == "-1":
		return 0, nil
	case j.isLog:
		return 0, fmt.Errorf("%s %s is not an HTTP status (--columns chooses the fields)", j.name(vocabulary.Status), fieldvalue.Quote(text))
	}
	status, err := j.style.Count(digits)
	if err != nil {
		return 0, fmt.Errorf("status %w", err)
	}
	return status, nil
}

// readSigns finds what the real cache did, and whether the response was cut short.
func (j *judge) readSigns(fields [][]byte, a *response) {
	if j.Has(vocabulary.Aborted) {
		sign := j.field(fields, vocabulary.Aborted)
		if a.aborted = j.abortedIfBlank; fieldvalue.IsLogged(sign) {
			a.aborted = j.aborted(sign)
		}
	}
	if text := j.field(fields, vocabulary.Cache); len(text) > 0 {
		status := j.cacheStatus(text)
		a.cache, a.aborted = status.Result, a.aborted || status.Aborted
	} else if j.missIfBlank {
		a.cache = packed.ServedMiss
	}
}

type spelledCacheStatus struct {
	text string
	vocabulary.CacheStatus
}

func (j *judge) cacheStatus(text []byte) vocabulary.CacheStatus {
	for i := range j.cacheStatuses {
		if known := &j.cacheStatuses[i]; known.text == string(text) {
			return known.CacheStatus
		}
	}
	status := vocabulary.CacheStatusOf(string(text))
	if len(j.cacheStatuses) < mostSpellings {
		j.cacheStatuses = append(j.cacheStatuses, spelledCacheStatus{string(text), status})
	}
	return status
}
