package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
)

type simulateAnswer struct {
	Collisions, Channels int
	Missed               int `json:"missed_deadlines"`
	Loops                []struct {
		Name    string
		Cost    float64
		Samples []float64 `json:"sample_times"`
		Early   []float64 `json:"early_times"`
		Final   []float64 `json:"final_state"`
	}
}

func simulatePair(t *testing.T, flags ...string) []string {
	return append([]string{"simulate", example(t, "planar.txt"), example(t, "planar2.txt"), "--x0", "1 1; 1 -1", "--until", "5"}, flags...)
}

// simulateDrift writes a loop whose state is the integral of its two disturbances' sum.
func simulateDrift(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "drift.txt")
	text := "Dynamics: u1 + d1 + d2\nController: 0\nTriggering Condition: e1^2 - 0.01\n" +
		"Hyperbox States: [-5 5]\nHyperbox Disturbances: [-1 1], [-1 1]\n"
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestSimulatePaperRun(t *testing.T) {
	free := answer[simulateAnswer](t, simulatePair(t, "--no-scheduler")...)
	if free.Collisions == 0 || !slices.Equal(free.Loops[0].Samples[:3], []float64{0.12, 0.25, 0.39}) || free.Loops[1].Name != "planar2" {
		t.Errorf("without the scheduler: %+v", free)
	}
	csv := filepath.Join(t.TempDir(), "run.csv")
	latest, random := answer[simulateAnswer](t, simulatePair(t, "--csv", csv)...), answer[simulateAnswer](t, simulatePair(t, "--seed", "0")...)
	if latest.Collisions+latest.Missed+random.Collisions+random.Missed > 0 || len(random.Loops[0].Early) <= len(latest.Loops[0].Early) {
		t.Errorf("latest: %+v\nrandom: %+v", latest, random)
	}
	if data, err := os.ReadFile(csv); err != nil || strings.Count(string(data), "\n") != 1+2*501 {
		t.Errorf("the CSV has %d lines: %v", strings.Count(string(data), "\n"), err)
	}
}

func TestSimulateReferenceNetworks(t *testing.T) {
	if testing.Short() {
		t.Skip("builds nonlinear models")
	}
	grid := reference.Path(t, "inputs/nl_nonhomogeneous_grid.txt")
	for _, other := range []string{grid, reference.Path(t, "inputs/linear_hscc1.txt")} {
		got := answer[simulateAnswer](t, "simulate", grid, other, "--x0", "1 1; 1 -1", "--until", "2")
		if got.Collisions+got.Missed > 0 || len(got.Loops[0].Early) != len(got.Loops[0].Samples) || got.Loops[0].Name == got.Loops[1].Name {
			t.Errorf("with %s: %+v", other, got)
		}
	}
}

func TestSimulateSavedResults(t *testing.T) {
	saved := filepath.Join(t.TempDir(), "saved.json")
	invoke(t, "", "schedule", example(t, "planar.txt"), example(t, "planar2.txt"), "--channels", "2", "-o", saved)
	if got := answer[simulateAnswer](t, simulatePair(t, "--scheduler", saved)...); got.Channels != 2 || got.Collisions > 0 {
		t.Errorf("on the scheduler's two channels: %+v", got)
	}
	if got := answer[simulateAnswer](t, simulatePair(t, "--scheduler", saved, "--channels", "1")...); got.Collisions == 0 {
		t.Errorf("on one channel: %+v", got)
	}
	loop := example(t, "lyapunov.txt")
	invoke(t, "", "optimize", loop, "-o", saved)
	if got := answer[simulateAnswer](t, "simulate", loop, "--x0", "1 0", "--until", "20", "--strategy", saved); len(got.Loops[0].Early) == 0 || got.Missed > 0 {
		t.Errorf("under the strategy: %+v", got)
	}
}

func TestSimulateDisturbance(t *testing.T) {
	got := answer[simulateAnswer](t, "simulate", example(t, "planar.txt"), simulateDrift(t), "--x0", "1 1; 0", "--until", "1",
		"--no-scheduler", "--hold", "0.01", "--disturbance", "; t, 0.25")
	if x := got.Loops[1].Final[0]; x < 0.75-1e-8 || x > 0.75+1e-8 {
		t.Errorf("the integral of t + 0.25 is %v", x)
	}
}

func TestSimulateUnschedulableIsAnAnswer(t *testing.T) {
	got := invoke(t, "", simulatePair(t, "--hold", "0.2", "--json")...)
	if got.status != 0 || !strings.Contains(got.errs, "unschedulable") || !strings.Contains(got.out, `"scheduled":false`) {
		t.Errorf("got %+v", got)
	}
}

func TestSimulateBadCommandLines(t *testing.T) {
	drift := []string{"simulate", simulateDrift(t), "--x0", "0", "--until", "1"}
	for want, args := range map[string][]string{
		`"until" not set`:                          drift[:4],
		"--x0 has 1 state for 2 loops":             simulatePair(t, "--x0", "1 1 1 -1"),
		"planar2 has 2 states":                     simulatePair(t, "--x0", "1 1; 1"),
		"--x0:":                                    simulatePair(t, "--x0", "1 one; 1 1"),
		"simulate for under":                       simulatePair(t, "--until", "1e9"),
		"--seed has no effect without a scheduler": simulatePair(t, "--no-scheduler", "--seed", "1"),
		"--late has no effect with --scheduler":    simulatePair(t, "--scheduler", "s.json", "--late", "1"),
		"were all set":                             simulatePair(t, "--scheduler", "s.json", "--no-scheduler"),
		"--strategy is for one loop":               simulatePair(t, "--strategy", "s.json"),
		"would replace":                            simulatePair(t, "--csv", example(t, "planar.txt")),
		"has 1 part for 2 loops":                   simulatePair(t, "--disturbance", "t"),
		"planar has no disturbance":                simulatePair(t, "--disturbance", "t;"),
		`unknown symbol "x"`:                       append(drift, "--disturbance", "x, 0"),
		"outside its box":                          append(drift, "--disturbance", "2*t, 0"),
	} {
		if got := invoke(t, "", args...); got.status != 2 || !strings.Contains(got.errs, want) {
			t.Errorf("got %+v, want %q", got, want)
		}
	}
}
