package reference

import (
	"fmt"
	"os"
	"os/exec"
	"syscall"
	"testing"
)

// Alone runs the test again in a process of its own, and reports whether this is that
// process. It skips a short test.
func Alone(t *testing.T) bool {
	t.Helper()
	const inChild = "ETCETERA_TEST_ALONE"
	if testing.Short() {
		t.Skip("fills the memory of a process")
	}
	if os.Getenv(inChild) != "" {
		return true
	}
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), inChild+"=1", "GOMAXPROCS=2", "MALLOC_ARENA_MAX=1")
	if output, err := child.CombinedOutput(); err != nil {
		t.Errorf("%v\n%.1000s", err, output)
	}
	return false
}

// LimitMemory lets the process map only so many more bytes, as ulimit -v does.
func LimitMemory(t *testing.T, bytes uint64) {
	t.Helper()
	var pages uint64
	status, err := os.ReadFile("/proc/self/statm")
	if err == nil {
		_, err = fmt.Sscan(string(status), &pages)
	}
	if limit := pages*uint64(os.Getpagesize()) + bytes; err == nil {
		err = syscall.Setrlimit(syscall.RLIMIT_AS, &syscall.Rlimit{Cur: limit, Max: limit})
	}
	if err != nil {
		t.Skip(err)
	}
}
