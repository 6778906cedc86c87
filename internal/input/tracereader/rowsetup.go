package tracereader

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/input/table"
	"github.com/hitcurve/hitcurve/internal/units"
)

// prepare learns from the first rows how the columns are spelled.
func (t *rowReader) prepare(shape table.Shape) error {
	var wholes []string
	if t.columns[roleSize].unit <= 1 {
		wholes = t.values(shape, roleSize)
	}
	numbers := slices.Concat(t.values(shape, roleSize), t.values(shape, roleTime), t.values(shape, roleTTL), t.values(shape, roleFetch))
	t.style = fieldvalue.StyleOf(numbers, wholes, shape.Delimiter)
	for r, unit := range map[role]time.Duration{roleSize: 1, roleKeySize: 1, roleTTL: time.Second, roleFetch: time.Millisecond} {
		t.columns[r].unit = cmp.Or(t.columns[r].unit, int64(unit))
	}
	// A plain trace's keys are only text.
	t.requestLines = table.Most(t.values(shape, roleKey), isRequestLine) && !slices.Contains(shape.Header, "key")
	if err := t.prepareOps(shape); err != nil {
		return err
	}
	t.out.doubtKeys(t.values(shape, t.keyRole()))
	t.doubtIgnored(shape)
	return t.prepareTimes(shape)
}

// values returns a role's fields in the first rows, or nil.
func (l *layout) values(shape table.Shape, r role) []string {
	if !l.has(r) {
		return nil
	}
	return table.Column(shape.Rows, l.columns[r].at)
}

func (t *rowReader) prepareOps(shape table.Shape) error {
	// A "method" may be that of a key-value store, and an "op" that of HTTP.
	if !t.has(roleOp) && holdsStoreOps(t.values(shape, roleMethod)) {
		t.columns[roleOp], t.columns[roleMethod] = t.columns[roleMethod], t.columns[roleOp]
	} else if !t.has(roleMethod) && slices.ContainsFunc(t.values(shape, roleOp), isOneOf("POST", "HEAD", "OPTIONS")) {
		t.columns[roleOp], t.columns[roleMethod] = t.columns[roleMethod], t.columns[roleOp]
	}
	t.ops = newOpReader(t.out, !t.has(roleKey), t.values(shape, roleOp))
	if err := t.ops.check(t.values(shape, roleOp)); err != nil {
		without := t.layout
		without.drop(roleOp)
		return fmt.Errorf("in the column of operations, %w; to count every row as a get, give --columns %s", err, without.spelled(nil))
	}
	return nil
}

// doubtIgnored warns of statuses and methods that have no role, however the others got theirs.
func (t *rowReader) doubtIgnored(shape table.Shape) {
	needsStatus, needsMethod := !t.has(roleStatus), !t.has(roleMethod) && !t.has(roleOp) && !t.requestLines
	for at := 0; at < shape.Width && t.has(roleKey) && !t.stored; at++ {
		if t.roleAt(at) != roleIgnored {
			continue
		}
		name := strconv.Itoa(at + 1)
		if shape.Header != nil {
			name = strconv.Quote(shape.Header[at])
		}
		switch values := table.Column(shape.Rows, at); {
		case needsStatus && holdsStatuses(values):
			needsStatus = false
			t.out.warn("the column %s was ignored, so errors and redirects count as requests; if it holds the status, give --columns %s,status=%d", name, t.spelled(nil), at+1)
		case needsMethod && holdsMethods(values):
			needsMethod = false
			t.out.warn("the column %s was ignored, so every row counts as a GET; if it holds the method, give --columns %s,method=%d", name, t.spelled(nil), at+1)
		}
	}
}

func (t *rowReader) prepareTimes(shape table.Shape) error {
	// A date goes with a time of day, and stands in for a time that is missing.
	times := t.values(shape, roleTime)
	if !t.has(roleTime) {
		t.columns[roleTime], times = t.columns[roleDate], t.values(shape, roleDate)
		t.drop(roleDate)
	} else if !table.Most(times, isTimeOfDay) {
		t.drop(roleDate)
	}
	for i, date := range t.values(shape, roleDate) {
		times[i] = date + " " + times[i]
	}
	t.out.clock.Style = t.style
	t.out.clock.Expect(t.columns[roleTime].unit)
	if err := t.out.clock.Learn(times); err != nil {
		return fmt.Errorf("the date %w", err)
	}
	return nil
}

func (t *rowReader) describe(shape table.Shape) {
	if shape.Delimiter != table.None {
		t.out.note("fields are separated by %s", table.DelimiterName(shape.Delimiter))
	}
	t.out.note("columns: %s", t.spelled(shape.Header))
	var ignored []string
	for at, name := range shape.Header {
		if t.roleAt(at) == roleIgnored && name != "" {
			ignored = append(ignored, name)
		}
	}
	if ignored != nil {
		t.out.note("ignored columns: %s", strings.Join(ignored, ", "))
	}
	if t.style == fieldvalue.DecimalComma {
		t.out.note("numbers have a decimal comma")
	}
	if !t.has(roleSize) && t.out.opts.Catalog == "" {
		t.out.note("every object has size 1")
	}
	if t.stored {
		t.out.note("an object's size is that of its key and its value; a get of size 0 takes the key's known size, and with none is a miss that inserts nothing")
	}
	if size := t.out.opts.BlockSize; size != 0 && t.has(roleSector) {
		t.out.note("requests are split into blocks of %s; addresses are in sectors of 512 bytes", units.Bytes(size))
	} else if size != 0 {
		t.out.note("requests are split into blocks of %s", units.Bytes(size))
	} else if !t.has(roleKey) {
		t.out.note("each request is one object, named by its address; --block-size splits requests into blocks")
	}
}
