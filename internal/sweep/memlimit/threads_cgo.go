//go:build cgo

package memlimit

// threadAddresses is what the C library reserves for each thread: a stack, and an arena for malloc.
const threadAddresses = 72 << 20
