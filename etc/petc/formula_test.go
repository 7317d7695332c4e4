package petc

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
)

func firstLoopWhen(text string) System {
	s := firstLoop()
	s.Trigger, s.StateNames = When(text, map[string]mat.Matrix{"sigma": matrix(row{0.05}), "W": matrix(row{-0.05, 0}, row{0, -0.05})}), "p, v"
	return s
}

func TestFormulasGiveTheirMatrixToTheLastBit(t *testing.T) {
	want := matrix(row{0.95, 0, -1, 0}, row{0, 0.95, 0, -1}, row{-1, 0, 1, 0}, row{0, -1, 0, 1})
	for _, text := range []string{
		"norm(e) > sqrt(0.05)*norm(x)", "norm(e)^2 > 0.05*norm(x)^2", "e'*e - sigma*x'*x", "sigma*(p^2 + v^2) < e1^2 + e(2)^2", "‖x̂ − x‖² ≥ sigma·xᵀ·x",
		"norm(xh - x)/norm(x) > sqrt(sigma)", "sqrt(e'*e) > sqrt(sigma*x'*x)", "[x; e]'*blkdiag(W, eye(2))*[x; e] > 0", "abs(e[0])^2 + |e2|^2 > sigma*dot(x, x)",
		"norm(e) - norm(x)*sigma^0.5 + 0*u > 0", "e'*e/(x'*x) > sigma",
	} {
		if loop, err := NewLoop(firstLoopWhen(text)); err != nil || !mat.Equal(loop.Q(1), want) || loop.Warnings() != nil {
			t.Errorf("%s gives %v, %v, %q", text, loop.Q(1), err, loop.Warnings())
		}
	}
}

// Each formula is also worked out in floats, as it stands.
func TestFormulasFireWhereTheyHold(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	times := func(m mat.Matrix, v []float64) []float64 {
		var product mat.VecDense
		product.MulVec(m, mat.NewVecDense(len(v), v))
		return product.RawVector().Data
	}
	norm := func(v []float64) float64 { return floats.Norm(v, 2) }
	for range 30 {
		n, m, sigma := 1+r.IntN(4), 1+r.IntN(2), 2*r.Float64()
		a, b, k, c := randomMatrix(r, n, n), randomMatrix(r, n, m), randomMatrix(r, m, n), randomMatrix(r, n, n)
		for text, margin := range map[string]func(x, e, u []float64) float64{
			"norm(K*e) > sigma*norm(K*x)":   func(x, e, _ []float64) float64 { return norm(times(k, e)) - sigma*norm(times(k, x)) },
			"norm(u - K*x) > sigma*norm(u)": func(_, e, u []float64) float64 { return norm(times(k, e)) - sigma*norm(u) },
			"sqrt(e'*C'*C*e) > norm(xh)/sigma": func(x, e, _ []float64) float64 {
				return norm(times(c, e)) - norm(floats.AddTo(slices.Clone(x), x, e))/sigma
			},
			"norm(e) > (sigma - 1)*norm(x)": func(x, e, _ []float64) float64 { return norm(e) - (sigma-1)*norm(x) },
			"x'*C*(A*x + B*u) < -sin(1)*x1*e1": func(x, e, u []float64) float64 {
				return -math.Sin(1)*x[0]*e[0] - floats.Dot(x, times(c, floats.AddTo(slices.Clone(x), times(a, x), times(b, u))))
			},
		} {
			loop := must(NewLoop(System{A: a, B: b, K: k, Period: 0.01, Heartbeat: 0.02, Trigger: When(text, map[string]mat.Matrix{"sigma": matrix(row{sigma}), "C": c})}))
			for range 50 {
				x, held := randomMatrix(r, 1, n).RawRowView(0), randomMatrix(r, 1, n).RawRowView(0)
				if want := margin(x, floats.SubTo(slices.Clone(x), held, x), times(k, held)); math.Abs(want) > 1e-9 && loop.Fires(1, x, held) != (want > 0) {
					t.Fatalf("%s has the margin %v at %v, %v", text, want, x, held)
				}
			}
		}
	}
}

func TestRefusalsNameTheFeatureInTheWay(t *testing.T) {
	for text, want := range map[string]string{
		"norm(e) > 0.2*norm(x) + 0.01":         "a sum with a norm",
		"norm(e) > 0.1*norm(x) + 0.1*norm(xh)": "a sum with a norm",
		"norm(e, inf) > 0.1*norm(x, inf)":      "other than the Euclidean",
		"norm(e) > sqrt(x1*x2)":                "another function",
		"norm(e) > 0.1*x1":                     "a sum with a norm",
		"e1^4 > x1^4":                          "above the second degree",
		"e1^2/x1 > x1":                         "divides by a variable",
		"norm(e) > exp(-t)*norm(x)":            "depends on the time t",
		"e3^2 > 0":                             "from e1 to e2",
		"u2^2 > 0":                             "from u1 to u1",
		"x'*P*x > 0":                           `unknown symbol "P"`,
		"norm(e) > sigm*norm(x)":               `unknown symbol "sigm"`,
		"e*x'":                                 "is 2 × 2, but must be one inequality",
		"sigma > 0":                            "does not depend on the state",
		"e1^2 > log(-1)*x1^2":                  "undefined",
		"norm(e) > sqrt(-sigma)*norm(x)":       "undefined",
		"1e300*e1*1e300*e1 > x1^2":             "overflows",
	} {
		loop, err := NewLoop(firstLoopWhen(text))
		if err == nil {
			_, err = Build(t.Context(), loop, Options{})
		}
		if badinput.FieldOf(err) != "trigger" || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %s", text, err, want)
		}
	}
}

func TestASavedFormulaCannotDisagreeWithItsMatrix(t *testing.T) {
	s := firstLoopWhen("norm(e)^2 > sigma*(p^2 + v^2)")
	for _, s.Trigger = range []Trigger{s.Trigger, s.Trigger.Predictive()} {
		model := must(Build(context.Background(), must(NewLoop(s)), Options{NaturalOnly: true}))
		text, loaded := string(must(json.Marshal(model))), new(Model)
		if err := json.Unmarshal([]byte(text), loaded); err != nil || loaded.Loop().String() != model.Loop().String() || !strings.Contains(loaded.Loop().String(), "(sigma = 0.05)") {
			t.Errorf("%v, %v", loaded.Loop(), err)
		}
		for old, edited := range map[string]string{"[[0.05]]": "[[0.050000000001]]", "norm(e)": "norm(x)", `"sigma":`: `"s":`, `["p","v"]`: `["p","w"]`, "[0.95,0,-1,0]": "[0.9,0,-1,0]"} {
			if err := json.Unmarshal([]byte(strings.Replace(text, old, edited, 1)), new(Model)); !errors.Is(err, badinput.Err) {
				t.Errorf("%s for %s gives %v", edited, old, err)
			}
		}
	}
}

// What is printed of a matrix is a formula, and gives that matrix back.
func TestMatricesPrintInErrors(t *testing.T) {
	r := rand.New(rand.NewPCG(6, 6))
	for range 20 {
		s := firstLoop()
		q := symmetricPart(randomMatrix(r, 4, 4))
		s.Trigger = When(Quadratic(q).String(), nil)
		if loop, err := NewLoop(s); err != nil || !mat.EqualApprox(loop.Q(1), q, 1e-4) {
			t.Errorf("%v: %v", s.Trigger, err)
		}
	}
}

func TestFiringJustAfterASample(t *testing.T) {
	for want, trigger := range map[string]Trigger{
		"write [x; e]'*Q*[x; e] > 0": Quadratic(mat.NewDiagDense(4, []float64{-0.05, -0.05, 1, 1})),
		"check its direction":        When("norm(e) < 0.1*norm(x)", nil),
		"at some states":             When("e'*e > x1^2 - 1e-9*x2^2", nil),
	} {
		s := firstLoop()
		if s.Trigger = trigger; !strings.Contains(strings.Join(must(NewLoop(s)).Warnings(), ""), want) {
			t.Errorf("%v: %q", trigger, must(NewLoop(s)).Warnings())
		}
	}
	for _, text := range []string{"norm(K*e) > 0.3*norm(K*x)", "norm(e) > 0", "abs(e1) > 0.1*abs(x1)", "0 > 0*x1 - e1^2"} {
		if got := must(NewLoop(firstLoopWhen(text))).Warnings(); got != nil {
			t.Errorf("%s: %q", text, got)
		}
	}
}

func TestSizeErrorsBlameTheOddMatrixOut(t *testing.T) {
	sized := func(rows, cols int) mat.Matrix { return mat.NewDense(rows, cols, nil) }
	for want, m := range map[string][3]mat.Matrix{
		"B is 1 × 3, but must be 2 × 1":               {sized(2, 2), sized(1, 3), sized(1, 2)},
		"B is 3 × 1, but must be 2 × 1":               {sized(2, 2), sized(3, 1), sized(1, 2)},
		"B is 2 × 3, but must be 3 × 2; transpose it": {sized(3, 3), sized(2, 3), sized(2, 3)},
		"A is 2 × 3, but must be 3 × 3":               {sized(2, 3), sized(3, 1), sized(1, 3)},
		"A is 2 × 2, but must be 3 × 3":               {sized(2, 2), sized(3, 1), sized(1, 3)},
		"K is 2 × 1, but must be 1 × 2; transpose it": {sized(2, 2), sized(1, 2), sized(2, 1)},
		"K is 1 × 3, but must be 1 × 2":               {sized(2, 2), sized(2, 1), sized(1, 3)},
	} {
		if _, err := NewLoop(System{A: m[0], B: m[1], K: m[2], Period: 1, Trigger: RelativeError(1)}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func BenchmarkLargestFormula(b *testing.B) {
	r := rand.New(rand.NewPCG(7, 7))
	n := maxStates
	loop := must(newPlant(System{A: randomMatrix(r, n, n), B: randomMatrix(r, n, n), K: randomMatrix(r, n, n), Period: 1}))
	loop.trigger = When("2*x'*W*(A*x + B*u) > -0.8*x'*W*x", map[string]mat.Matrix{"W": randomMatrix(r, n, n)})
	for b.Loop() {
		if err := loop.reduce(); err != nil {
			b.Fatal(err)
		}
	}
}
