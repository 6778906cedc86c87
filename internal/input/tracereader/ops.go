package tracereader

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/input/vocabulary"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// scsiTransfers are the codes, in hexadecimal, of READ and WRITE in their four lengths.
var scsiTransfers = []string{"8", "08", "28", "a8", "88", "a", "0a", "2a", "aa", "8a"}

// errOtherOp is for an object store's operations that move no object, such as HEAD.
var errOtherOp = errors.New("no get, set or delete")

// A spelledOp is an operation as a file has it. A file has few, so a scan beats a map.
type spelledOp struct {
	text string
	op   packed.Op
	err  error
}

const mostSpellings = 64

func (j *judge) op(text []byte, b *batch) (packed.Op, error) {
	for i := range j.ops {
		if known := &j.ops[i]; known.text == string(text) {
			return known.op, known.err
		}
	}
	op, err := j.learnOp(string(text), b)
	if len(j.ops) < mostSpellings {
		j.ops = append(j.ops, spelledOp{string(text), op, err})
	}
	return op, err
}

func (p *plan) learnOp(text string, b *batch) (packed.Op, error) {
	name := strings.ToLower(text)
	op, known := vocabulary.OpNamed(name)
	switch isWrite := vocabulary.IsWrite(name); {
	case known:
		return op, nil
	case name == "" && p.kind == vocabulary.Records:
		return packed.Get, nil
	case name == "":
		b.warn("rows without an operation were counted as gets; if they are not, fill it in")
		return packed.Get, nil
	case strings.HasPrefix(name, "rest."):
		return 0, errOtherOp
	case isWrite && p.isDisk():
		b.note("reads and writes are both gets, as is usual for block traces")
	case isWrite && p.write == packed.Get:
		b.warn("writes were counted as gets, as is usual for block traces; if they store objects, spell them set")
	case isWrite:
		b.note("writes are sets")
	case p.isDisk() && slices.Contains(scsiTransfers, strings.TrimPrefix(name, "0x")):
		b.warn("assumed that the op column holds the SCSI codes of reads and writes, which are all gets; to ignore the column, name the others with --columns")
	default:
		return 0, fmt.Errorf("%s is not get, set, delete or another known operation", fieldvalue.Quote([]byte(text)))
	}
	return p.write, nil
}

// learnOps settles what a write is. It fails if most of the first operations are unknown, which no --skip-bad should hide.
func (p *plan) learnOps(sample *vocabulary.Sample) error {
	values := sample.Values(p.At(vocabulary.Op))
	if !p.isDisk() && slices.ContainsFunc(values, func(text string) bool { return strings.EqualFold(text, "get") }) {
		p.write = packed.Set
	}
	var unknown []error
	for _, text := range values {
		if _, err := p.learnOp(text, new(batch)); err != nil && !errors.Is(err, errOtherOp) {
			unknown = append(unknown, err)
		}
	}
	if 2*len(unknown) <= len(values) || len(unknown) == 1 {
		return nil
	}
	without := p.Layout
	without.Drop(vocabulary.Op)
	columns := without.Spelled()
	if p.kind == vocabulary.Table {
		columns = without.Numbered()
	}
	return fmt.Errorf("in the column of operations, %w; to count every row as a get, give --columns %s", unknown[0], columns)
}
