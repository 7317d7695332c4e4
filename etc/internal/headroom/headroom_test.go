package headroom

import (
	"math"
	"testing"
	"testing/fstest"
)

func TestTheTightestLimitCounts(t *testing.T) {
	const mib = 1 << 20
	for _, c := range []struct {
		address, data, container string
		want                     int64
	}{
		{"unlimited", "unlimited", "max", math.MaxInt64},
		{"2147483648", "unlimited", "max", (2048-1024+3)*mib - reserve},
		{"2147483648", "536870912", "max", (512 - 100 + 3) * mib},
		{"2147483648", "536870912", "268435456", (256 - 10 + 1) * mib},
		{"1073741824", "unlimited", "max", 3 * mib},
	} {
		root := fstest.MapFS{
			"proc/self/limits":         {Data: []byte("Max data size   " + c.data + " unlimited bytes\nMax address space   " + c.address + " unlimited bytes\n")},
			"proc/self/status":         {Data: []byte("VmSize:\t 1048576 kB\nVmRSS:\t 10240 kB\nVmData:\t 102400 kB\n")},
			"sys/fs/cgroup/memory.max": {Data: []byte(c.container + "\n")},
		}
		if got := left(root, 1*mib, 2*mib); got != c.want {
			t.Errorf("%+v: %d", c, got)
		}
	}
	if got := left(fstest.MapFS{}, 0, 0); got != math.MaxInt64 {
		t.Errorf("a system without these files leaves %d", got)
	}
}

func TestOnePieceMustFitTheMachineToo(t *testing.T) {
	root := fstest.MapFS{"proc/meminfo": {Data: []byte("MemTotal: 9000 kB\nMemAvailable:  3000 kB\nSwapFree: 72 kB\n")}}
	if got := available(root); got != 3<<20 {
		t.Errorf("%d bytes are available", got)
	}
}
