package lmi

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func best(t *testing.T, n, nodes int, steps ...Step) *Descent {
	d := NewDescent(n, nodes, steps, 0.5)
	for range 25 {
		d.Improve(t.Context(), 1e-5, math.Inf(1))
	}
	return d
}

func spectralRadius(m mat.Matrix) (radius float64) {
	var eigen mat.Eigen
	eigen.Factorize(m, mat.EigenNone)
	for _, value := range eigen.Values(nil) {
		radius = max(radius, cmplx.Abs(value))
	}
	return radius
}

func randomMap(random *rand.Rand, n int) *mat.Dense {
	m := mat.NewDense(n, n, nil)
	m.Apply(func(_, _ int, _ float64) float64 { return random.NormFloat64() }, m)
	return m
}

// Around one cycle of nodes, forms reach the rate of the product's spectral radius.
func TestDescentReachesTheRateOfACycle(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for n := 1; n <= 4; n++ {
		there, back := randomMap(random, n), randomMap(random, n)
		steps := []Step{{0, 1, there.RawMatrix().Data, -3, 1, nil}, {1, 0, back.RawMatrix().Data, 0.5, 2, nil}}
		var turn mat.Dense
		turn.Mul(back, there)
		d, want := best(t, n, 2, steps...), -(math.Log(spectralRadius(&turn))-2.5)/3
		if d.Rate > want+1e-9 || d.Rate < want-1e-3 {
			t.Errorf("%d states: the rate is %v, want %v", n, d.Rate, want)
		}
		for _, s := range steps {
			var after, gain mat.Dense
			m := mat.NewDense(n, n, s.Map)
			after.Product(m.T(), mat.NewDense(n, n, d.P[s.To]), m)
			if err := gain.Solve(mat.NewDense(n, n, d.P[s.From]), &after); err != nil || math.Log(spectralRadius(&gain))/2+s.LogScale > -d.Rate*s.Duration+1e-9 {
				t.Errorf("%d states: %v does not fall at its rate", n, d.P)
			}
		}
	}
}

// Each map has the radius 1.2, but applies only on the half of the plane that it shrinks most.
// On the diagonals both multiply ‖x‖² by 0.725, and by symmetry no form does better.
func TestDescentUsesTheCones(t *testing.T) {
	d := best(t, 2, 1, Step{Map: []float64{0.1, 0, 0, 1.2}, Duration: 1, Forms: [][]float64{{1, 0, 0, -1}}},
		Step{Map: []float64{1.2, 0, 0, 0.1}, Duration: 1, Forms: [][]float64{{-1, 0, 0, 1}}})
	if want := -math.Log(0.725) / 2; math.Abs(d.Rate-want) > 1e-3 {
		t.Errorf("the rate is %v, want %v", d.Rate, want)
	}
}

func TestImproveEndsAtARateOfZero(t *testing.T) {
	d := Resume(1, [][]float64{{1}}, []Step{{Map: []float64{1}, Duration: 1}}, 0)
	if d.Improve(t.Context(), 0, 1); math.Abs(d.Rate) > 1e-12 {
		t.Error(d.Rate)
	}
}

func TestCostAgainstItsSeries(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for n := 1; n <= 4; n++ {
		m, identity := randomMap(random, n), diagonal(n, 1)
		m.Scale(0.8/spectralRadius(m), m)
		total := mat.NewDense(n, n, nil) // Σ (mᵏ)ᵀmᵏ
		for range 200 {
			total.Product(m.T(), mat.DenseCopyOf(total), m)
			total.Add(total, mat.NewDense(n, n, identity))
		}
		cost := func(logScale float64) ([][]float64, float64) {
			return Cost(t.Context(), n, []bool{true}, []Step{{Map: m.RawMatrix().Data, LogScale: logScale, Duration: 1}}, [][]float64{identity}, diagonal(n, 2), math.Inf(1))
		}
		want := spectralRadius(total) / 2
		if _, ratio := cost(0); ratio < want || ratio > 1.001*want {
			t.Errorf("%d states: the ratio is %v, want %v", n, ratio, want)
		}
		if forms, ratio := cost(0.3); forms != nil {
			t.Errorf("%d states: a map that grows costs %v", n, ratio)
		}
	}
}
