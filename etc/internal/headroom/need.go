package headroom

import (
	"fmt"
	"io/fs"
	"math"
	"os"
	"runtime/debug"
	"runtime/metrics"
)

// small is the size below which an allocation is not worth the question.
const small = 4 << 20

// Need returns an error that names the job unless the process can take so many more
// bytes in one piece, under its limits and in the machine's memory.
//
// Garbage would also run into those limits, so it tells the collector of them, unless
// the program has set a limit of its own.
func Need(bytes int, job string) error {
	if bytes < small {
		return nil
	}
	room := available(os.DirFS("/"))
	if room < int64(bytes) {
		debug.FreeOSMemory()
		room = available(os.DirFS("/"))
	}
	if room < int64(bytes) {
		return fmt.Errorf("%s needs %d MiB more memory, but this process has only %d MiB left", job, bytes>>20+1, room>>20)
	}
	if room < math.MaxInt64 && debug.SetMemoryLimit(-1) == math.MaxInt64 {
		mapped := []metrics.Sample{{Name: "/memory/classes/total:bytes"}}
		metrics.Read(mapped)
		debug.SetMemoryLimit(int64(mapped[0].Value.Uint64()) + room/4*3)
	}
	return nil
}

// available leaves out the idle parts of the heap, which may be in small pieces.
func available(root fs.FS) int64 {
	room := left(root, 0, 0)
	if kB, known := number(root, "proc/meminfo", "MemAvailable:"); known {
		swap, _ := number(root, "proc/meminfo", "SwapFree:")
		room = min(room, (kB+swap)<<10)
	}
	return room
}
