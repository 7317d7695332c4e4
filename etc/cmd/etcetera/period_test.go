package main

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// Both plants are ẋ = u with u = −x̂, and have no trigger.
const (
	linearIntegrator    = "Dynamics: [0], [1]\nController: [-1]\n"
	nonlinearIntegrator = "Dynamics: u1\nController: -x1\nHyperbox States: [-2 2]\n"
)

func plantFile(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "plant.txt")
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestPeriodSamplesByAClock(t *testing.T) {
	got := answer[simulateAnswer](t, "simulate", plantFile(t, linearIntegrator), plantFile(t, nonlinearIntegrator),
		example(t, "planar.txt"), simulateDrift(t), "--x0", "1; 1; 1 1; 0", "--until", "1", "--period", "0.3")
	for _, loop := range got.Loops {
		if !slices.Equal(loop.Samples, []float64{0.3, 0.6, 0.9}) || len(loop.Early) > 0 {
			t.Errorf("%+v", loop)
		}
	}
	if len(got.Loops) != 4 || got.Collisions != 3 || got.Missed != 0 {
		t.Errorf("%+v", got)
	}
}

// A hold of t seconds from 1 costs 3(t − t² + t³/3) + t, and one of 0.5 s halves the state.
func TestSimulateReportsTheCost(t *testing.T) {
	const weights, want = "Cost: [3], [1]\n", 1.375 + 0.688/4
	for _, plant := range []string{linearIntegrator, nonlinearIntegrator} {
		args := []string{"simulate", plantFile(t, plant+weights), "--x0", "1", "--until", "0.7", "--period", "0.5"}
		if got := answer[simulateAnswer](t, args...).Loops[0].Cost; math.Abs(got-want) > 1e-14 {
			t.Errorf("got %v, want %v", got, want)
		}
		if got := invoke(t, "", args...); !strings.Contains(got.out, "; cost 1.547\n") {
			t.Errorf("%+v", got)
		}
	}
}

func TestPeriodRefusals(t *testing.T) {
	refused := func(want string, args ...string) {
		t.Helper()
		if got := invoke(t, "", args...); got.status != 2 || !strings.Contains(got.errs, want) {
			t.Errorf("%v: got %+v, want %q", args, got, want)
		}
	}
	for kind, text := range map[string]string{"linear": linearIntegrator, "nonlinear": nonlinearIntegrator} {
		path, out := plantFile(t, text), filepath.Join(t.TempDir(), "out")
		simulate := []string{"simulate", path, "--x0", "1", "--until", "1"}
		for _, args := range [][]string{simulate, {kind, path}, {"schedule", path, path}, {"locate", path},
			{"report", path, "-o", out + ".html"}, {"uppaal", path, "-o", out + ".xml"}} {
			refused("plant.txt: a "+kind+` loop needs the key "Triggering Condition"`, args...)
		}
		for _, period := range []string{"0", "-1", "NaN", "Inf"} {
			refused("the period of a clock must be a positive", append(simulate, "--period", period)...)
		}
		refused("--strategy has no effect with --period", append(simulate, "--period", "1", "--strategy", path)...)
		refused("the cost's R is 1 × 2", "simulate", plantFile(t, text+"Cost: [1], [1 2]"), "--x0", "1", "--until", "1", "--period", "1")
		refused("plant.txt:1:7: the cost's Q must be positive", "simulate", plantFile(t, "Cost: [-1], [1]\n"+text), "--x0", "1", "--until", "1", "--period", "1")
	}
}
