package tracewriter

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/units"
)

var opNames = [...]string{packed.Get: "get", packed.Set: "set", packed.Delete: "delete", packed.Miss: "miss"}

// flushBytes keeps a block of very long keys from piling up in memory.
const flushBytes = 1 << 20

func writeCSV(ctx context.Context, w io.Writer, t *packed.Trace) ([]string, error) {
	quoted, warnings, err := surveyKeys(t.Keys)
	if err != nil {
		return nil, err
	}
	if _, err := io.WriteString(w, strings.Join(t.Columns.Names(), ",")+"\n"); err != nil {
		return nil, err
	}
	var key []byte
	var ahead keyWarmer
	return warnings, writeBlocks(ctx, w, t, func(text []byte, b *packed.Block) ([]byte, error) {
		ahead.warm(t.Keys, b.IDs)
		for i, id := range b.IDs {
			if quoted != nil && quoted[id] {
				key = t.Keys.Append(key[:0], id)
				text = appendQuoted(text, key)
			} else {
				text = t.Keys.Append(text, id)
			}
			if text = appendFields(text, b.Request(i), t.Columns); len(text) > flushBytes {
				if _, err := w.Write(text); err != nil {
					return nil, err
				}
				text = text[:0]
			}
		}
		return text, nil
	})
}

// A keyWarmer reads a block's keys before they are needed. In a loop that does
// nothing else their cache misses overlap, which is most of the cost of writing.
type keyWarmer struct {
	sum uint64 // keeps the reads from being optimised away
}

func (w *keyWarmer) warm(keys packed.Keys, ids []uint32) {
	switch keys := keys.(type) {
	case packed.NumberKeys:
		for _, id := range ids {
			w.sum += keys[id]
		}
	case interface{ At(id uint32) []byte }:
		for _, id := range ids {
			w.sum += uint64(len(keys.At(id)))
		}
		for _, id := range ids {
			key := keys.At(id)
			w.sum += uint64(key[0] + key[len(key)-1])
		}
	}
}

func appendFields(text []byte, r packed.Request, columns packed.Columns) []byte {
	if columns.Has(packed.Sizes) {
		text = strconv.AppendInt(append(text, ','), r.Size, 10)
	}
	if columns.Has(packed.Times) {
		text = appendDecimal(append(text, ','), r.Time, 1e9)
	}
	if columns.Has(packed.Ops) {
		text = append(append(text, ','), opNames[r.Op]...)
	}
	if columns.Has(packed.TTLs) {
		text = appendDecimal(append(text, ','), r.TTL, 1e9)
	}
	if columns.Has(packed.Fetches) {
		if text = append(text, ','); r.Fetch != packed.NoFetch {
			text = appendDecimal(text, r.Fetch, 1e6)
		}
	}
	if columns.Has(packed.Statuses) {
		text = append(append(text, ','), r.Served.String()...)
	}
	return append(text, '\n')
}

// appendDecimal appends value / unit exactly, for a unit that is a power of ten.
func appendDecimal(text []byte, value int64, unit uint64) []byte {
	magnitude := uint64(value)
	if value < 0 {
		text, magnitude = append(text, '-'), -magnitude
	}
	text = strconv.AppendUint(text, magnitude/unit, 10)
	if magnitude%unit == 0 {
		return text
	}
	// Adding the unit keeps the leading zeros, and its 1 becomes the point.
	point := len(text)
	text = strconv.AppendUint(text, unit+magnitude%unit, 10)
	text[point] = '.'
	return bytes.TrimRight(text, "0")
}

// surveyKeys says which ids need quotes; nil means none.
func surveyKeys(keys packed.Keys) (quoted []bool, warnings []string, err error) {
	if _, numbers := keys.(packed.NumberKeys); numbers {
		return nil, nil, nil
	}
	var key []byte
	var formulas, binary int64
	for id := range keys.Len() {
		if key = keys.Append(key[:0], uint32(id)); len(key) == 0 {
			return nil, nil, errors.New("CSV cannot hold an empty key; write .hct")
		}
		if needsQuotes(key) {
			if quoted == nil {
				quoted = make([]bool, keys.Len())
			}
			if quoted[id] = true; !isText(key) {
				binary++
			}
		}
		if looksLikeFormula(key) {
			formulas++
		}
	}
	if formulas > 0 {
		warnings = append(warnings, fmt.Sprintf("a spreadsheet would run %s as a formula; if you open the file in one, import the key column as text", units.Counted(formulas, "key")))
	}
	if binary > 0 {
		warnings = append(warnings, fmt.Sprintf("CSV is text, and %s with control characters or invalid UTF-8 may not read back the same; write .hct to keep them", units.Counted(binary, "key")))
	}
	return quoted, warnings, nil
}

// isText reports whether a key is safe from a reader's handling of encodings and line endings.
func isText(key []byte) bool {
	return utf8.Valid(key) && !bytes.ContainsFunc(key, func(r rune) bool { return r < ' ' && r != '\t' && r != '\n' || r == '\ufeff' })
}

// needsQuotes spots what a tolerant reader might trim, or take for a comment or a delimiter.
func needsQuotes(key []byte) bool {
	for _, c := range key {
		if c <= ' ' || c >= 0x7f || c == '"' || c == ',' || c == ';' || c == '|' {
			return true
		}
	}
	return key[0] == '#' || key[0] == '`'
}

func looksLikeFormula(key []byte) bool {
	return len(key) > 1 && (key[0] == '=' || bytes.ContainsAny(key[:1], "+-@") && bytes.ContainsAny(key, "(|"))
}

func appendQuoted(text, key []byte) []byte {
	text = append(text, '"')
	for _, c := range key {
		if text = append(text, c); c == '"' {
			text = append(text, c)
		}
	}
	return append(text, '"')
}
