//go:build !cgo

package memlimit

// threadAddresses is about what the Go runtime reserves for each thread.
const threadAddresses = 64 << 10
