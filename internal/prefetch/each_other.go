//go:build !amd64 && !arm64

package prefetch

import "unsafe"

// each does nothing on other processors, which costs only time.
func each(unsafe.Pointer, uintptr, []uint32) {}

// Addresses does nothing either.
func Addresses([]uintptr) {}
