package packed

import (
	"slices"
	"testing"
)

func TestNumberedRequestsKeepTheirPlaceAmongOthers(t *testing.T) {
	b := NewBuilder(0, 0)
	defer b.Abandon()
	b.AddNumber(7, Request{})
	var keys TextKeys
	for _, key := range []string{"skipped", "b", "7", "b", "b"} {
		keys.Add([]byte(key))
	}
	interner, block := b.OpenNumbered()
	ids := make([]uint32, 4)
	if err := interner.TextFrom(ids, &keys, 1, []bool{false, true, true, false, true}); err != nil || !slices.Equal(ids, []uint32{NoID, 0, 1, 1}) {
		t.Fatalf("ids %v, %v", ids, err)
	}
	block.IDs = append(block.IDs, ids[1:]...)
	b.Add([]byte("c"), Request{})
	built, err := b.Finish()
	if err != nil {
		t.Fatal(err)
	}
	if blocks := built.Scan(0); !blocks.Next() || !slices.Equal(blocks.IDs, []uint32{0, 0, 1, 1, 2}) || built.Keys.Len() != 3 {
		t.Errorf("ids %v of %d keys", blocks.IDs, built.Keys.Len())
	}
}
