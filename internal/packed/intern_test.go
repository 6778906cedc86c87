package packed

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func checkInterned(t *testing.T, keys []string, ids []uint32) {
	t.Helper()
	want := map[string]uint32{}
	for i, key := range keys {
		if _, seen := want[key]; !seen {
			want[key] = uint32(len(want))
		}
		if ids[i] != want[key] {
			t.Fatalf("key %d, %.40q, has id %d, want %d", i, key, ids[i], want[key])
		}
	}
}

func TestKeysAreNumberedInOrderOfAppearance(t *testing.T) {
	for seed := range uint64(12) {
		random := rand.New(rand.NewPCG(seed, 1))
		var texts, numbers Interner
		var textKeys, numberKeys []string
		var textIDs, numberIDs []uint32
		for range 20 {
			var batch TextKeys
			values := make([]uint64, 1+random.IntN(2000))
			for i := range values {
				n := random.IntN(1 + random.IntN(20_000))
				values[i] = uint64(n) << (n % 3 * int(seed%4) * 8)
				key := strings.Repeat("k", n%3*130) + strconv.Itoa(n)
				batch.Add([]byte(key))
				textKeys, numberKeys = append(textKeys, key), append(numberKeys, strconv.FormatUint(values[i], 10))
			}
			had := len(textIDs)
			textIDs, numberIDs = append(textIDs, make([]uint32, len(values))...), append(numberIDs, make([]uint32, len(values))...)
			if texts.Text(textIDs[had:], &batch) != nil || numbers.Numbers(numberIDs[had:], values) != nil {
				t.Fatal("too many keys")
			}
		}
		checkInterned(t, textKeys, textIDs)
		checkInterned(t, numberKeys, numberIDs)
	}
}

// eachWayToNumber runs a test on the processor's own loop, if it has one, and on the plain one.
func eachWayToNumber(t *testing.T, test func(number func(table *textTable, keys *TextKeys, optional []bool) []uint32)) {
	for _, plainly := range []bool{false, true} {
		test(func(table *textTable, keys *TextKeys, optional []bool) []uint32 {
			ids := make([]uint32, keys.Len())
			if err := table.reserve(len(ids), len(keys.text)); err != nil {
				t.Fatal(err)
			}
			if plainly || !table.numberQuickly(ids, keys, 0, optional) {
				table.number(ids, keys, 0, optional)
			}
			return ids
		})
	}
}

func hashed(texts ...string) *TextKeys {
	keys := new(TextKeys)
	for _, text := range texts {
		keys.Add([]byte(text))
	}
	keys.Hash()
	return keys
}

func TestKeysThatShareACodeStayApart(t *testing.T) {
	eachWayToNumber(t, func(number func(*textTable, *TextKeys, []bool) []uint32) {
		for length := range 75 {
			first := strings.Repeat("k", length)
			others := []string{first + "k", first + "\x00"}
			for at := range length {
				others = append(others, first[:at]+"j"+first[at+1:], first[:at])
			}
			for _, other := range others {
				texts := []string{first, other, first, other}
				keys := hashed(texts...)
				fill(keys.codes, 1)
				checkInterned(t, texts, number(&textTable{records: newKeyRecords()}, keys, nil))
			}
		}
	})
}

func TestOptionalKeysAreFoundButNotAdded(t *testing.T) {
	eachWayToNumber(t, func(number func(*textTable, *TextKeys, []bool) []uint32) {
		ids := number(&textTable{records: newKeyRecords()}, hashed("a", "b", "b", "a", "b", "c"), []bool{false, true, false, true, true, true})
		if want := []uint32{0, NoID, 1, 0, 1, NoID}; !slices.Equal(ids, want) {
			t.Errorf("got %v, want %v", ids, want)
		}
	})
}

func TestACodeDependsOnEachByteOfItsKeyAndNoOther(t *testing.T) {
	for length := 1; length < 100; length++ {
		key := strings.Repeat("k", length)
		if alone, among := hashed(key).codes[0], hashed("before", key, "after").codes[1]; alone != among {
			t.Fatalf("%q has code %x alone, and %x among others", key, alone, among)
		}
		for at := range length {
			// Three keys share a code by chance once in 2^62 times.
			if c := hashed(key, key[:at]+"i"+key[at+1:], key[:at]+"j"+key[at+1:]).codes; c[0] == c[1] && c[1] == c[2] {
				t.Fatalf("byte %d of %d does not count", at, length)
			}
		}
	}
}

// There are enough keys for old tables to become pages, and for both to be made on another goroutine.
func TestManyKeysAreKept(t *testing.T) {
	batches := make([][]string, 100)
	for n := range 200_000 {
		batches[n/2000] = append(batches[n/2000], strings.Repeat("k", n%90)+strconv.Itoa(n))
	}
	checkBatches(t, append(batches, batches[0], batches[50], batches[99])...)
}

func TestKeysThatOverfillTheLastBucketStayApart(t *testing.T) {
	var crowd, others []string
	for n := 0; len(crowd) < 5*bucketSlots; n++ {
		if key := strconv.Itoa(n); hashed(key).codes[0]>>22 == 1<<10-1 {
			crowd = append(crowd, key)
		} else if len(others) < 2000 {
			others = append(others, key)
		}
	}
	checkBatches(t, crowd, crowd, others, crowd)
}

func TestKeysOfAnyLengthAreKept(t *testing.T) {
	var keys []string
	for _, length := range []int{0, 1, 7, 8, 9, pageLen / 2, 3, pageLen - recordHeader, pageLen, 0, 3 * pageLen, 2, pageLen - recordHeader + 1, 24} {
		keys = append(keys, strings.Repeat("k", length))
	}
	checkBatches(t, keys, keys)
}

// checkBatches interns one batch after the other, and reads the keys back.
func checkBatches(t *testing.T, batches ...[]string) {
	t.Helper()
	var in Interner
	var all []string
	var ids []uint32
	for _, keys := range batches {
		ids = append(ids, make([]uint32, len(keys))...)
		if err := in.Text(ids[len(all):], hashed(keys...)); err != nil {
			t.Fatal(err)
		}
		all = append(all, keys...)
	}
	checkInterned(t, all, ids)
	kept := in.Keys()
	for i, key := range all {
		if got := kept.Append(nil, ids[i]); string(got) != key {
			t.Fatalf("key %d, of %d bytes, came back with %d: %.40q", i, len(key), len(got), got)
		}
	}
}
