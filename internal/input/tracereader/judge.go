package tracereader

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/input/splitter"
	"github.com/hitcurve/hitcurve/internal/input/vocabulary"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// A judge is the last step of reading: it turns the fields of a line into
// requests, or into a counted reason to skip it. Each goroutine has its own.
type judge struct {
	*plan
	clock fieldvalue.Clock
	// envelopeTime is that of the current line.
	envelopeTime []byte

	ops                 []spelledOp
	cacheStatuses       []spelledCacheStatus
	fullKey, dateOfTime []byte
}

func (p *plan) newJudge() *judge { return &judge{plan: p, clock: p.clock.Copy()} }

// forget comes before each run of lines, so that the result does not depend on which runs a goroutine gets.
func (j *judge) forget() { j.clock, j.ops = j.plan.clock.Copy(), j.ops[:0] }

// field returns a role's field, or nil.
func (j *judge) field(fields [][]byte, r vocabulary.Role) []byte {
	if at := j.Columns[r].At; at >= 0 {
		return fields[at]
	}
	return nil
}

// row judges one line. An error makes it a bad one.
func (j *judge) row(fields [][]byte, b *batch) (err error) {
	if j.kind == vocabulary.Records && !j.isRecord(fields, b) {
		return nil
	}
	r := packed.Request{Size: 1, Fetch: packed.NoFetch}
	if text := j.field(fields, vocabulary.Op); text != nil {
		if r.Op, err = j.op(text, b); errors.Is(err, errOtherOp) {
			b.omit("neither get, set nor delete", 0)
			return nil
		} else if err != nil {
			return fmt.Errorf("%s %w", j.name(vocabulary.Op), err)
		}
	}
	if c := &j.Columns[vocabulary.Size]; c.At >= 0 {
		var plain bool
		if r.Size, plain = fieldvalue.Digits(fields[c.At]); !plain || c.Unit != 1 {
			if r.Size, err = j.size(fields[c.At], r.Op); err != nil {
				return err
			}
		}
		if r.Size > packed.MaxSize {
			return errSize(r.Size)
		}
	} else if j.columns.Has(packed.Sizes) {
		r.Size = noSize
	}
	if j.http && r.Op == packed.Get {
		return j.access(fields, &r, b)
	}
	if err := j.readTimes(fields, &r, b); err != nil {
		return err
	}
	switch key := fields[j.key]; {
	case len(key) == 0 && j.kind == vocabulary.Records:
		return fmt.Errorf("%s is missing or empty", j.name(j.KeyRole()))
	case len(key) == 0:
		return errEmptyKey
	case j.hasMarkers && string(key) == "*":
		b.skip("marker")
		return nil
	}
	if text := j.field(fields, vocabulary.Cache); len(text) > 0 {
		r.Served = j.cacheStatus(text).Result
	}
	b.sizeSum += max(r.Size, 0)
	if j.Has(vocabulary.Count) {
		return j.repeat(fields, &r, b)
	}
	return j.deliver(fields, &r, b)
}

var errEmptyKey = errors.New("the key is empty")

func errSize(size int64) error { return fmt.Errorf("size %d is not between 0 and 1 PiB", size) }

const notAnAccess = "not an access record"

// isRecord tells the requests of a log from the server's other messages, which it counts.
func (j *judge) isRecord(fields [][]byte, b *batch) bool {
	lacks := func(r vocabulary.Role) bool { return j.Has(r) && fields[j.At(r)] == nil }
	logger := j.field(fields, vocabulary.Logger)
	if j.http && (lacks(vocabulary.Key) && !j.Rootless || lacks(vocabulary.Status) || lacks(vocabulary.Method) || logger != nil && j.otherLogger(logger)) {
		b.skip(notAnAccess)
		return false
	}
	for _, w := range j.watched {
		if fields[w.at] != nil {
			b.seen |= 1 << w.role
		}
	}
	return true
}

// size reads any size but plain digits. One may be missing where no object is named, or where the key's known size will do.
func (j *judge) size(text []byte, op packed.Op) (int64, error) {
	missing, unknown := fieldvalue.Missing(text), string(text) == "-1" || string(text) == "-1.0"
	switch {
	case missing && !holdsObject(op):
		return 0, nil
	case op == packed.Get && !j.stored && (missing && j.http || unknown && (j.isLog || j.wholeSizes)):
		return noSize, nil
	case text == nil:
		return 0, fmt.Errorf("%s is missing", j.name(vocabulary.Size))
	}
	size, err := j.style.Size(text, j.Columns[vocabulary.Size].Unit)
	if err != nil {
		return 0, fmt.Errorf("%s %w", j.name(vocabulary.Size), err)
	}
	return size, nil
}

// readTimes reads the time, the TTL and the fetch time.
func (j *judge) readTimes(fields [][]byte, r *packed.Request, b *batch) (err error) {
	if j.columns.Has(packed.Times) {
		text := j.envelopeTime
		if !j.timeInEnvelope {
			text = j.field(fields, vocabulary.Time)
		}
		if j.Has(vocabulary.Date) {
			j.dateOfTime = appendDateAndTime(j.dateOfTime[:0], j.field(fields, vocabulary.Date), text)
			text = j.dateOfTime
		}
		if r.Time, err = j.clock.Parse(text); err != nil && !j.isLog {
			return fmt.Errorf("%s %w", j.name(vocabulary.Time), err)
		} else if err != nil {
			if r.Time, b.untimed = noTime, true; j.Has(vocabulary.Time) || j.timeInEnvelope {
				b.warnOfLine("%s is not a time; lines like it take the time of the line before, so correct them if you use TTLs or --latency queue", text)
			}
		}
	}
	if j.columns&(packed.TTLs|packed.Fetches) == 0 {
		return nil
	}
	if text := j.field(fields, vocabulary.TTL); !fieldvalue.Missing(text) && string(text) != "-1" {
		if r.TTL, err = j.style.Duration(text, j.Columns[vocabulary.TTL].Unit); err != nil {
			return fmt.Errorf("%s %w", j.name(vocabulary.TTL), err)
		}
		if r.TTL == 0 && j.maxAges {
			r.Op = staleAtOnce(r.Op)
		}
	}
	if text := j.field(fields, vocabulary.Fetch); !fieldvalue.Missing(text) {
		if r.Fetch, err = j.fetch(text); err != nil && !j.isLog {
			return fmt.Errorf("%s %w", j.name(vocabulary.Fetch), err)
		} else if err != nil || r.Fetch == 0 && j.zeroIsNoFetch {
			r.Fetch = packed.NoFetch
		}
	}
	return nil
}

// staleAtOnce returns the operation that leaves nothing in the cache.
func staleAtOnce(op packed.Op) packed.Op {
	if op.IsGet() {
		return packed.Miss
	}
	return packed.Delete
}

// fetch adds up nginx's list of the servers that it tried, as in "0.1, 0.2 : 0.3".
func (j *judge) fetch(text []byte) (int64, error) {
	unit := j.Columns[vocabulary.Fetch].Unit
	if j.isLog && string(text) == "-1" {
		return packed.NoFetch, nil
	}
	if !bytes.Contains(text, []byte(", ")) && !bytes.Contains(text, []byte(" : ")) {
		return j.style.Duration(text, unit)
	}
	sum := int64(packed.NoFetch)
	for part := range bytes.FieldsFuncSeq(text, func(r rune) bool { return r == ',' || r == ':' || r == ' ' }) {
		if !fieldvalue.IsLogged(part) {
			continue
		}
		more, ok := fieldvalue.Scaled(part, unit)
		if sum = max(sum, 0) + more; !ok || sum < 0 {
			return 0, fmt.Errorf("%s is not a list of times", fieldvalue.Quote(text))
		}
	}
	return sum, nil
}

func (j *judge) repeat(fields [][]byte, r *packed.Request, b *batch) error {
	count, err := j.style.Count(j.field(fields, vocabulary.Count))
	if err != nil {
		return fmt.Errorf("op_count %w", err)
	}
	if count == 0 {
		b.omit("op_count is 0", 0)
	}
	for err = b.expand(count, "requests (op_count)"); count > 0 && err == nil; count-- {
		each := *r
		err = j.deliver(fields, &each, b)
	}
	return err
}

// deliver adds a request that is no access: one to a store, to a disk, or of a plain trace.
func (j *judge) deliver(fields [][]byte, r *packed.Request, b *batch) error {
	if j.opts.BlockSize != 0 {
		return j.deliverBlocks(fields, r, b)
	}
	rule, key := asGiven, fields[j.key]
	if j.RequestLines {
		_, key = splitter.RequestLine(key)
	}
	if j.numberedAddresses && !isNumericKey(key) {
		address, err := j.style.Count(key)
		if err != nil {
			return fmt.Errorf("address %w", err)
		}
		key = strconv.AppendInt(nil, address, 10)
	}
	switch {
	// An object is its key and its value, and a get without a value is one that missed in the traced system.
	case j.stored && r.Op == packed.Get && r.Size == 0:
		rule = orMisses
	case j.stored && holdsObject(r.Op):
		keySize, err := j.keySize(fields)
		if err != nil {
			return err
		}
		if r.Size, rule = r.Size+keySize, defines; r.Size > packed.MaxSize {
			return errSize(r.Size)
		}
	case r.Size == noSize:
		r.Size, rule = 0, recalls
	case j.wholeSizes && holdsObject(r.Op):
		rule = defines
	}
	j.add(j.keyOf(fields, key), r, rule, b)
	return nil
}

func (j *judge) keySize(fields [][]byte) (int64, error) {
	c := j.Columns[vocabulary.KeySize]
	if c.At < 0 {
		return 0, nil
	}
	size, err := j.style.Size(fields[c.At], c.Unit)
	if err != nil {
		return 0, fmt.Errorf("%s %w", j.name(vocabulary.KeySize), err)
	}
	return min(size, packed.MaxSize+1), nil
}

func (j *judge) add(key []byte, r *packed.Request, rule sizeRule, b *batch) {
	if j.http || j.stored || j.wholeSizes {
		b.rules = append(b.rules, rule)
	}
	b.add(j.opts.stripped(key), r)
}

// keyOf puts together all that tells objects apart. A host and a query are added to a URL that does not hold them already.
func (j *judge) keyOf(fields [][]byte, key []byte) []byte {
	host, query := j.field(fields, vocabulary.Host), j.field(fields, vocabulary.Query)
	isPath := len(key) > 0 && key[0] == '/'
	addHost := (isPath || j.Rootless) && fieldvalue.IsLogged(host) && !j.isDisk()
	addQuery := fieldvalue.IsLogged(query) && bytes.IndexByte(key, '?') < 0
	if !addHost && !addQuery && len(j.keyParts) == 0 {
		return key
	}
	full := j.appendKeyParts(fields)
	if addHost {
		if full = append(full, host...); !isPath {
			full = append(full, '/')
		}
	}
	if full = append(full, key...); addQuery {
		full = append(append(full, '?'), bytes.TrimPrefix(query, []byte("?"))...)
	}
	j.fullKey = full
	return full
}

// appendKeyParts starts a key with the database, the machine and the disk, as far as there are any.
func (j *judge) appendKeyParts(fields [][]byte) []byte {
	j.fullKey = j.fullKey[:0]
	for _, at := range j.keyParts {
		j.fullKey = append(append(j.fullKey, fields[at]...), ':')
	}
	return j.fullKey
}
