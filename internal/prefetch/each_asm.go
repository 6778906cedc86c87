//go:build amd64 || arm64

package prefetch

import "unsafe"

//go:noescape
func each(base unsafe.Pointer, stride uintptr, ids []uint32)

// Addresses prefetches each. One that is not valid does no harm.
//
//go:noescape
func Addresses(addresses []uintptr)
