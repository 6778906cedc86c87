//go:build amd64 || arm64

package prefetch

import "unsafe"

//go:noescape
func each(base unsafe.Pointer, stride uintptr, ids []uint32)
