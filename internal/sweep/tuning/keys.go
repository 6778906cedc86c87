package tuning

import (
	"bytes"

	"github.com/hitcurve/hitcurve/internal/input/serverconfig"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// A keying gives the trace's ids the cache's keys.
type keying struct {
	ids     []uint32 // nil if they are the same
	lengths []uint32
}

func keyingOf(keys packed.Keys) keying {
	k := keying{lengths: make([]uint32, keys.Len())}
	var key []byte
	for id := range k.lengths {
		key = keys.Append(key[:0], uint32(id))
		k.lengths[id] = uint32(len(key))
	}
	return k
}

// rekey makes a new key of each, and returns the distinct ones and each old id's new one.
func rekey(keys packed.Keys, makeKey func(dst, key []byte, id int) []byte) (packed.Keys, []uint32, error) {
	ids := make([]uint32, keys.Len())
	var interner packed.Interner
	var batch packed.TextKeys
	var key, made []byte
	for from := 0; from < len(ids); from += packed.BlockLen {
		to := min(from+packed.BlockLen, len(ids))
		batch.Clear()
		for id := from; id < to; id++ {
			key = keys.Append(key[:0], uint32(id))
			made = makeKey(made[:0], key, id)
			batch.Add(made)
		}
		if err := interner.Text(ids[from:to], &batch); err != nil {
			return nil, nil, err
		}
	}
	return interner.Keys(), ids, nil
}

// without leaves parameters out of the keys, and fills in the number of their runs.
func (t *traffic) without(d *serverconfig.Dropped) (keying, error) {
	// Each run costs a few lines, and a URL with more than this is somebody's experiment.
	const mostRuns = 3
	keys, ids, err := rekey(t.Keys, func(dst, key []byte, id int) []byte {
		short, runs := d.Apply(dst, key)
		if runs > mostRuns || t.ownKey != nil && t.ownKey[id] {
			return append(dst, key...)
		}
		d.Runs = max(d.Runs, runs)
		return short
	})
	if err != nil {
		return keying{}, err
	}
	return keying{ids, keyingOf(keys).lengths}, nil
}

// A grouping sorts ids by the prefixes of their keys.
type grouping struct {
	names []string
	of    []uint16
}

// OtherPrefixes stands for the keys that have no prefix, or one of too many.
const OtherPrefixes = "(others)"

func groupKeys(keys packed.Keys, areURLs bool) grouping {
	const mostGroups = 1 << 14
	g := grouping{names: []string{OtherPrefixes}, of: make([]uint16, keys.Len())}
	numbers := map[string]uint16{"": 0}
	var key []byte
	for id := range g.of {
		key = keys.Append(key[:0], uint32(id))
		prefix := prefixOf(key, areURLs)
		number, known := numbers[string(prefix)]
		if !known && len(g.names) < mostGroups {
			number = uint16(len(g.names))
			g.names, numbers[string(prefix)] = append(g.names, string(prefix)), number
		}
		g.of[id] = number
	}
	return g
}

// prefixOf cuts a URL after its first folder, and another key after its first separator.
func prefixOf(key []byte, isURL bool) []byte {
	origin, uri := serverconfig.SplitURL(key)
	if !isURL || !bytes.HasPrefix(uri, []byte("/")) {
		const separators = ":/|._-"
		start := len(key) - len(bytes.TrimLeft(key, separators))
		if at := bytes.IndexAny(key[start:], separators); at >= 0 {
			return key[:start+at+1]
		}
		return nil
	}
	path, _, _ := bytes.Cut(uri, []byte("?"))
	return key[:len(origin)+bytes.IndexByte(path[1:], '/')+2]
}
