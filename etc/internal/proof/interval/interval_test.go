package interval

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/etcetera-go/etcetera/internal/suite"
)

// anyFloat draws from all exponents, and often from the awkward values.
func anyFloat(r *rand.Rand) float64 {
	sign := float64(1 - 2*r.IntN(2))
	switch r.IntN(8) {
	case 0:
		return sign * []float64{0, 1, 0.1, math.MaxFloat64, math.SmallestNonzeroFloat64, 0x1p-1022}[r.IntN(6)]
	case 1, 2:
		return sign * math.Ldexp(r.Float64(), r.IntN(2098)-1074)
	}
	return sign * math.Ldexp(r.Float64(), r.IntN(8)-4)
}

func spanning(a, b float64) Interval { return Interval{min(a, b), max(a, b)} }

func members(r *rand.Rand, a Interval) []float64 {
	u := r.Float64()
	return []float64{a.Lo, a.Hi, min(max(a.Lo*u+a.Hi*(1-u), a.Lo), a.Hi)}
}

func rat(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }

func TestArithmeticEnclosesRationals(t *testing.T) {
	operations := []struct {
		name     string
		interval func(a, b Interval) Interval
		exact    func(z, x, y *big.Rat) *big.Rat
	}{
		{"add", Interval.Add, (*big.Rat).Add},
		{"sub", Interval.Sub, (*big.Rat).Sub},
		{"mul", Interval.Mul, (*big.Rat).Mul},
		{"div", Interval.Div, (*big.Rat).Quo},
		{"square", func(a, _ Interval) Interval { return a.Square() }, func(z, x, _ *big.Rat) *big.Rat { return z.Mul(x, x) }},
		{"abs", func(a, _ Interval) Interval { return a.Abs() }, func(z, x, _ *big.Rat) *big.Rat { return z.Abs(x) }},
		{"ball", func(a, _ Interval) Interval { return Around(a.Ball()) }, func(z, x, _ *big.Rat) *big.Rat { return x }},
	}
	r, n := rand.New(rand.NewPCG(1, 1)), suite.Trials(3000)
	for _, op := range operations {
		defined := 0
		for range n {
			a, b := spanning(anyFloat(r), anyFloat(r)), spanning(anyFloat(r), anyFloat(r))
			c := op.interval(a, b)
			if !c.Defined() {
				continue
			}
			defined++
			for _, x := range members(r, a) {
				for _, y := range members(r, b) {
					if z := op.exact(new(big.Rat), rat(x), rat(y)); rat(c.Lo).Cmp(z) > 0 || rat(c.Hi).Cmp(z) < 0 {
						t.Fatalf("%s(%v, %v) = %v misses the result for %v, %v", op.name, a, b, c, x, y)
					}
				}
			}
		}
		if defined < n/4 {
			t.Errorf("%s is defined only %d times of %d", op.name, defined, n)
		}
	}
}

// argument draws from 10⁻¹² to 10³, and often right next to a multiple of π/2.
func argument(r *rand.Rand) float64 {
	if r.IntN(4) == 0 {
		return float64(r.IntN(400)-200) * math.Pi / 2
	}
	return float64(1-2*r.IntN(2)) * math.Pow(10, 3-15*r.Float64()*r.Float64())
}

func TestFunctionsEncloseBigFloats(t *testing.T) {
	r, n := rand.New(rand.NewPCG(2, 2)), suite.Trials(600)
	for f := Sin; f <= Pow; f++ {
		defined := 0
		for range n {
			x, q := argument(r), []float64{0.5, -0.5, 1.5, -2.25, 0.1}[r.IntN(5)]
			a := spanning(x, x+float64(r.IntN(2))*math.Pow(10, 1-6*r.Float64()))
			y := f.At(a, Point(q))
			if !y.Defined() || f == Pow && a.Lo <= 0 {
				continue
			}
			defined++
			if a.Lo == a.Hi && f != Tan && y.Width() > 1e-11*max(y.Mag(), 1) {
				t.Errorf("function %d at %v is as wide as %v", f, x, y)
			}
			for _, x := range members(r, a) {
				if z := bigFunction(f, exact(x), q); exact(y.Lo).Cmp(z) > 0 || exact(y.Hi).Cmp(z) < 0 {
					t.Fatalf("function %d on %v gives %v, but is %v at %v", f, a, y, z, x)
				}
			}
		}
		if defined < n/5 {
			t.Errorf("function %d is defined only %d times of %d", f, defined, n)
		}
	}
}

// Taylor's theorem must hold with the coefficients of Series.
func TestSeriesEncloseBigFloats(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for f := Sin; f <= Pow; f++ {
		for range suite.Trials(100) {
			c, v, terms := 0.3+r.Float64(), (r.Float64()-0.5)/4, 2+r.IntN(MaxTerms-1)
			near, over := make([]Interval, terms), make([]Interval, terms)
			f.Series(near, Point(c), Point(1.5))
			f.Series(over, Point(c).Hull(Point(c).Add(Point(v))), Point(1.5))
			y := over[terms-1]
			for k := terms - 2; k >= 0; k-- {
				y = y.Scale(v).Add(near[k])
			}
			z := bigFunction(f, sum(exact(c), exact(v)), 1.5)
			if !y.Defined() || exact(y.Lo).Cmp(z) > 0 || exact(y.Hi).Cmp(z) < 0 {
				t.Fatalf("%d terms of function %d at %v%+v give %v, but it is %v", terms, f, c, v, y, z)
			}
		}
	}
}

func TestUndefinedSpreads(t *testing.T) {
	u, zero, both := Undefined(), Point(0), Interval{-1, 1}
	for name, y := range map[string]Interval{
		"0·u": zero.Mul(u), "u·0": u.Mul(zero), "sum": u.Add(both), "abs": u.Abs(), "sign": u.Sign(), "square": u.Square(),
		"sin": u.Sin(), "tanh": u.Tanh(), "atan": u.Atan(), "exp": u.Exp(), "sqrt": u.Sqrt(), "pow": u.Pow(Point(1.5)), "hull": both.Hull(u),
		"1/0": both.Inv(), "log 0": Interval{0, 1}.Log(), "sqrt −1": Point(-1).Sqrt(), "pole": Interval{1, 2}.Tan(),
		"overflow": Point(1e200).Square(), "exp 1000": Point(1000).Exp(),
	} {
		if y.Defined() || y.Hi < 0 || y.Lo > 0 {
			t.Errorf("%s gives %v", name, y)
		}
	}
}

func TestConstantsAreEnclosed(t *testing.T) {
	pi := prod(exact(4), bigAtan(exact(1)))
	if exact(Pi().Lo).Cmp(pi) >= 0 || exact(Pi().Hi).Cmp(pi) <= 0 {
		t.Errorf("π is not in %v", Pi())
	}
	for _, x := range []*big.Rat{big.NewRat(1, 10), big.NewRat(3, 10), big.NewRat(-1, 3)} {
		if a := FromRat(x); rat(a.Lo).Cmp(x) >= 0 || rat(a.Hi).Cmp(x) <= 0 || Up(a.Lo) != a.Hi {
			t.Errorf("%v gives %v", x, a)
		}
	}
}
