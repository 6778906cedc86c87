package tracewriter

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/units"
)

// The formats of other simulators hold only gets, each with a whole second, a
// numeric key and a size. A narrowFormat gives the range of each.
type narrowFormat struct {
	name                 string
	maxKey               uint64
	maxSize              int64
	minSecond, maxSecond int64
}

const keepAll = "write .hct or .csv to keep them"

// narrow returns each id's number in the format, and warns of all that is lost.
func (f narrowFormat) narrow(ctx context.Context, t *packed.Trace) (numbers []uint64, warnings []string, err error) {
	if t.Summary.Gets == 0 {
		return nil, nil, fmt.Errorf("%s holds only gets, and the trace has none; write .hct or .csv", f.name)
	}
	var row, empty, fractional, misses int64
	err = eachBlock(ctx, t, packed.Sizes|packed.Times|packed.Ops, func(b *packed.Block) error {
		for i, id := range b.IDs {
			row++
			r := b.Request(i)
			switch second := secondOf(r.Time); {
			case !r.Op.IsGet():
				continue
			case r.Size > f.maxSize:
				return fmt.Errorf("%s cannot hold request %d, for %.80q: its size is %d, and the limit is %d; write .hct, .csv or .webcachesim",
					f.name, row, t.Keys.Append(nil, id), r.Size, f.maxSize)
			case second < f.minSecond || second > f.maxSecond:
				return fmt.Errorf("%s cannot hold request %d: its time is %d s, and the range is %d to %d; write .hct, .csv or .webcachesim",
					f.name, row, second, f.minSecond, f.maxSecond)
			case second*1e9 != r.Time:
				fractional++
			}
			if r.Op == packed.Miss {
				misses++
			}
			if r.Size == 0 {
				empty++
			}
		}
		return nil
	})
	if err != nil {
		return nil, nil, err
	}
	warnIf := func(lost bool, what string) {
		if lost {
			warnings = append(warnings, f.name+" "+what)
		}
	}
	numbers, kept := keyNumbers(t.Keys, f.maxKey)
	warnIf(!kept, "cannot hold these keys, so they are numbered from 1; "+keepAll)
	warnIf(t.Summary.Gets < t.Summary.Rows, fmt.Sprintf("holds only gets: left out %s and %s, which changes hit rates; %s",
		units.Counted(t.Summary.Sets, "set"), units.Counted(t.Summary.Deletes, "delete"), keepAll))
	warnIf(misses > 0, fmt.Sprintf("cannot mark gets that found nothing: wrote %s of them as plain gets, which can hit; %s", units.Count(misses), keepAll))
	warnIf(t.Columns.Has(packed.TTLs), "holds no TTLs, so nothing will expire; "+keepAll)
	warnIf(t.Columns.Has(packed.Fetches), "holds no fetch times; "+keepAll)
	warnIf(t.Columns.Has(packed.Statuses), "holds no cache statuses; "+keepAll)
	warnIf(fractional > 0, fmt.Sprintf("holds whole seconds: rounded down %s; %s", units.Counted(fractional, "time"), keepAll))
	warnIf(empty > 0, fmt.Sprintf("now holds %s of size 0, which libCacheSim skips; expect it to count fewer requests", units.Counted(empty, "get")))
	return numbers, warnings, nil
}

// gather looks up a block's numbers in a loop of its own, in which cache misses overlap.
func gather(into, numbers []uint64, ids []uint32) []uint64 {
	into = slices.Grow(into[:0], len(ids))[:len(ids)]
	for i, id := range ids {
		into[i] = numbers[id]
	}
	return into
}

// secondOf rounds a time down to whole seconds.
func secondOf(nanoseconds int64) int64 {
	second := nanoseconds / 1e9
	if second*1e9 > nanoseconds {
		second--
	}
	return second
}

// keyNumbers keeps the keys if each is a number up to limit in its one plain
// spelling, so that 7 and 007 never merge. Otherwise it numbers them from 1.
func keyNumbers(keys packed.Keys, limit uint64) (numbers []uint64, kept bool) {
	numbers = make([]uint64, keys.Len())
	var key []byte
	for id := range numbers {
		key = keys.Append(key[:0], uint32(id))
		number, err := strconv.ParseUint(string(key), 10, 64)
		if err != nil || number > limit || len(key) > 1 && key[0] == '0' {
			for id := range numbers {
				numbers[id] = uint64(id) + 1
			}
			return numbers, false
		}
		numbers[id] = number
	}
	return numbers, true
}
