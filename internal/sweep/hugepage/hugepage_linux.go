package hugepage

import (
	"runtime/debug"
	"time"

	"golang.org/x/sys/unix"
)

// advise marks heap space by allocating it, untouched, and giving it straight back.
// The runtime keeps the mapping, and with it the advice.
func advise(bytes int64) {
	_ = unix.Madvise(make([]byte, bytes), unix.MADV_HUGEPAGE) // A kernel without them is only slower.
	debug.FreeOSMemory()
	go watch()
}

const (
	lookEvery = 100 * time.Millisecond
	lookFor   = 30 * time.Second
)

// watch gives huge pages up if they prove costly. A virtual machine may have handed
// its free ones back to the host, and then each takes a hundred times as long to get.
func watch() {
	before := usageNow()
	for range lookFor / lookEvery {
		time.Sleep(lookEvery)
		now := usageNow()
		if now.isCostlySince(before) {
			_ = unix.Prctl(unix.PR_SET_THP_DISABLE, 1, 0, 0, 0)
			return
		}
		before = now
	}
}

type usage struct {
	kernel    time.Duration
	mebibytes int64
}

func usageNow() usage {
	var u unix.Rusage
	_ = unix.Getrusage(unix.RUSAGE_SELF, &u)                           // It fails only on wrong arguments.
	return usage{time.Duration(u.Stime.Nano()), int64(u.Maxrss) >> 10} //nolint:unconvert // It has 32 bits on some systems.
}

// isCostlySince reports whether memory grew, and the kernel was far busier than that and reading a trace
// explain. At up to 4 ms a MiB, small pages were measured to be no cheaper, and they make the replay slower.
func (u usage) isCostlySince(before usage) bool {
	spent, grown := u.kernel-before.kernel, u.mebibytes-before.mebibytes
	return grown > 0 && spent > max(lookEvery*3/4, time.Duration(grown)*8*time.Millisecond)
}
