package tracereader

import (
	"bytes"
	"cmp"
	"errors"

	"github.com/hitcurve/hitcurve/internal/input/capture"
	"github.com/hitcurve/hitcurve/internal/packed"
)

const (
	redisMonitor   = "redis-monitor"
	memcachedWatch = "memcached-watch"
)

func init() {
	registerCapture(redisMonitor, capture.IsMonitorLine, capture.NewRedis, capture.RedisColumns)
	registerCapture(memcachedWatch, capture.IsWatchLine, capture.NewMemcached, capture.MemcachedColumns)
}

func registerCapture(name string, isLine func([]byte) bool, newReader func(capture.Sink) capture.Reader, columns packed.Columns) {
	// These are asked before the other logs, whose signs a value may well hold.
	register(format{name: name, rank: rankLog - 1, log: true,
		recognise: func(in *input) bool { return in.someLines(isLine) },
		read: func(in *input, out *sink) error {
			if out.begin(columns); out.opts.SizeUnit != 0 {
				return errors.New("--size-unit is for a column of sizes, and those of a capture are bytes; leave it out")
			}
			out.note("size: the value's; a read of a key that is not known to exist is a miss that inserts nothing")
			c := &captureSink{out: out}
			return c.read(in, newReader(c))
		},
	})
}

// A captureSink gathers what a capture's reader finds into batches. Each line
// depends on those before it, so they are read one by one.
type captureSink struct {
	out   *sink
	batch batch
}

const captureBatch = 1024

func (c *captureSink) read(in *input, reader capture.Reader) error {
	lines, afterLine := in.Lines(), int64(0)
	for c.batch.reset(c.out.columns); !c.out.stopped() && lines.Next(); {
		c.batch.line = int32(lines.Number - afterLine)
		if line := bytes.TrimSpace(lines.Bytes()); len(line) == 0 {
			c.batch.record(event{kind: blankLine})
		} else if err := reader.Line(line); err != nil {
			c.batch.bad(err)
		}
		if c.batch.line >= captureBatch {
			c.out.commit(&c.batch, afterLine)
			c.batch.reset(c.out.columns)
			afterLine = lines.Number
		}
	}
	reader.Close()
	c.out.commit(&c.batch, afterLine)
	return c.out.finishLines(lines)
}

func (c *captureSink) Add(key []byte, r packed.Request) { c.batch.add(c.out.opts.stripped(key), &r) }
func (c *captureSink) Skip(reason string)               { c.batch.skip(reason) }
func (c *captureSink) Warn(message string)              { c.out.warn("%s", message) }

// planFirstMisses gives the misses that come before a captured key's first value
// the size of that value. Otherwise they would cost no bytes.
func (r *revision) planFirstMisses() error {
	if r.info.Format != redisMonitor && r.info.Format != memcachedWatch || !r.columns.Has(packed.Sizes|packed.Ops) {
		return nil
	}
	first := make([]int64, r.draft.Keys.Len())
	blocks := r.draft.Scan(packed.Sizes | packed.Ops)
	for blocks.Next() {
		for i, id := range blocks.IDs {
			first[id] = cmp.Or(first[id], blocks.Sizes[i])
		}
	}
	r.edits = append(r.edits, func(b *packed.Block) error {
		for i, id := range b.IDs {
			if b.Ops[i] == packed.Miss {
				b.Sizes[i] = cmp.Or(b.Sizes[i], first[id])
			}
		}
		return nil
	})
	return blocks.Err()
}
