package tracereader

import (
	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/input/table"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// A plainReader takes rows straight to the builder. It knows only the commonest
// table: a key, and perhaps a size in bytes and a time.
type plainReader struct {
	out             *sink
	key, size, time int // columns, or -1
	*runningTotal
}

// plain returns a quicker reader, or nil if the table or the options are not that plain.
func (t *rowReader) plain() *plainReader {
	if t.deliver != nil || t.has(roleOp) || t.has(roleTTL) || t.has(roleFetch) || t.has(roleCount) || t.has(roleDate) || t.has(roleSize) && t.columns[roleSize].unit != 1 {
		return nil
	}
	return &plainReader{t.out, t.key, t.columns[roleSize].at, t.columns[roleTime].at, &t.runningTotal}
}

// read takes the rows from the given one on, and returns the first that it leaves to the ordinary reader.
func (p *plainReader) read(rows *table.PlainRows, row int) int {
	builder := p.out.direct()
	if builder == nil || p.held != nil {
		return row
	}
	batch, total := builder.Open(p.out.textKeys), p.total
	for ; row < rows.Count; row++ {
		key, size := rows.Field(row, p.key), int64(1)
		if p.size >= 0 {
			var ok bool
			if size, ok = fieldvalue.Digits(rows.Field(row, p.size)); !ok || size > packed.MaxSize || size == total {
				break
			}
		}
		number, isNumber := uint64(0), false
		if !p.out.textKeys {
			number, isNumber = numericKey(key)
		}
		if len(key) == 0 || isNumber == p.out.textKeys {
			break
		}
		if p.time >= 0 {
			time, err := p.out.clock.Parse(rows.Field(row, p.time))
			if err != nil {
				break
			}
			batch.Times = append(batch.Times, time)
		}
		if total += size; p.size >= 0 {
			batch.Sizes = append(batch.Sizes, size)
		}
		if isNumber {
			batch.Numbers = append(batch.Numbers, number)
		} else {
			batch.Text.Add(key)
		}
	}
	p.total, p.out.err = total, builder.Err()
	return row
}
