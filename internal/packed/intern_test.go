package packed

import (
	"math/rand/v2"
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

func TestKeysThatShareACodeStayApart(t *testing.T) {
	seen := map[uint32]string{}
	for n := 1_000_000; ; n++ {
		key := strconv.Itoa(n)
		code := codeOf([]byte(key))
		if seen[code] == "" {
			seen[code] = key
			continue
		}
		checkBatches(t, []string{seen[code]}, []string{key, "new", key, seen[code]}, []string{seen[code], key})
		checkBatches(t, []string{seen[code], key, seen[code], key}, []string{key, seen[code]})
		return
	}
}

func TestKeysThatOverfillTheLastBucketStayApart(t *testing.T) {
	var crowd, others []string
	for n := 0; len(crowd) < 5*bucketSlots; n++ {
		if key := strconv.Itoa(n); codeOf([]byte(key))>>22 == 1<<10-1 {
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
		var batch TextKeys
		for _, key := range keys {
			batch.Add([]byte(key))
		}
		ids = append(ids, make([]uint32, len(keys))...)
		if err := in.Text(ids[len(all):], &batch); err != nil {
			t.Fatal(err)
		}
		all = append(all, keys...)
	}
	checkInterned(t, all, ids)
	for i, key := range all {
		if got := in.Keys().Append(nil, ids[i]); string(got) != key {
			t.Fatalf("key %d, of %d bytes, came back with %d: %.40q", i, len(key), len(got), got)
		}
	}
}

func codeOf(key []byte) uint32 {
	var keys TextKeys
	keys.Add(key)
	keys.Hash()
	return keys.codes[0]
}
