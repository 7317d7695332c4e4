//go:build !unix

package reference

import "time"

func cpuTime() (time.Duration, bool) { return 0, false }
