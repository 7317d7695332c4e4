package petc

import (
	"math"
	"math/rand/v2"
	"testing"
)

// Each entry is compared in the units that the diagonal gives.
func TestHoldCostMatchesItsEnclosure(t *testing.T) {
	units := inUnits(firstLoop(), []float64{0x1p-60, 0x1p50})
	units.StateCost = matrix(row{0x1p120, 0}, row{0, 0x1p-100})
	systems := []System{units,
		{A: matrix(row{-1e12, 1e12}, row{0, -1}), B: matrix(row{0}, row{1}), K: matrix(row{-1, 0}), Period: 0.1, Trigger: Clock()},
		{A: matrix(row{0, 100}, row{-100, 0}), B: matrix(row{0}, row{1}), K: matrix(row{0, -1}), Period: 0.1, Trigger: Clock()},
		{A: matrix(row{0, 1}, row{0, 0}), B: matrix(row{0}, row{1}), K: matrix(row{-1, -1}), Period: 0.1, Trigger: Clock(),
			StateCost: matrix(row{1, 0}, row{0, 0}), InputCost: matrix(row{0})},
	}
	random := rand.New(rand.NewPCG(2, 0))
	for n := 1; n <= 4; n++ {
		systems = append(systems, withWeights(randomLoop(random, n, 10), random))
	}
	for index, s := range systems {
		loop := must(NewLoop(s))
		for _, time := range []float64{1e-9, 0.03, 2.5} {
			got, want := must(loop.HoldCost(time)), loop.stretchOf(time).cost.Round().Dense()
			size, _ := want.Dims()
			for k := range size * size {
				i, j := k/size, k%size
				if !(math.Abs(got.At(i, j)-want.At(i, j)) <= 1e-12*math.Sqrt(want.At(i, i)*want.At(j, j))) {
					t.Errorf("loop %d over %v s, entry (%d, %d): %v, want %v", index, time, i, j, got.At(i, j), want.At(i, j))
				}
			}
		}
		if s := must(loop.HoldCost(0)); s.Norm(1) != 0 {
			t.Errorf("loop %d: no time costs %v", index, s)
		}
	}
}
