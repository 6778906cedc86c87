package tracereader

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/input/splitter"
	"github.com/hitcurve/hitcurve/internal/input/vocabulary"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// The HTTP Archive that browsers export: {"log": {"entries": [...]}}.
func init() {
	register(format{name: "har", rank: rankLog - 1, log: true, read: readHAR, recognise: func(in *input) bool {
		return harStart.Match(firstText(in))
	}})
}

var harStart = regexp.MustCompile(`^\{\s*"log"\s*:\s*\{\s*"(version|creator|browser|pages|entries|comment|_\w+)"`)

// tolerantJSON accepts what loggers write, though the standard does not.
var tolerantJSON = json.JoinOptions(jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))

type harEntry struct {
	Started string   `json:"startedDateTime"`
	Time    *float64 `json:"time"`
	Cached  string   `json:"_fromCache"`
	Request struct {
		Method string `json:"method"`
		// URL is left raw, because decoding would merge those that are not valid UTF-8.
		URL jsontext.Value `json:"url"`
	} `json:"request"`
	Response struct {
		Status   *float64 `json:"status"`
		BodySize *float64 `json:"bodySize"`
		Headers  []struct {
			Name  string         `json:"name"`
			Value jsontext.Value `json:"value"`
		} `json:"headers"`
		Content struct {
			Size *float64 `json:"size"`
		} `json:"content"`
	} `json:"response"`
	Timings struct {
		Blocked float64 `json:"blocked"`
	} `json:"timings"`
}

// A harAccess is an access that waits to be put in order.
type harAccess struct {
	packed.Request
	response
	url []byte
	// isCached says that the size is that of the browser's copy, whatever the response held.
	isCached bool
	entry    int64
}

func readHAR(in *input, out *sink) error {
	out.unit = "entry"
	out.begin(packed.Sizes | packed.Times | packed.Fetches)
	out.note("key: request.url; size: response.content.size, which is decoded; fetch time: the time on the network; entries in order of their start")
	decoder := jsontext.NewDecoder(in.Text(), tolerantJSON)
	accesses, err := readHAREntries(decoder, out)
	if _, syntax := errors.AsType[*jsontext.SyntacticError](err); syntax || errors.Is(err, io.EOF) {
		if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
			return fmt.Errorf("the HAR file is truncated after entry %d; export it again", out.at)
		}
		return fmt.Errorf("the HAR file is not valid JSON after entry %d (%w); export it again", out.at, err)
	}
	if err != nil {
		return err
	}
	// The format leaves the order of entries open, and asks readers to sort them.
	slices.SortStableFunc(accesses, func(a, b harAccess) int { return cmp.Compare(a.Time, b.Time) })
	j, entries := &judge{plan: &plan{opts: out.opts, columns: out.columns, http: true, isLog: true}}, out.at
	var b batch
	b.reset(out.columns)
	for i := range accesses {
		a := &accesses[i]
		if b.line = int32(a.entry); a.counts(a.Size, &b) {
			rule := j.ruleFor(a.response, &a.Request)
			if a.isCached {
				rule = suggests
			}
			j.add(a.url, &a.Request, rule, &b)
		}
	}
	out.commit(&b, 0)
	out.at = entries
	return nil
}

// readHAREntries decodes one entry at a time, since their bodies can be large.
func readHAREntries(decoder *jsontext.Decoder, out *sink) (accesses []harAccess, err error) {
	if err := enterJSON(decoder, "log", "entries"); err != nil {
		return nil, err
	}
	for decoder.PeekKind() != ']' {
		value, err := decoder.ReadValue()
		if err != nil {
			return nil, err
		}
		out.at++
		var entry harEntry
		if err := json.Unmarshal(value, &entry, tolerantJSON); err != nil {
			out.bad(err)
		} else if scheme, _, _ := bytes.Cut(entry.url(), []byte(":")); slices.Contains(localSchemes, string(scheme)) {
			out.skip("not fetched over HTTP")
		} else if a, err := entry.access(out); err != nil {
			out.bad(err)
		} else {
			accesses = append(accesses, a)
		}
	}
	for decoder.StackDepth() > 0 {
		if _, err := decoder.ReadToken(); err != nil {
			return nil, err
		}
	}
	switch _, err := decoder.ReadToken(); {
	case err == nil:
		return nil, errors.New("more follows the HAR's closing brace; keep each HAR in a file of its own, and join them with --concat")
	case err != io.EOF: //nolint:errorlint // Only a bare EOF is the end of the file.
		return nil, err
	}
	return accesses, nil
}

var localSchemes = []string{"data", "blob", "file", "about", "chrome", "chrome-extension", "moz-extension"}

// enterJSON moves into the array at a path of names.
func enterJSON(decoder *jsontext.Decoder, path ...string) error {
	missing := fmt.Errorf("this JSON has no list at %s, as a HAR file has; name the right --format", strings.Join(path, "."))
	enter := func(kind jsontext.Kind) error {
		token, err := decoder.ReadToken()
		if err == nil && token.Kind() != kind {
			return missing
		}
		return err
	}
	for _, name := range path {
		if err := enter('{'); err != nil {
			return err
		}
		for {
			token, err := decoder.ReadToken()
			if err != nil {
				return err
			}
			if token.Kind() == '}' {
				return missing
			}
			if token.String() == name {
				break
			}
			if err := decoder.SkipValue(); err != nil {
				return err
			}
		}
	}
	return enter('[')
}

// url cuts the fragment, which some browsers record although it is never sent.
func (e *harEntry) url() []byte {
	if e.Request.URL.Kind() != '"' {
		return nil
	}
	url, _, _ := bytes.Cut(bytes.Clone(splitter.Unquote(e.Request.URL)), []byte("#"))
	return url
}

func (e *harEntry) access(out *sink) (a harAccess, err error) {
	url := e.url()
	if e.Request.Method == "" || len(url) == 0 || e.Response.Status == nil {
		return a, errors.New("request.method, request.url or response.status is missing")
	}
	a = harAccess{url: url, entry: out.at, response: response{isGet: vocabulary.IsGet([]byte(e.Request.Method)), status: int64(min(max(*e.Response.Status, 0), 999))}}
	if a.Time, err = out.clock.Parse([]byte(e.Started)); err != nil {
		return a, fmt.Errorf("startedDateTime: %w", err)
	}
	if a.Size, err = e.size(); err != nil {
		return a, err
	}
	content := e.Response.Content.Size
	a.isCached, a.Fetch = a.status == 304 && content != nil && *content > 0, packed.NoFetch
	fromNetwork := e.Cached == "" && (e.Response.BodySize == nil || *e.Response.BodySize != 0 || content == nil || *content <= 0)
	if fromNetwork && e.Time != nil {
		if ms := *e.Time - max(e.Timings.Blocked, 0); ms >= 0 && ms < 1e12 {
			a.Fetch = int64(math.Round(ms * 1e6))
		}
	}
	return a, nil
}

// size returns the first that is known. One is -1 if unknown, and content.size is 0 if the browser dropped the body.
func (e *harEntry) size() (int64, error) {
	found := int64(noSize)
	for _, size := range []*float64{e.Response.Content.Size, e.Response.BodySize} {
		if size == nil || *size < 0 || found > 0 {
			continue
		}
		if *size != math.Trunc(*size) || *size > packed.MaxSize {
			return 0, fmt.Errorf("%v is not a size", *size)
		}
		found = int64(*size)
	}
	for _, header := range e.Response.Headers {
		if length, ok := fieldvalue.Digits(bytes.Trim(header.Value, `" `)); ok && found <= 0 && length <= packed.MaxSize && strings.EqualFold(header.Name, "Content-Length") {
			found = length
		}
	}
	return found, nil
}
