package square

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestKernelsAgreeWithGonum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 200 {
		n := 1 + trial%6
		a, b := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
		for _, m := range []*mat.Dense{a, b} {
			m.Apply(func(_, _ int, _ float64) float64 { return random.NormFloat64() }, m)
		}
		var want mat.Dense
		want.Mul(a, b.T())
		got := make([]float64, n*n)
		if MulTransposed(got, a.RawMatrix().Data, b.RawMatrix().Data, n); !floats.EqualApprox(got, want.RawMatrix().Data, 1e-12) {
			t.Fatalf("abᵀ is %v, want %v", got, want)
		}

		// aaᵀ − I/4 is often definite, and often not.
		shift := make([]float64, n*n)
		SetDiagonal(shift, n, 1)
		MulTransposed(got, a.RawMatrix().Data, a.RawMatrix().Data, n)
		AddScaled(got, -0.25, shift)
		var factor mat.Cholesky
		definite := factor.Factorize(mat.NewSymDense(n, slices.Clone(got)))
		if Cholesky(got, n) != definite {
			t.Fatalf("trial %d: definite is %v", trial, definite)
		}
		var solution mat.VecDense
		if x := mat.Row(nil, 0, b); definite && factor.SolveVecTo(&solution, b.RowView(0)) == nil {
			if Solve(got, x); !floats.EqualApprox(x, solution.RawVector().Data, 1e-9) {
				t.Fatalf("the solution is %v, want %v", x, solution)
			}
		}
	}
}

func TestCholeskyRefusesWhatIsNotDefinite(t *testing.T) {
	for _, a := range [][]float64{{0, 0, 0, 1}, {1, 1, 1, 1}, {1, 0, math.NaN(), 1}, {1, 0, math.Inf(1), 1}} {
		if Cholesky(slices.Clone(a), 2) {
			t.Errorf("%v is factored", a)
		}
	}
}

func TestResizeAndNormalize(t *testing.T) {
	x := []float64{3, -4}
	if Normalize(x); !floats.EqualApprox(x, []float64{0.6, -0.8}, 1e-15) {
		t.Error(x)
	}
	for n := range 4 {
		if got := Resize([]float64{1, 2}, n); !slices.Equal(got, make([]float64, n)) {
			t.Error(got)
		}
	}
}
