package ball

import (
	"math"
	"math/big"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestFrexpLosesNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 5))
	for range 200 {
		shift := random.IntN(1800) - 900
		a := randomBall(random, 2, 1+random.IntN(1200), 1e-10).Scale(func(_, _ int) int { return shift })
		holds := func(m Matrix, exponent int, member rational) bool {
			power, _ := new(big.Float).SetMantExp(big.NewFloat(1), -exponent).Rat(nil)
			return m.holds(member.mul(rational{{power, new(big.Rat)}, {new(big.Rat), power}}))
		}
		m, exponent := a.Frexp()
		if size := m.Norm(); !holds(m, exponent, corner(random, a)) || a.Nonzero() && (size < 0.5 || size > 2.1) {
			t.Fatalf("%v is not %v times 2^%d", a, m, exponent)
		}
		if p, exponent := NewPrecise(a.Dense()).Frexp(); !holds(p.Round(), exponent, corner(random, Exact(a.Dense()))) {
			t.Fatalf("%v is not %v times 2^%d", a.Mid, p.Round(), exponent)
		}
	}
}

func TestLogRadiusAgainstEigenvalues(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 6))
	for range 300 {
		// The first p axes span an invariant subspace, which gets a skew basis.
		n, size := 1+random.IntN(4), math.Ldexp(1, random.IntN(200)-100)
		p := 1 + random.IntN(n)
		a, basis := Zero(n, n), Zero(n, p)
		for k := range a.Mid {
			if i, j := k/n, k%n; i < p || j >= p {
				a.Mid[k] = size * random.NormFloat64()
			}
		}
		for k := range p * p {
			if basis.Mid[k] = random.Float64() / 2; k/p == k%p {
				basis.Mid[k] += 2
			}
		}
		var eigen mat.Eigen
		eigen.Factorize(a.Block(0, 0, p, p).Dense(), mat.EigenNone)
		want := math.Inf(-1)
		for _, value := range eigen.Values(nil) {
			want = max(want, math.Log(cmplx.Abs(value)))
		}
		if got := a.LogRadius(basis).Lo; !(want-0.02 < got && got <= want+1e-13) {
			t.Fatalf("%v on %d dimensions: got %v, want %v", a.Mid, p, got, want)
		}
	}
	nilpotent, aroundZero := Exact(mat.NewDense(2, 2, []float64{0, 1, 0, 0})), Identity(2).Widen(1)
	if nilpotent.LogRadius(Identity(2)).Defined() || aroundZero.LogRadius(Identity(2)).Defined() || Identity(2).LogRadius(Zero(2, 1)).Defined() {
		t.Error("a radius that may be 0 has a bound")
	}
}
