package measure

import (
	"os"
	"sync"
	"time"

	"golang.org/x/sys/unix"
)

// An alarm is a timerfd. On Linux an idle Go program wakes from time.Sleep in
// whole milliseconds, many times what a hit takes; a file wakes it at once.
type alarm struct {
	descriptor int
	file       *os.File // closes the descriptor when collected
}

var alarms sync.Pool

func sleepBriefly(wait time.Duration) {
	a, ok := alarms.Get().(*alarm)
	if !ok {
		descriptor, err := unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_NONBLOCK|unix.TFD_CLOEXEC)
		if err != nil {
			time.Sleep(wait)
			return
		}
		a = &alarm{descriptor, os.NewFile(uintptr(descriptor), "timerfd")}
	}
	err := unix.TimerfdSettime(a.descriptor, 0, &unix.ItimerSpec{Value: unix.NsecToTimespec(int64(wait))}, nil)
	if err == nil {
		var expirations [8]byte
		_, err = a.file.Read(expirations[:])
	}
	if err != nil {
		time.Sleep(wait)
		return
	}
	alarms.Put(a)
}
