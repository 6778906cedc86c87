package tracereader

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// JSON Lines: one object a line. With a method or a status it is an access log,
// as from Caddy, nginx or Cloudflare; without, it is a table of requests.
func init() {
	register(format{
		name: "jsonl", aliases: []string{"json", "ndjson", "caddy", "cloudflare"},
		rank: rankLog + 1, log: true, takesColumns: true, read: readJSONLines,
		recognise: func(in *input) bool { return isJSONDocument(in) || in.mostLines(jsonObjectStart.Match) },
	})
}

var (
	jsonObjectStart   = regexp.MustCompile(`^\{\s*"(?:[^"\\]|\\.)*"\s*:`)
	jsonDocumentStart = regexp.MustCompile(`^(\[\s*\{|\{[ \t]*\n)\s*"(?:[^"\\]|\\.)*"\s*:`)
)

// isJSONDocument spots a list of objects, or indented ones, which must not be taken for one key a line.
func isJSONDocument(in *input) bool { return jsonDocumentStart.Match(firstText(in)) }

// firstText returns the starts of the first few lines, joined.
func firstText(in *input) (text []byte) {
	for _, line := range in.sample[:min(len(in.sample), 8)] {
		text = append(append(text, line[:min(len(line), 256)]...), '\n')
	}
	return text
}

type jsonReader struct {
	*jsonLayout
	out   *sink
	log   accessLog
	clock logClock
	ops   *opReader
	// others counts the lines of a log that are no access records, less those that are.
	others int64
}

func readJSONLines(in *input, out *sink) error {
	if isJSONDocument(in) {
		return errors.New("this JSON does not have one object a line; rewrite it with jq -c '.', or with jq -c '.[]' if it is a list")
	}
	layout, err := surveyJSON(in, out)
	if err != nil {
		return err
	}
	r := &jsonReader{jsonLayout: layout, out: out, log: accessLog{out: out}, clock: logClock{out: out}}
	read := r.readAccess
	if r.ops = newOpReader(out, false, layout.firstValues(in, roleOp)); !layout.isLog {
		table := *out.format
		table.log, out.format, read = false, &table, r.readRequest
	} else if times := layout.firstValues(in, roleTime); layout.has(roleTime) && !slices.ContainsFunc(times, func(text string) bool { return r.clock.start([]byte(text)) }) {
		return fmt.Errorf("the field %s holds no time in the first lines; name the fields with --columns", layout.name(roleTime))
	}
	out.begin(layout.columns())
	err = out.eachLine(in, func(line []byte) error {
		if line[0] == '#' || bytes.HasPrefix(line, []byte("//")) {
			out.skip("comment")
			return nil
		}
		if err := layout.scan(line); err != nil {
			return err
		}
		return read()
	})
	if err != nil || out.err != nil {
		return err
	}
	if r.others > 0 {
		out.warn("most lines lack a URL, a method or a status, and were skipped; if they are requests, name their fields with --columns")
	}
	return layout.account(out)
}

// readRequest reads a line that is a row of a table.
func (r *jsonReader) readRequest() (err error) {
	key, _ := r.value(roleKey)
	if len(key) == 0 {
		return fmt.Errorf("%s is missing or empty", r.name(roleKey))
	}
	request := packed.Request{Size: 1}
	if text, _ := r.value(roleOp); len(text) > 0 {
		if request.Op, err = r.ops.read(text); err != nil {
			return fmt.Errorf("%s %w", r.name(roleOp), err)
		}
	}
	if request.Size, err = r.size(); err != nil {
		return err
	}
	if request.Size == noSize {
		if request.Size = 0; r.has(roleSize) && request.Op != packed.Delete && request.Op != packed.Miss {
			return fmt.Errorf("%s is missing", r.name(roleSize))
		}
	}
	if r.has(roleTime) {
		text, _ := r.value(roleTime)
		if request.Time, err = r.out.clock.Parse(text); err != nil {
			return fmt.Errorf("%s %w", r.name(roleTime), err)
		}
	}
	if request.TTL, err = r.duration(roleTTL, 0); err != nil {
		return err
	}
	if request.Fetch, err = r.duration(roleFetch, packed.NoFetch); err != nil {
		return err
	}
	host, _ := r.value(roleHost)
	query, _ := r.value(roleQuery)
	r.out.add(r.log.keyOf(&access{host: host, url: key, query: query}), request)
	return nil
}

// readAccess reads a line of a log, which servers mix with their other messages.
func (r *jsonReader) readAccess() (err error) {
	url, hasURL := r.value(roleKey)
	status, hasStatus := r.value(roleStatus)
	method, hasMethod := r.value(roleMethod)
	otherLogger := r.logger != nil && r.logger.present && !bytes.HasPrefix(r.logger.text, []byte("http.log.access"))
	if !hasURL || r.has(roleStatus) && !hasStatus || r.has(roleMethod) && !hasMethod || otherLogger {
		r.others++
		r.out.skip("not an access record")
		return nil
	}
	r.others--
	if text, _ := r.value(roleOp); len(text) > 0 {
		if op, err := r.ops.read(text); err != nil || op != packed.Get {
			return r.readRequest()
		}
	}
	a := access{url: url, method: methodGet, status: 200}
	if hasMethod {
		a.method, _ = nextWord(method) // It may be a whole request line.
	}
	if r.keyIsRequestLine {
		_, a.url = splitRequestLine(url)
	}
	if hasStatus {
		var ok bool
		if a.status, ok = loggedStatus(bytes.TrimSuffix(withoutReason(status), []byte(".0"))); !ok {
			return fmt.Errorf("%s %s is not an HTTP status (--columns chooses the fields)", r.name(roleStatus), fieldvalue.Quote(status))
		}
	}
	if a.size, err = r.size(); err != nil {
		return err
	}
	if a.ttl, err = r.duration(roleTTL, 0); err != nil {
		return err
	}
	// Cloudflare logs 0 when it did not ask the origin, and nginx a list when it asked several.
	if a.fetch, err = r.duration(roleFetch, packed.NoFetch); err != nil || a.fetch == 0 && r.zeroIsNoFetch {
		a.fetch = packed.NoFetch
	}
	if r.has(roleTime) {
		text, _ := r.value(roleTime)
		a.time = r.clock.read(text)
	}
	a.host, _ = r.value(roleHost)
	a.query, _ = r.value(roleQuery)
	r.log.add(&a)
	return nil
}

func (r *jsonReader) size() (int64, error) {
	text, _ := r.value(roleSize)
	if fieldvalue.Missing(text) {
		return noSize, nil
	}
	size, err := fieldvalue.DecimalPoint.Size(text, r.roles[roleSize].unit)
	if err != nil {
		return 0, fmt.Errorf("%s %w", r.name(roleSize), err)
	}
	return size, nil
}

func (r *jsonReader) duration(part role, missing int64) (int64, error) {
	text, _ := r.value(part)
	if fieldvalue.Missing(text) {
		return missing, nil
	}
	duration, err := fieldvalue.DecimalPoint.Duration(text, r.roles[part].unit)
	if err != nil {
		return 0, fmt.Errorf("%s %w", r.name(part), err)
	}
	return duration, nil
}
