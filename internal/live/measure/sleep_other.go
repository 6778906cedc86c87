//go:build !linux

package measure

import "time"

func sleepBriefly(wait time.Duration) { time.Sleep(wait) }
