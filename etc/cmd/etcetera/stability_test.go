package main

import (
	"os"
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

func TestTuneFindsAKnownLimit(t *testing.T) {
	loop := edited(t, "planar.txt", "Heartbeat: 0.40", "Heartbeat: 2")
	tune := []string{"tune", loop, "--set", "h=0.05", "--parameter", "sigma", "--between", "0.9 1"}
	if got := answer[struct{ Value float64 }](t, tune...); got.Value < 0.98 || got.Value > 0.9861 {
		t.Errorf("an unstable run exists at 0.9861, but got %v", got)
	}
	for want, flags := range map[string][]string{"low end": {"--rate", "5"}, "two numbers": {"--between", "1"}, "sigma": {"--parameter", "sigmma"}} {
		if got := invoke(t, "", append(tune, flags...)...); got.status != 2 || !strings.Contains(got.errs, want) {
			t.Errorf("%v: %+v", flags, got)
		}
	}
}

func TestEachRowOfASweepIsTheAnswerForItsValue(t *testing.T) {
	type row struct {
		Value     float64
		SAIST     struct{ Lower string }
		Stability verdictJSON
	}
	loop, csv := example(t, "lyapunov.txt"), filepath.Join(t.TempDir(), "table.csv")
	for _, command := range []string{"saist", "optimize", "stability"} {
		rows := answer[struct{ Rows []row }](t, command, loop, "--sweep", "rho=0.6:0.1:0.8", "--csv", csv).Rows
		single := answer[struct {
			Lower string
			Rate  float64 `json:"rate_lower"`
			SAIST struct{ Lower string }
		}](t, command, loop, "--set", "rho=0.8")
		table, err := os.ReadFile(csv)
		if len(rows) != 3 || rows[2].Value != 0.8 || rows[2].SAIST.Lower != single.Lower+single.SAIST.Lower || rows[2].Stability.Lower != single.Rate ||
			err != nil || !strings.Contains(string(table), "\n0.7,") {
			t.Errorf("%s: %+v, but alone %+v\n%s", command, rows, single, table)
		}
	}
	for _, sweep := range []string{"rho", "rho=1:2", "rho=1:0:2", "rho=0:1e-9:1", "rh=0.5", "=1", "rho=a b"} {
		if got := invoke(t, "", "saist", loop, "--sweep", sweep); got.status != 2 {
			t.Errorf("%s: %+v", sweep, got)
		}
	}
}
