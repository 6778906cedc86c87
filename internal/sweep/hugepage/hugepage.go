// Package hugepage asks Linux to back the Go heap with 2 MiB pages. A replay
// reads arrays of many megabytes out of order, and with 4 KiB pages spends much
// of its time on page faults and address translation. Most distributions give
// huge pages only on request, and the Go runtime does not ask.
package hugepage

import "sync"

// most limits the runtime's bookkeeping for space that may never be used.
const most = 1 << 30

var once sync.Once

// Prefer asks for huge pages under the heap's next growth, up to the given
// bytes. It uses no memory itself, and only the first call does anything.
func Prefer(bytes int64) { once.Do(func() { advise(min(bytes, most)) }) }
