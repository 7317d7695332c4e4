package main

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestEachLoopGetsAWarningOnce(t *testing.T) {
	leaving := edited(t, "pendulum.txt", "[6 8]", "[3 4]")
	unstable, other := edited(t, "planar.txt", "[1 -4]", "[1 -1]"), edited(t, "planar.txt", "[1 -4]", "[1 -1]")
	planar, folder := example(t, "planar.txt"), t.TempDir()
	page, model, scheduler := filepath.Join(folder, "a.html"), filepath.Join(folder, "a.xml"), filepath.Join(folder, "a.json")
	for _, c := range []struct {
		about string
		times int
		args  []string
	}{
		{"box", 1, []string{"schedule", leaving, planar, "-o", scheduler}},
		{"box", 1, []string{"simulate", leaving, planar, "--x0", "0.1 0; 1 1", "--until", "0.1"}},
		{"box", 1, []string{"simulate", leaving, planar, "--x0", "0.1 0; 1 1", "--until", "0.1", "--scheduler", scheduler}},
		{"box", 1, []string{"report", leaving, planar, "--x0", "0.1 0; 1 1", "--until", "0.1", "-o", page}},
		{"box", 1, []string{"uppaal", leaving, planar, "--no-verify", "-o", model}},
		{"box", 1, []string{"uppaal", leaving, "--automaton", "-o", model}},
		{"at every check", 1, []string{"report", unstable, "-o", page}},
		{"at every check", 1, []string{"report", unstable, planar, "-o", page}},
		{"at every check", 2, []string{"report", unstable, other, "-o", page}},
		{"at every check", 1, []string{"simulate", unstable, planar, "--x0", "1 1; 1 1", "--until", "0.1"}},
		{"under its trigger", 1, []string{"report", unstable, planar, "-o", page}},
		{"may diverge", 1, []string{"report", unstable, planar, "-o", page}},
		{"may diverge", 1, []string{"simulate", unstable, planar, "--x0", "1 1; 1 1", "--until", "0.1"}},
	} {
		got, times := invoke(t, "", c.args...), 0
		for line := range strings.Lines(got.errs) {
			if strings.HasPrefix(line, "warning:") && strings.Contains(line, c.about) {
				times++
			}
		}
		if got.status != 0 || times != c.times {
			t.Errorf("%v: status %d, and %d warnings with %q:\n%s", c.args, got.status, times, c.about, got.errs)
		}
	}
}
