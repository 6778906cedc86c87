// Package prefetch asks the processor to fetch memory that will soon be read.
//
// A replay knows its coming requests, and the state of their objects lies
// scattered over many megabytes. Asked for a few dozen requests early, it
// arrives while other requests are being replayed. A plain read would not do
// that: the processor cannot get far past one until it is answered.
package prefetch

import "unsafe"

// Each prefetches state[id] for each id. An id past the end does no harm.
func Each[T any](state []T, ids []uint32) {
	var element T
	each(unsafe.Pointer(unsafe.SliceData(state)), unsafe.Sizeof(element), ids)
}

// Stride is how many rows apart a loop over ids calls Ahead.
const Stride = 32

// Ahead is Each for the stride of ids after the one that starts at a row.
func Ahead[T any](state []T, ids []uint32, row int) {
	Each(state, ids[min(row+Stride, len(ids)):min(row+2*Stride, len(ids))])
}

// One is Each for a single id.
func One[T any](state []T, id uint32) { Each(state, []uint32{id}) }

// Rows is Each for state that holds width elements for each id.
func Rows[T any](state []T, width int, ids []uint32) {
	var element T
	each(unsafe.Pointer(unsafe.SliceData(state)), unsafe.Sizeof(element)*uintptr(width), ids)
}
