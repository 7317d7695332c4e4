package petc

import (
	"encoding/json"
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
)

func withWeights(s System, random *rand.Rand) System {
	n, m := s.B.Dims()
	var q, r mat.Dense
	c, d := randomMatrix(random, 1, n), randomMatrix(random, m, m)
	q.Mul(c.T(), c)
	r.Mul(d.T(), d)
	s.StateCost, s.InputCost = &q, &r
	return s
}

func TestHoldCostsMatchQuadrature(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for n := 1; n <= 4; n++ {
		s := withWeights(randomLoop(random, n, 10), random)
		x := randomMatrix(random, n, 1).ColView(0)
		var u mat.VecDense
		var bk mat.Dense
		u.MulVec(s.K, x)
		bk.Mul(s.B, s.K)
		field, both := blocks(s.A, &bk, mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)), new(mat.Dense)
		both.Stack(x, x)
		rate := func(t float64) float64 {
			var z mat.Dense
			z.Exp(scaled(t, field))
			var now mat.VecDense
			now.MulVec(z.Slice(0, n, 0, 2*n), both.ColView(0))
			return mat.Inner(&now, s.StateCost, &now) + mat.Inner(&u, s.InputCost, &u)
		}
		loop := must(NewLoop(s))
		for _, count := range []int{0, 1, 3, 16, 23} {
			costs := loop.holdCosts(count)
			if len(costs) != count {
				t.Fatalf("%d costs for %d checks", len(costs), count)
			}
			for i, j := range costs {
				got, want := mat.Inner(x, j.Dense(), x), quad.Fixed(rate, 0, float64(i+1)*s.Period, 12, nil, 0)
				if !(math.Abs(got-want) <= 1e-11*want) {
					t.Errorf("%d states, check %d of %d: %v, want %v", n, i+1, count, got, want)
				}
			}
		}
	}
}

// A double integrator with u = −x₁ has J₁₁ = 2t + t⁵/20, a rational.
func TestHoldCostsEncloseTheExactCost(t *testing.T) {
	loop := must(NewLoop(System{A: matrix(row{0, 1}, row{0, 0}), B: matrix(row{0}, row{1}), K: matrix(row{-1, 0}), Period: 0.1, Trigger: Clock()}))
	exactly := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	for i, j := range loop.holdCosts(1000) {
		time, want := new(big.Rat).Mul(exactly(0.1), big.NewRat(int64(i+1), 1)), big.NewRat(1, 20)
		for range 4 {
			want.Mul(want, time)
		}
		want.Add(want, big.NewRat(2, 1)).Mul(want, time)
		if gap := want.Sub(want, exactly(j.Mid[0])); gap.Abs(gap).Cmp(exactly(j.Rad[0])) > 0 || j.Rad[0] > 1e-14*j.Mid[0] {
			t.Fatalf("check %d: %v ± %v is off by %v", i+1, j.Mid[0], j.Rad[0], gap.FloatString(20))
		}
	}
}

// With ẋ = −ax + au and u = x̂/2, the state is (1 + exp(−at))/2.
func TestHoldCostsOfStiffPlants(t *testing.T) {
	for _, a := range []float64{1e-9, 1, 1e4, 1e12, 1e30} {
		for _, weight := range []float64{1e-100, 1, 1e100} {
			loop := must(NewLoop(System{A: matrix(row{-a}), B: matrix(row{a}), K: matrix(row{0.5}), Period: 0.125, Trigger: Clock(),
				StateCost: matrix(row{weight}), InputCost: matrix(row{0})}))
			for i, j := range loop.holdCosts(50) {
				time := float64(i+1) / 8
				want := weight * (time - 2*math.Expm1(-a*time)/a - math.Expm1(-2*a*time)/(2*a)) / 4
				if !(math.Abs(j.Mid[0]-want)+j.Rad[0] <= 1e-14*want) {
					t.Fatalf("a = %v, check %d: %v ± %v, want %v", a, i+1, j.Mid[0], j.Rad[0], want)
				}
			}
		}
	}
}

func TestHoldCostsDoNotDependOnUnits(t *testing.T) {
	units := []float64{0x1p-60, 0x1p50}
	s := inUnits(firstLoop(), units)
	s.StateCost = matrix(row{0x1p120, 0}, row{0, 0x1p-100})
	plain := must(NewLoop(firstLoop())).holdCosts(40)
	for k, j := range must(NewLoop(s)).holdCosts(40) {
		for i, want := range plain[k].Mid {
			if unit := units[i/2] * units[i%2]; !(math.Abs(j.Mid[i]*unit-want)+j.Rad[i]*unit <= 1e-13*math.Abs(want)) {
				t.Fatalf("check %d, entry %d: %v ± %v, want %v", k+1, i, j.Mid[i]*unit, j.Rad[i]*unit, want)
			}
		}
	}
}

func TestCostsThatOverflow(t *testing.T) {
	loop := must(NewLoop(System{A: matrix(row{100}), B: matrix(row{1}), K: matrix(row{-1}), Period: 1, Trigger: Clock()}))
	for i, j := range loop.holdCosts(30) {
		if j.Finite() != (i < 3) {
			t.Errorf("check %d: %v", i+1, j)
		}
	}
	for _, time := range []float64{4, -1, math.NaN()} {
		if _, err := loop.HoldCost(time); !errors.Is(err, badinput.Err) {
			t.Errorf("%v s: %v", time, err)
		}
	}
}

func TestWeightsAreChecked(t *testing.T) {
	for want, weights := range map[string][2]mat.Matrix{
		"Q is 1 × 1, but must be 2 × 2":         {matrix(row{1}), nil},
		"R is 2 × 2, but must be 1 × 1":         {nil, identity(2)},
		"not a finite number":                   {nil, matrix(row{math.NaN()})},
		"Q must be symmetric":                   {matrix(row{1, 1}, row{0, 1}), nil},
		"R must be positive semidefinite":       {nil, matrix(row{-1e-300})},
		"Q must be positive semidefinite":       {matrix(row{1e20, 1.001}, row{1.001, 1e-20}), nil},
		"semidefinite, or some states would ha": {matrix(row{0, 1e-9}, row{1e-9, 1}), nil},
	} {
		s := firstLoop()
		s.StateCost, s.InputCost = weights[0], weights[1]
		if _, err := NewLoop(s); !errors.Is(err, badinput.Err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestClockAndWeightsAreSaved(t *testing.T) {
	s := firstLoop()
	if data := must(json.Marshal(must(NewLoop(s)))); strings.Contains(string(data), "cost") {
		t.Errorf("weights that were not given are saved: %s", data)
	}
	s.Trigger, s.StateCost = Clock().Predictive(), matrix(row{0.01, 0.03}, row{0.03, 0.09})
	if _, err := NewLoop(s); badinput.FieldOf(err) != "heartbeat" {
		t.Errorf("a clock with a longer heartbeat: %v", err)
	}
	s.Heartbeat = 0
	var model Model
	if err := json.Unmarshal(must(json.Marshal(checked(t, modelOf(t, s, Options{Depth: 2})))), &model); err != nil {
		t.Fatal(err)
	}
	loop := model.Loop()
	if got := loop.System(); !mat.Equal(got.StateCost, s.StateCost) || got.InputCost != nil || got.Trigger != Clock() || got.Heartbeat != 0.01 {
		t.Errorf("loaded %+v", got)
	}
	if got := loop.String(); got != "linear loop: 2 states, 1 input, samples every 0.01 s" || len(model.Edges()) != 1 || !model.Exact() {
		t.Errorf("%s has the model %v", got, &model)
	}
}

func BenchmarkHoldCosts(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 0))
	loop := must(NewLoop(System{A: randomMatrix(random, 12, 12), B: randomMatrix(random, 12, 4), K: randomMatrix(random, 4, 12), Period: 0.001, Trigger: Clock()}))
	for b.Loop() {
		loop.holdCosts(1000)
	}
}
