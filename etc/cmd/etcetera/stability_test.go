package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
)

type verdictJSON struct {
	Verdict string
	Lower   float64 `json:"rate_lower"`
	Upper   float64 `json:"rate_upper"`
	Cycle   []int
	State   []float64
}

func TestStabilityAnswersForEverySampling(t *testing.T) {
	loop, folder := filepath.Join(reference.Root(t), "etc", "testdata", "stability", "input-trigger.txt"), t.TempDir()
	saved, strategy, scheduler := filepath.Join(folder, "a.json"), filepath.Join(folder, "b.json"), filepath.Join(folder, "c.json")
	optimized := answer[struct{ Stability verdictJSON }](t, "optimize", loop, "--budget", "0.1", "-o", strategy)
	scheduled := answer[struct{ Stability []verdictJSON }](t, "schedule", loop, "-o", scheduler)
	if optimized.Stability.Verdict != "stable" || len(scheduled.Stability) != 1 || scheduled.Stability[0].Verdict != "stable" {
		t.Errorf("%+v, %+v", optimized, scheduled)
	}
	for _, c := range []struct {
		want  string
		flags []string
	}{
		{"stable", nil}, {"unstable", []string{"--sampling", "early"}}, {"unstable", []string{"--late", "1", "--repay", "2"}},
		{"stable", []string{"--strategy", strategy}}, {"stable", []string{"--scheduler", scheduler}},
		{"stable", []string{"--period", "0.5"}}, {"unstable", []string{"--period", "0.7"}},
	} {
		got := answer[verdictJSON](t, append([]string{"stability", loop, "--budget", "0.05", "-o", saved}, c.flags...)...)
		checked := answer[verdictJSON](t, "stability", "--check", saved)
		if got.Verdict != c.want || got.Lower > got.Upper || c.want == "unstable" && (got.Cycle == nil || len(got.State) != 2) || checked.Lower != got.Lower {
			t.Errorf("%v: %+v, and checked %+v", c.flags, got, checked)
		}
	}
	if got := invoke(t, "", "stability", loop, "--clock", "--budget", "0.05"); !strings.Contains(got.out, "the largest stable period of a clock is 0.5") {
		t.Errorf("%+v", got)
	}
	for want, flags := range map[string][]string{
		"trigger, early or late": {"--sampling", "soon"}, "no effect": {"--sampling", "early", "--late", "2"}, "1 or more": {"--late", "0"},
		"not made for this loop": {"--scheduler", scheduler}, "clock": {"--clock", "--period", "1"}, "JSON": {"--check"},
	} {
		if got := invoke(t, "", append([]string{"stability", example(t, "planar.txt")}, flags...)...); got.status != 2 || !strings.Contains(got.errs, want) {
			t.Errorf("%v: %+v", flags, got)
		}
	}
}
