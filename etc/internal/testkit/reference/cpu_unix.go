//go:build unix

package reference

import (
	"syscall"
	"time"
)

func cpuTime() (time.Duration, bool) {
	var use syscall.Rusage
	err := syscall.Getrusage(syscall.RUSAGE_SELF, &use)
	return time.Duration(use.Utime.Nano() + use.Stime.Nano()), err == nil
}
