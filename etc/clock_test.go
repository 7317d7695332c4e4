package etc_test

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/etcetera-go/etcetera/etc"
)

func ExampleLinearLoop_SampleEvery() {
	plant := etc.Linear(etc.Mat("0"), etc.Mat("1")).Gain(etc.Mat("-1")).Cost(etc.Mat("3"), etc.Mat("1"))
	run := etc.Must(plant.SampleEvery(0.5).Simulate([]float64{1}, 1))
	fmt.Printf("%v %.5f\n", run.Loops[0].SampleTimes(), run.Loops[0].Cost)
	// Output: [0.5 1] 1.71875
}

func TestSavedModelsKeepTheirCostAndClock(t *testing.T) {
	first, _ := simulatedPair()
	first = first.Cost(etc.Mat("10 0; 0 1"), etc.Mat("0.1"))
	path := filepath.Join(t.TempDir(), "model.json")
	for _, loop := range []etc.LinearLoop{first, first.SampleEvery(0.1)} {
		if err := etc.Save(path, etc.Must(loop.Traffic())); err != nil {
			t.Fatal(err)
		}
		got, want := etc.Must(etc.LoadLinear(path).Simulate([]float64{1, 1}, 1)), etc.Must(loop.Simulate([]float64{1, 1}, 1))
		if got.Loops[0].Cost != want.Loops[0].Cost {
			t.Errorf("got %v, want %v", got, want)
		}
	}
	cart := simulatedCart().Cost(etc.Mat("10"), nil)
	if err := etc.Save(path, etc.Must(cart.Traffic())); err != nil {
		t.Fatal(err)
	}
	got, want := etc.Must(etc.LoadNonlinear(path).Simulate([]float64{1}, 1)), etc.Must(cart.Simulate([]float64{1}, 1))
	if got.Loops[0].Cost != want.Loops[0].Cost {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestClocksInNetworks(t *testing.T) {
	first, second := simulatedPair()
	run := etc.Must(etc.Network(first.SampleEvery(0.1), second).Simulate([][]float64{{1, 1}, {1, -1}}, 0.45))
	if !run.Scheduled || len(run.Collisions) > 0 || !slices.Equal(run.Loops[0].SampleTimes(), []float64{0.1, 0.2, 0.3, 0.4}) {
		t.Errorf("%v, with the warnings %q", run, run.Warnings)
	}

	network, x0 := etc.Network(first.SampleEvery(0.2), simulatedCart().SampleEvery(0.3)), [][]float64{{1, 1}, {1}}
	if _, err := network.Simulate(x0, 1); !errors.Is(err, etc.ErrInput) || !strings.Contains(err.Error(), "without a scheduler") {
		t.Errorf("a nonlinear clock under a scheduler: %v", err)
	}
	if run := etc.Must(network.WithoutScheduler().Simulate(x0, 1)); run.Hold != 0.1 || len(run.Collisions) != 1 {
		t.Errorf("%v, with a holding time of %v s", run, run.Hold)
	}

	network, x0 = etc.Network(simulatedCart(), simulatedCart().SampleEvery(0.3)).WithoutScheduler(), [][]float64{{1}, {1}}
	if _, err := network.Simulate(x0, 1); !errors.Is(err, etc.ErrInput) || !strings.Contains(err.Error(), "needs a holding time") {
		t.Errorf("a nonlinear clock beside a nonlinear trigger: %v", err)
	}
}
