package taylor

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
)

func rat(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }

// A place is a value of each variable, and of time.
type place struct {
	s []float64
	u *big.Rat
}

func randomPlace(r *rand.Rand, vars int) place {
	draw := func() float64 { return min(max(float64(r.IntN(49)-24)/16, -1), 1) } // often an end
	p := place{u: rat((1 + draw()) / 2)}
	for range vars {
		p.s = append(p.s, draw())
	}
	return p
}

// polynomial evaluates the polynomial exactly.
func (m *Model) polynomial(p place) *big.Rat {
	sum := new(big.Rat)
	for k := m.blocks - 1; k >= 0; k-- {
		sum.Mul(sum, p.u)
		for i, c := range m.block(k) {
			monomial := 1.0 // exact: each factor has five bits
			for v, power := range m.space.powers[i] {
				for range power {
					monomial *= p.s[v]
				}
			}
			sum.Add(sum, new(big.Rat).Mul(rat(c), rat(monomial)))
		}
	}
	return sum
}

// member returns a value at the edge of what the model allows.
func (m *Model) member(r *rand.Rand, p place) *big.Rat {
	value := m.polynomial(p)
	return value.Add(value, rat(m.Radius*float64(1-2*r.IntN(2))))
}

func (m *Model) mustHold(t *testing.T, what string, p place, value *big.Rat, slack float64) {
	t.Helper()
	off := new(big.Rat).Sub(value, m.polynomial(p))
	if b := m.Bound(); off.Abs(off).Cmp(rat(m.Radius+slack)) > 0 || rat(b.Lo-slack).Cmp(value) > 0 || rat(b.Hi+slack).Cmp(value) < 0 {
		t.Fatalf("%s: %s is %s from the polynomial, with radius %v and bound %v", what, value.FloatString(20), off.FloatString(20), m.Radius, b)
	}
}

// randomModel is often sparse and without a radius, so that rounding is the only error.
func randomModel(r *rand.Rand, sp *Space, spread float64) *Model {
	m := &sp.Models(1)[0]
	m.reset(1 + r.IntN(sp.timeDegree+1))
	for i := range m.coef[:sp.ends[r.IntN(sp.degree+1)]+len(m.coef)-sp.block] {
		m.coef[i] = spread * r.NormFloat64() * float64(r.IntN(2))
	}
	m.coef[0] = 0.5 + r.Float64()/2
	m.Radius, m.Range = spread*float64(r.IntN(2))*r.Float64()/100, interval.Undefined()
	m.Range = m.Bound()
	return m
}

func eachTrial(seed uint64, trial func(r *rand.Rand, sp *Space, p place)) {
	r, n := rand.New(rand.NewPCG(seed, 0)), 1500
	if testing.Short() {
		n = 60
	}
	for range n {
		vars := 1 + r.IntN(3)
		trial(r, NewSpace(vars, 1+r.IntN(3), r.IntN(5)), randomPlace(r, vars))
	}
}

func TestArithmeticEnclosesRationals(t *testing.T) {
	eachTrial(1, func(r *rand.Rand, sp *Space, p place) {
		a, b, m := randomModel(r, sp, 0.3), randomModel(r, sp, 0.3), &sp.Models(1)[0]
		x, y, z := a.member(r, p), b.member(r, p), new(big.Rat)
		sp.Keep(r.IntN(6))
		a.mustHold(t, "itself", p, x, 0)
		m.Add(a, b)
		m.mustHold(t, "add", p, z.Add(x, y), 0)
		m.Sub(a, b)
		m.mustHold(t, "sub", p, z.Sub(x, y), 0)
		m.Abs(a)
		m.mustHold(t, "abs", p, z.Abs(x), 0)
		m.Mul(a, b)
		m.mustHold(t, "mul", p, z.Mul(x, y), 0)
		m.Square(a)
		m.mustHold(t, "square", p, z.Mul(x, x), 0)
		m.Set(a)
		m.Shift(interval.Interval{Lo: 0.1, Hi: 0.3})
		m.mustHold(t, "shift", p, z.Add(x, rat([]float64{0.1, 0.3}[r.IntN(2)])), 0)
		m.Set(a)
		m.Shorten(r.Float64())
		m.mustHold(t, "shorten", p, x, 0)
	})
}

func TestTimeEnclosesRationals(t *testing.T) {
	eachTrial(2, func(r *rand.Rand, sp *Space, p place) {
		a, m := randomModel(r, sp, 0.3), &sp.Models(1)[0]
		u0 := r.Float64()
		u1 := u0 + float64(r.IntN(2))*r.Float64()*(1-u0)
		u := new(big.Rat).Sub(rat(u1), rat(u0))
		m.Restrict(a, u0, u1)
		m.mustHold(t, "restrict", p, a.member(r, place{p.s, u.Add(u.Mul(u, p.u), rat(u0))}), 0)

		a.Shift(interval.Point(-2))
		if v, ok := a.NegativeUntil(); ok && a.member(r, place{p.s, u.Mul(rat(v), p.u)}).Sign() >= 0 {
			t.Fatalf("not negative until %v", v)
		}
	})
}

func TestFunctionsEncloseTheirValues(t *testing.T) {
	functions := []func(float64) float64{math.Sin, math.Cos, math.Tan, math.Exp, math.Log, math.Tanh, math.Atan,
		func(x float64) float64 { return 1 / x }, func(x float64) float64 { return math.Pow(x, 1.5) }}
	eachTrial(3, func(r *rand.Rand, sp *Space, p place) {
		f, q := interval.Function(r.IntN(len(functions))), interval.Point(1.5)
		a, spare := randomModel(r, sp, 0.001), sp.Models(3)
		x, _ := a.member(r, p).Float64()
		m := &spare[2]
		m.Apply(f, q, a, spare)
		if m.mustHold(t, "apply", p, rat(functions[f](x)), 1e-14); m.Radius > 0.02 {
			t.Errorf("function %d has the radius %v", f, m.Radius)
		}
		a.Shift(interval.Point(-1.25))
		if v := x - 1.25; f != interval.Tan {
			m.Quotient(f, q, 1, interval.Point(1.25), a, spare)
			m.mustHold(t, "quotient", p, rat((functions[f](x)-functions[f](1.25))/v), 1e-13)
			m.Quotient(interval.Cos, q, 2, interval.Point(0), a, spare)
			m.mustHold(t, "second quotient", p, rat((math.Cos(v)-1)/(v*v)), 1e-13)
		}
	})
}
