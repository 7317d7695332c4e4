package arc

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
)

// peak returns the exact maximum of p·xᵀFx − q·xᵀGx on an arc.
func (a Arc) peak(p float64, f ball.Matrix, q float64, g ball.Matrix) *big.Rat {
	entry := func(i int) *big.Rat { return vector{exactly(p), exactly(-q)}.dot(exactly(f.Mid[i]), exactly(g.Mid[i])) }
	square, linear := entry(3*(1-a.Chart)), new(big.Rat).Add(entry(1), entry(2))
	slopes := []*big.Rat{exactly(a.Lo), exactly(a.Hi)}
	if square.Sign() != 0 {
		vertex := new(big.Rat).Quo(linear, square)
		if vertex.Mul(vertex, exactly(-0.5)); slopes[0].Cmp(vertex) < 0 && vertex.Cmp(slopes[1]) < 0 {
			slopes = append(slopes, vertex)
		}
	}
	var highest *big.Rat
	for _, s := range slopes {
		value := vector{new(big.Rat).Mul(s, s), s}.dot(square, linear)
		if value.Add(value, entry(3*a.Chart)); highest == nil || value.Cmp(highest) > 0 {
			highest = value
		}
	}
	return highest
}

func TestBelowAgainstExactPeaks(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 4))
	for range 600 {
		f, g, ends := awkward(random), ball.Zero(2, 2), [2]float64{2*random.Float64() - 1, 2*random.Float64() - 1}
		a := Arc{random.IntN(2), min(ends[0], ends[1]), max(ends[0], ends[1])}
		// G is 1 on the chart, give or take, and puts the peak near 0.
		level, _ := a.peak(1, f, 0, g).Float64()
		g.Mid[3*a.Chart] = level + math.Ldexp(random.NormFloat64(), -random.IntN(60))
		weight := []float64{1, 0.3, 1e-315, math.MaxFloat64}[random.IntN(4)]
		peak := a.peak(weight, f, weight, g)
		plain := 0.1 < weight && weight <= 1 && peak.Cmp(exactly(-1e-13)) < 0
		if got := a.Below(weight, f, weight, g); got && peak.Sign() >= 0 || !got && plain {
			t.Fatalf("%v against %v on %v, times %g: Below is %v", f.Mid, g.Mid, a, weight, got)
		}
	}
}

func TestBelowHoldsForAllMembers(t *testing.T) {
	a, zero := Arc{0, -0.25, -0.125}, ball.Zero(2, 2)
	wide := ball.Matrix{Rows: 2, Cols: 2, Mid: []float64{1, 0, 0, 0}, Rad: []float64{1, 0, 0, 0}}
	if a.Below(1, zero, 1, wide) || a.Below(1, wide, 1.5, ball.Identity(2)) || !a.Below(1, wide, 2.5, ball.Identity(2)) {
		t.Error("the radii are not counted")
	}
	// 1 + 2s is positive, and its slope overflows.
	if a.Below(1e308, ball.Matrix{Rows: 2, Cols: 2, Mid: []float64{1, 1, 1, 0}, Rad: zero.Rad}, 0, zero) {
		t.Error("an overflow is taken for a proof")
	}
}
