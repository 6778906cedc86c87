package tuning

import (
	"cmp"
	"slices"
)

// A Prefix is the requests for the keys that start alike.
type Prefix struct {
	Name string
	Count
}

// An Object is the requests for one key.
type Object struct {
	Key string
	Count
}

const (
	mostPrefixes = 8
	mostObjects  = 10
)

// explain returns the prefixes with the most misses, then all others as one, and the objects with the most origin bytes.
func (t *traffic) explain(outcomes []Cause) (prefixes []Prefix, objects []Object, err error) {
	groups, originBytes := make([]Count, len(t.groups.names)), make([]int64, t.Keys.Len())
	err = eachRow(t.Trace, func(r *row) {
		if outcome := outcomes[r.number]; outcome != notAGet {
			if groups[t.groups.of[r.id]].add(outcome, r.Size); outcome != hit {
				originBytes[r.id] += r.Size
			}
		}
	})
	if err != nil {
		return nil, nil, err
	}
	// places holds, for each group and each id, its place in the result, counted from 1.
	groupPlaces, idPlaces := make([]uint8, len(groups)), make([]uint8, len(originBytes))
	for _, group := range largest(len(groups)-1, mostPrefixes, func(i int) int64 { return groups[i+1].Requests - groups[i+1].Hits }) {
		prefixes = append(prefixes, Prefix{Name: t.groups.names[group+1]})
		groupPlaces[group+1] = uint8(len(prefixes))
	}
	for _, id := range largest(len(originBytes), mostObjects, func(id int) int64 { return originBytes[id] }) {
		objects = append(objects, Object{Key: string(t.Keys.Append(nil, uint32(id)))})
		idPlaces[id] = uint8(len(objects))
	}
	others := Prefix{Name: OtherPrefixes}
	err = eachRow(t.Trace, func(r *row) {
		outcome, prefix := outcomes[r.number], &others
		if outcome == notAGet {
			return
		}
		if place := groupPlaces[t.groups.of[r.id]]; place > 0 {
			prefix = &prefixes[place-1]
		}
		if prefix.add(outcome, r.Size); idPlaces[r.id] > 0 {
			objects[idPlaces[r.id]-1].add(outcome, r.Size)
		}
	})
	if others.Requests > 0 {
		prefixes = append(prefixes, others)
	}
	return prefixes, objects, err
}

// largest returns the indexes of the greatest weights above 0, falling.
func largest(count, most int, weight func(int) int64) (top []int) {
	for i := range count {
		if w := weight(i); w > 0 && (len(top) < most || w > weight(top[most-1])) {
			top = append(top, i)
			slices.SortStableFunc(top, func(a, b int) int { return cmp.Compare(weight(b), weight(a)) })
			top = top[:min(len(top), most)]
		}
	}
	return top
}
