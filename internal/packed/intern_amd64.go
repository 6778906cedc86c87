package packed

import (
	"math/rand/v2"
	"unsafe"

	"golang.org/x/sys/cpu"
)

var internsQuickly = cpu.X86.HasAVX2 && cpu.X86.HasAES && cpu.X86.HasBMI1 && cpu.X86.HasBMI2

// aesSeed holds two starting states and two round keys.
var aesSeed = func() (seed [8]uint64) {
	for i := range seed {
		seed[i] = rand.Uint64()
	}
	return seed
}()

// hashQuickly sets the codes from a given key on, unless the processor is too old.
func (k *TextKeys) hashQuickly(from int) bool {
	if internsQuickly {
		hashAES(k.codes[from:], unsafe.SliceData(k.text), k.start(uint32(from)), &k.ends[from], &aesSeed)
	}
	return internsQuickly
}

// numberQuickly is number, unless the processor is too old.
func (t *textTable) numberQuickly(ids []uint32, keys *TextKeys, from int, optional []bool) bool {
	for done := 0; internsQuickly && done < len(ids); done++ {
		if done += numberAVX2(t, ids[done:], keys, from+done, keys.start(uint32(from+done)), optional); done < len(ids) {
			ids[done] = t.idOf(keys, from+done, optional)
		}
	}
	return internsQuickly
}

//go:noescape
func hashAES(codes []uint32, text *byte, start int, ends *int, seed *[8]uint64)

// numberAVX2 stops before a key that shares its code with another, or that needs a new page.
//
//go:noescape
func numberAVX2(t *textTable, ids []uint32, keys *TextKeys, from, start int, optional []bool) (done int)
