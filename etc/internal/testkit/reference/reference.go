// Package reference gives tests what lies outside the module: the reference
// data, outside programs, and the CPU clock.
package reference

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Root returns the folder that holds go.mod.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		parent := filepath.Dir(dir)
		if parent == dir {
			t.Fatal("the test runs outside the module")
		}
		dir = parent
	}
}

// Path returns the path of a reference file such as "inputs/linear_hscc1.txt".
// It skips the test where the reference data are absent.
func Path(t testing.TB, name string) string {
	t.Helper()
	dir := filepath.Join(Root(t), "..", "shared", "reference")
	if _, err := os.Stat(dir); err != nil {
		t.Skip("needs the original tool's reference data in ../shared/reference")
	}
	return filepath.Join(dir, filepath.FromSlash(name))
}

// JSON decodes a reference file such as "results/hscc1_edges.json".
func JSON[T any](t testing.TB, name string) T {
	t.Helper()
	var v T
	data, err := os.ReadFile(Path(t, name))
	if err == nil {
		err = json.Unmarshal(data, &v)
	}
	if err != nil {
		t.Fatal(err)
	}
	return v
}

// Program returns the path of the first of the named programs that is
// installed. If none is, it skips the test, or fails it in CI.
func Program(t testing.TB, names ...string) string {
	t.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	if os.Getenv("CI") == "true" {
		t.Fatalf("CI must install %s", names[0])
	}
	t.Skipf("needs the program %s on PATH", names[0])
	return ""
}

// ReportCPU adds the metric cpu-ms/op to a benchmark: the CPU time of all
// threads from this call to the benchmark's end. Call it just before b.Loop.
func ReportCPU(b *testing.B) {
	start, ok := cpuTime()
	b.Cleanup(func() {
		if end, _ := cpuTime(); ok {
			b.ReportMetric((end-start).Seconds()*1000/float64(b.N), "cpu-ms/op")
		}
	})
}
