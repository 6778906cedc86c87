package tracereader

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// opNamed holds the operations that mean the same in every trace, in lower case.
var opNamed = map[string]packed.Op{
	"get": packed.Get, "gets": packed.Get, "get_lease": packed.Get, "read": packed.Get, "r": packed.Get,
	"set": packed.Set, "add": packed.Set, "replace": packed.Set, "cas": packed.Set, "append": packed.Set, "prepend": packed.Set,
	"incr": packed.Set, "decr": packed.Set, "set_lease": packed.Set, "put": packed.Set, "insert": packed.Set, "update": packed.Set,
	"delete": packed.Delete, "del": packed.Delete, "remove": packed.Delete,
	"miss": packed.Miss,
}

// scsiTransfers are the codes, in hexadecimal, of READ and WRITE in their four lengths.
var scsiTransfers = []string{"8", "08", "28", "a8", "88", "a", "0a", "2a", "aa", "8a"}

func isWrite(name string) bool { return name == "write" || name == "w" }

func isOpName(text string) bool {
	_, known := opNamed[strings.ToLower(text)]
	return known || isWrite(strings.ToLower(text))
}

// An opReader reads a column of operations.
type opReader struct {
	out *sink
	// disk says that keys are disk addresses.
	disk bool
	// write is what "write" means: a get in a block trace, a set beside gets.
	write packed.Op
	// seen holds each spelling met so far. There are few, so a scan beats a map.
	seen []spelledOp
}

type spelledOp struct {
	text string
	op   packed.Op
}

const mostSpellings = 64

func newOpReader(out *sink, disk bool, sample []string) *opReader {
	r := &opReader{out: out, disk: disk, write: packed.Get}
	if !disk && slices.ContainsFunc(sample, func(text string) bool { return strings.EqualFold(text, "get") }) {
		r.write = packed.Set
	}
	return r
}

func (r *opReader) read(text []byte) (packed.Op, error) {
	for i := range r.seen {
		if r.seen[i].text == string(text) {
			return r.seen[i].op, nil
		}
	}
	op, err := r.learn(text)
	if err == nil && len(r.seen) < mostSpellings {
		r.seen = append(r.seen, spelledOp{string(text), op})
	}
	return op, err
}

func (r *opReader) learn(text []byte) (packed.Op, error) {
	name := string(bytes.ToLower(text))
	op, known := opNamed[name]
	switch {
	case known:
		return op, nil
	case name == "":
		r.out.warn("rows without an operation were counted as gets; if they are not, fill it in")
		return packed.Get, nil
	case isWrite(name) && r.disk:
		r.out.note("reads and writes are both gets, as is usual for block traces")
	case isWrite(name) && r.write == packed.Get:
		r.out.warn("writes were counted as gets, as is usual for block traces; if they store objects, spell them set")
	case isWrite(name):
		r.out.note("writes are sets")
	case r.disk && slices.Contains(scsiTransfers, strings.TrimPrefix(name, "0x")):
		r.out.warn("assumed that the op column holds the SCSI codes of reads and writes, which are all gets; to ignore the column, name the others with --columns")
	default:
		return 0, fmt.Errorf("%s is not get, set, delete or another known operation", fieldvalue.Quote(text))
	}
	return r.write, nil
}

// check fails if most of a column's first values are unknown, which no --skip-bad should hide.
func (r *opReader) check(sample []string) error {
	var first error
	unknown := 0
	for _, text := range sample {
		if _, err := r.read([]byte(text)); err != nil {
			if unknown++; first == nil {
				first = err
			}
		}
	}
	if 2*unknown > len(sample) && unknown > 1 {
		return first
	}
	return nil
}
