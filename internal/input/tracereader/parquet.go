package tracereader

import (
	"bytes"

	"github.com/hitcurve/hitcurve/internal/input/parquetfile"
	"github.com/hitcurve/hitcurve/internal/input/table"
	"github.com/hitcurve/hitcurve/internal/input/textfile"
	"github.com/hitcurve/hitcurve/internal/input/vocabulary"
)

func init() {
	register(format{
		name: "parquet", rank: rankMagic, binary: true, takesColumns: true, takesBlockSize: true, read: readParquet,
		// A key may start with those four letters, but not with the header of a page after them.
		recognise: func(in *input) bool { return bytes.HasPrefix(in.Head, []byte(parquetfile.Magic+"\x15")) },
	})
}

func readParquet(in *input, out *sink) error {
	var spool textfile.Spool
	defer spool.Close()
	whole, err := spool.RandomAccess(in.File)
	if err != nil {
		return err
	}
	file, err := parquetfile.Open(whole)
	if err != nil {
		return err
	}
	p, err := planParquet(file, out)
	if err != nil {
		return err
	}
	out.unit = "row"
	out.begin(p.columns)
	j, start := p.newJudge(), int64(0)
	var b batch
	b.reset(p.columns)
	err = file.Each(p.Used(), func(fields [][]byte) bool {
		b.line++
		if err := j.row(fields, &b); err != nil {
			b.bad(err)
		}
		if b.line == linesABatch || b.isFull() {
			out.commit(&b, start)
			start += int64(b.line)
			b.reset(p.columns)
		}
		return !out.stopped() && out.ctx.Err() == nil
	})
	if out.commit(&b, start); err == nil {
		err = out.ctx.Err()
	}
	return err
}

func planParquet(file *parquetfile.File, out *sink) (*plan, error) {
	sample := &vocabulary.Sample{Kind: vocabulary.Records, Names: file.Names, Width: len(file.Names)}
	// Only the columns that may get a role are read, since each takes a page of memory.
	err := file.Each(sample.Suggestive(out.opts.choices()), func(fields [][]byte) bool {
		sample.Rows = append(sample.Rows, sampleRow(fields))
		return len(sample.Rows) < table.SampleLines
	})
	if err != nil {
		return nil, err
	}
	l, err := out.chooseLayout(sample)
	if err != nil {
		return nil, err
	}
	out.isLog = l.IsHTTP()
	out.note("fields: %s", l.Spelled())
	p, err := out.newPlan(sample, l, 0)
	if err == nil {
		p.describe(out)
	}
	return p, err
}
