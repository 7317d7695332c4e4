package gain

import (
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
)

func matrix(rows int, entries ...float64) *mat.Dense {
	return mat.NewDense(rows, len(entries)/rows, entries)
}

func random(r *rand.Rand, rows, cols int) *mat.Dense {
	m := mat.NewDense(rows, cols, nil)
	m.Apply(func(int, int, float64) float64 { return r.NormFloat64() }, m)
	return m
}

func must(t *testing.T) func(*mat.Dense, error) *mat.Dense {
	return func(m *mat.Dense, err error) *mat.Dense {
		if t.Helper(); err != nil {
			t.Fatal(err)
		}
		return m
	}
}

var (
	doubleIntegrator, push = matrix(2, 0, 1, 0, 0), matrix(2, 0, 1)
	one                    = matrix(1, 1)
	reactorA               = matrix(4, 1.38, -0.208, 6.715, -5.676, -0.581, -4.29, 0, 0.675, 1.067, 4.273, -6.654, 5.893, 0.048, 4.273, 1.343, -2.104)
	reactorB               = matrix(4, 0, 0, 5.679, 0, 1.136, -3.146, 1.136, 0)
)

// The first values are closed forms, and those of the reactor SciPy's.
func TestKnownValues(t *testing.T) {
	ok, golden := must(t), (1+math.Sqrt(5))/2
	q, r, n := mat.NewDiagDense(4, []float64{1, 2, 3, 4}), matrix(2, 0.1, 0.02, 0.02, 0.3), matrix(4, 0.1, 0, 0, 0.1, 0.05, 0, 0, 0)
	for name, c := range map[string][2]*mat.Dense{
		"lqr":           {ok(LQR(doubleIntegrator, push, identity(2), one, nil)), matrix(1, 1, math.Sqrt(3))},
		"a flat B":      {ok(LQR(doubleIntegrator, push.T(), matrix(2, 1, 0, 0, 0), one, nil)), matrix(1, 1, math.Sqrt2)},
		"no weight":     {ok(LQR(matrix(1, 3), one, matrix(1, 0), one, nil)), matrix(1, 6)},
		"a stable mode": {ok(LQR(matrix(2, -1, 0, 0, 0), push, identity(2), one, nil)), matrix(1, 0, 1)},
		"dlqr":          {ok(DLQR(one, one, one, one, nil)), matrix(1, 1/golden)},
		"a singular A":  {ok(DLQR(doubleIntegrator, push, identity(2), one, nil)), matrix(1, 0, 0)},
		"place":         {ok(Place(doubleIntegrator, push, []complex128{-1 + 2i, -1 - 2i})), matrix(1, 5, 2)},
		"a double pole": {ok(Place(doubleIntegrator, push, []complex128{-3, -3})), matrix(1, 9, 6)},
		"deadbeat":      {ok(Place(matrix(2, 1, 1, 0, 1), matrix(2, 0.5, 1), []complex128{0, 0})), matrix(1, 1, 1.5)},
		"lyap":          {ok(Lyap(matrix(2, 0, -1, 1, -1), matrix(2, 0.5, 0.25, 0.25, 1.5))), matrix(2, 1, 0.25, 0.25, 1)},
		"the reactor's lqr": {ok(LQR(reactorA, reactorB, q, r, n)), matrix(2, -0.45762599149921784, 3.723340270470858, 1.9820059635327556, 5.476397160808114,
			-3.5629903694293934, 0.15671538794117162, -3.2007917942352178, 1.5684761552252304)},
		"its dlqr": {ok(DLQR(scaled(0.25, reactorA), reactorB, q, r, n)), matrix(2, -0.026271931496134843, -0.21927893649088037, -0.008683272386689747, 0.043841773531234834,
			-0.0981181912297604, -0.21228391063657404, 0.5230287023302086, -0.49345684704470466)},
		"its lyap": {mat.DenseCopyOf(ok(Lyap(reactorA, q)).Slice(0, 1, 0, 4)), matrix(1, -6.559330675337963, 2.8435228012190366, 11.307146013288001, 11.766059972623143)},
	} {
		if !mat.EqualApprox(c[0], c[1], 1e-11) {
			t.Errorf("%s: got %v, want %v", name, c[0].RawMatrix().Data, c[1].RawMatrix().Data)
		}
	}
}

// costToGo solves the closed loop's Lyapunov equation as one linear system, apart from the
// code under test.
func costToGo(t *testing.T, closed, weight *mat.Dense, discrete bool) *mat.Dense {
	n := closed.RawMatrix().Rows
	var left, right, p mat.Dense
	if discrete {
		left.Kronecker(closed.T(), closed.T())
		right.Scale(-1, identity(n*n))
	} else {
		left.Kronecker(closed.T(), identity(n))
		right.Kronecker(identity(n), closed.T())
	}
	if err := p.Solve(sum(&left, 1, &right), mat.NewDense(n*n, 1, scaled(-1, weight).RawMatrix().Data)); err != nil {
		t.Fatal(err)
	}
	return mat.NewDense(n, n, p.RawMatrix().Data)
}

// A gain is optimal if it is stable, and the best reply to its own cost-to-go.
func TestRegulatorsAreOptimal(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for trial := range 300 {
		n, m, discrete := 1+r.IntN(5), 1+r.IntN(3), trial%2 == 1
		a, b, c, d := random(r, n, n), random(r, n, m), random(r, n, n), random(r, m, m)
		q, w := product(c.T(), c), sum(product(d.T(), d), 0.1, identity(m))
		k := must(t)(regulate(a, b, q, w, nil, discrete))
		closed := sum(a, -1, product(b, k))
		p := costToGo(t, closed, sum(q, 1, product(k.T(), w, k)), discrete)
		gradient := sum(product(w, k), -1, product(b.T(), p))
		if discrete {
			gradient = sum(product(w, k), -1, product(b.T(), p, closed))
		}
		if mat.Norm(gradient, 1) > 1e-6*mat.Norm(p, 1) || real(eigenvalues(p)[n-1]) < 0 {
			t.Fatalf("trial %d: the gradient is %v", trial, gradient)
		}
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	units := mat.NewDiagDense(4, []float64{1e-4, 1, 1e5, 30})
	back := solve(units, identity(4))
	want := must(t)(LQR(reactorA, reactorB, identity(4), identity(2), nil))
	got := must(t)(LQR(product(units, reactorA, back), product(units, reactorB), product(back, back), identity(2), nil))
	if got = product(got, units); !mat.EqualApprox(got, want, 1e-9) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// The determinant of sI − A + BK is tested, since the eigenvalues of a repeated pole are not sharp.
func TestPolesArePlaced(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for trial := range 500 {
		n, m := 1+r.IntN(6), 1+r.IntN(3)
		a, b := random(r, n, n), random(r, n, m)
		if m > 1 && trial%5 == 0 { // two inputs that act alike
			b.SetCol(1, mat.Col(nil, 0, b))
		}
		var poles []complex128
		for len(poles) < n {
			if pole := complex(-float64(1+r.IntN(4)), float64(r.IntN(3))); imag(pole) == 0 {
				poles = append(poles, pole)
			} else if len(poles) < n-1 {
				poles = append(poles, pole, cmplx.Conj(pole))
			}
		}
		closed := sum(a, -1, product(b, must(t)(Place(a, b, poles))))
		for s := range n + 1 {
			want := complex(1, 0)
			for _, pole := range poles {
				want *= complex(float64(s), 0) - pole
			}
			if got := mat.Det(sum(scaled(float64(s), identity(n)), -1, closed)); math.Abs(got/real(want)-1) > 1e-5 {
				t.Fatalf("trial %d, %v: at %d the polynomial is %v, not %v", trial, poles, s, got, want)
			}
		}
	}
}

func TestLyapunovEquationsHold(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for trial := range 200 {
		n := 1 + r.IntN(12)
		a, q := random(r, n, n), random(r, n, n)
		x := must(t)(Lyap(a, q))
		if rest := sum(sum(product(a, x), 1, product(x, a.T())), 1, q); mat.Norm(rest, 1) > 1e-11*(1+mat.Norm(x, 1)) {
			t.Fatalf("trial %d leaves %v", trial, mat.Norm(rest, 1))
		}
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	failed := func(_ *mat.Dense, err error) error { return err }
	// In turned axes no entry is 0, so the mode at 2 is hidden only to within rounding.
	turn := matrix(2, 0.6, -0.8, 0.8, 0.6)
	hidden, pushed := product(turn, matrix(2, 2, 0, 0, -1), turn.T()), product(turn, push)
	spring := matrix(3, 0, 2, 0, -2, 0, 0, 0, 0, 1)
	for want, err := range map[string]error{
		"the mode of A at 2 is not stable and cannot be controlled": failed(LQR(hidden, pushed, identity(2), one, nil)),
		"the mode of A at 2 cannot be controlled":                   failed(Place(hidden, pushed, []complex128{-1, -2})),
		"the mode of A at 0 ± 2i is not stable":                     failed(LQR(spring, matrix(3, 0, 0, 1), identity(3), one, nil)),
		"the mode of A at -1.5 is not stable":                       failed(DLQR(matrix(2, -1.5, 0, 0, 1), push, identity(2), one, nil)),
		"no weight to the undamped mode of A at 0":                  failed(LQR(doubleIntegrator, push, matrix(2, 0, 0, 0, 1), one, nil)),
		"R must be positive definite":                               failed(LQR(doubleIntegrator, push, identity(2), matrix(1, 0), nil)),
		"Q is 1 × 1, but must be 2 × 2":                             failed(LQR(doubleIntegrator, push, one, one, nil)),
		"Q must be positive semidefinite":                           failed(LQR(doubleIntegrator, push, scaled(-1, identity(2)), one, nil)),
		"B is missing":                                              failed(LQR(doubleIntegrator, nil, identity(2), one, nil)),
		"A is 2 × 1, but must be square":                            failed(Lyap(push, one)),
		"needs its conjugate":                                       failed(Place(doubleIntegrator, push, []complex128{-1 + 1i, -2})),
		"the list has 1 pole, but A has 2 states":                   failed(Place(doubleIntegrator, push, []complex128{-1})),
		"add up to 0":         failed(Lyap(matrix(2, 1, 0, 0, -1), identity(2))),
		"not a finite number": failed(Lyap(matrix(1, math.NaN()), one)),
	} {
		if !errors.Is(err, badinput.Err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func FuzzDesigns(f *testing.F) {
	f.Add(0.0, 1.0, -2.0, 3.0, 0.0, 1.0, 1.0, 1.0)
	f.Add(1e300, 1e-300, -1e200, 0.0, 1e-200, 1e200, 1e300, 1e-300)
	f.Fuzz(func(t *testing.T, a11, a12, a21, a22, b1, b2, q, r float64) {
		a, b := matrix(2, a11, a12, a21, a22), matrix(2, b1, b2)
		check := func(m *mat.Dense, err error) {
			if err == nil && !finite(m) || err != nil && !errors.Is(err, badinput.Err) {
				t.Fatalf("%v, %v", m, err)
			}
		}
		check(LQR(a, b, scaled(q, identity(2)), matrix(1, r), nil))
		check(DLQR(a, a, scaled(q, identity(2)), scaled(r, identity(2)), nil))
		check(Place(a, b, []complex128{complex(q, r), complex(q, -r)}))
		check(Place(a, a, []complex128{complex(q, 0), complex(r, 0)}))
		check(Lyap(a, matrix(2, b1, b2, q, r)))
	})
}

func BenchmarkLQR(b *testing.B) {
	r := rand.New(rand.NewPCG(4, 4))
	plant, inputs := random(r, MaxStates, MaxStates), random(r, MaxStates, 8)
	for b.Loop() {
		if _, err := LQR(plant, inputs, identity(MaxStates), identity(8), nil); err != nil {
			b.Fatal(err)
		}
	}
}
