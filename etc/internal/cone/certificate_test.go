package cone

import (
	"encoding/json"
	"maps"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
	"github.com/etcetera-go/etcetera/etc/internal/proof/logic"
)

// mapped returns the dynamics with the given M(k), by rows, whose trigger fires at once.
func mapped(scale []int, flows ...[]float64) *Dynamics {
	n := len(scale)
	var list []ball.Precise
	for _, m := range flows {
		list = append(list, ball.NewPrecise(mat.NewDense(n, n, m)))
	}
	return New(scale, list, slices.Repeat([]Check{logic.Leaf(ball.Identity(n))}, len(flows)-1))
}

func TestClausesCoverExactlyTheAllowedSamples(t *testing.T) {
	type sample struct{ region, after, debt, next int }
	random := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		s := Sampling{Late: random.IntN(3), Repay: 1 + random.IntN(3)}
		u := runs{sampling: s, debts: s.Late*s.Repay + 1, holds: make([]hold, 4+s.Late)}
		want, got := map[sample]int{}, map[sample]int{}
		for deadline := 1; deadline <= 4; deadline++ {
			for second := range random.IntN(4) {
				var times []int
				for after := 1; after <= deadline+s.Late; after++ {
					if random.IntN(6) > 0 {
						times = append(times, after)
					}
				}
				u.regions, u.times = append(u.regions, Region{Word: []int{deadline, second + 1}}), append(u.times, times)
			}
		}
		for region, r := range u.regions {
			for debt := range u.debts {
				for check, owed := 1, debt; check <= len(u.holds); check++ { // as a scheduler counts
					if owed += s.Repay; check <= r.Word[0] {
						owed = max(owed-s.Repay-1, 0)
					}
					if owed < u.debts && slices.Contains(u.times[region], check) {
						want[sample{region, check, debt, owed}] = 1
					}
				}
			}
		}
		for _, c := range u.clauses() {
			for region := c.first; region <= c.last; region++ {
				got[sample{region, c.after, c.debt, c.next}]++
			}
		}
		if !maps.Equal(got, want) {
			t.Fatalf("%+v, regions %v, times %v: the clauses are %v", s, u.regions, u.times, u.clauses())
		}
	}
}

// A certified case has a certificate of one kind.
type certified struct {
	d *Dynamics
	s Sampling
	Decay
}

func certifiedCases(t *testing.T) map[string]certified {
	planar := held(paperPlant, paperFeedback, 0.1, 6, relative(2, 0.5))
	late := planar.WithFlows(held(paperPlant, paperFeedback, 0.1, 7, relative(2, 0.5)).flows)
	space := held([]float64{0, 1, 0, 0, 0, 1, 0, 0, 0}, []float64{0, 0, 0, 0, 0, 0, -1, -3, -3}, 0.15, 4, relative(3, 0.5))
	cases := map[string]certified{
		"fans":    {d: late, s: Sampling{Early: true, Late: 1, Repay: 2}},
		"regions": {d: space},
		"common":  {d: space, s: Sampling{Plan: []int{1, 3, 2}}},
	}
	for kind, c := range cases {
		c.Decay = must(Decays(t.Context(), c.d, c.s, Aim{Gap: 0.02, Budget: 0.1}))
		if got := c.Certificate; got == nil || c.Run == nil || (got.Fans != nil) != (kind == "fans") || (got.Forms[0].Word != nil) != (kind == "regions") {
			t.Fatalf("%s gives no test: %+v", kind, c.Decay)
		}
		cases[kind] = c
	}
	return cases
}

// rateOfRun takes one turn in floating point, and returns the rate of the product's
// eigenvalue that is nearest to the run's own.
func (c certified) rateOfRun() float64 {
	product := ball.Identity(c.d.n).Dense()
	for _, after := range c.Run.Times {
		product.Mul(c.d.Flow(after), mat.DenseCopyOf(product))
	}
	var eigen mat.Eigen
	eigen.Factorize(product, mat.EigenNone)
	nearest := math.Inf(1)
	for _, value := range eigen.Values(nil) {
		if rate := -math.Log(cmplx.Abs(value)) / float64(sum(c.Run.Times)); math.Abs(rate-c.Upper) < math.Abs(nearest-c.Upper) {
			nearest = rate
		}
	}
	return nearest
}

func TestCertificatesAreRefusedAboveTheRateOfARun(t *testing.T) {
	for kind, c := range certifiedCases(t) {
		rate := c.rateOfRun()
		if err := CheckRate(t.Context(), c.d, c.s, c.Certificate, c.Lower); err != nil || !(c.Lower < rate && rate <= c.Upper && c.Upper < rate+1e-4) {
			t.Errorf("%s: the bounds are %v and %v, a run has %v: %v", kind, c.Lower, c.Upper, rate, err)
		}
		for _, above := range []float64{rate + 1e-9, 1, 1e300, math.Inf(1), math.NaN()} {
			if CheckRate(t.Context(), c.d, c.s, c.Certificate, above) == nil {
				t.Errorf("%s: the rate %v is accepted, but a run has %v", kind, above, rate)
			}
		}
	}
}

func TestDamagedCertificatesAreRefused(t *testing.T) {
	cases := certifiedCases(t)
	for name, damage := range map[string]func(*Certificate){
		"no units":    func(c *Certificate) { c.Units = nil },
		"huge unit":   func(c *Certificate) { c.Units[0] = math.MinInt },
		"other units": func(c *Certificate) { c.Units[0] = maxUnit },
		"no forms":    func(c *Certificate) { c.Forms = nil },
		"one form more": func(c *Certificate) {
			c.Forms = append(c.Forms, Form{P: slices.Repeat([]float64{1}, len(c.Forms[0].P))})
		},
		"short form":     func(c *Certificate) { c.Forms[0].P = c.Forms[0].P[1:] },
		"zero form":      func(c *Certificate) { clear(c.Forms[0].P) },
		"NaN":            func(c *Certificate) { c.Forms[0].P[1] = math.NaN() },
		"negative":       func(c *Certificate) { c.Forms[0].P[0] *= -1 },
		"upper triangle": func(c *Certificate) { c.Forms[0].P[1] = 1e6 },
		"empty fans":     func(c *Certificate) { c.Fans = []Fan{} },
	} {
		for kind, c := range cases {
			c.refuses(t, kind+", "+name, damage)
		}
	}
	for name, damage := range map[string]func(*Certificate){
		"missing": func(c *Certificate) { c.Forms = c.Forms[1:] },
		"debt":    func(c *Certificate) { c.Forms[0].Debt = -1 },
		"word":    func(c *Certificate) { c.Forms[0].Word = []int{99} },
	} {
		cases["regions"].refuses(t, name, damage)
	}
	for name, damage := range map[string]func(*Fan){
		"other word":    func(f *Fan) { f.Word = []int{99} },
		"other chart":   func(f *Fan) { f.Chart = 1 - f.Chart },
		"no chart":      func(f *Fan) { f.Chart = -1 },
		"no cuts":       func(f *Fan) { f.Cuts, f.Weights = f.Cuts[:1], nil },
		"falling cuts":  func(f *Fan) { slices.Reverse(f.Cuts) },
		"gap":           func(f *Fan) { f.Cuts[0] += 1e-9 },
		"off the chart": func(f *Fan) { f.Cuts[0] = -2 },
		"few weights":   func(f *Fan) { f.Weights = f.Weights[1:] },
		"zero weight":   func(f *Fan) { f.Weights[0] = 0 },
		"light":         func(f *Fan) { f.Weights[0] = 5e-324 },
		"heavy":         func(f *Fan) { f.Weights[0] = math.MaxFloat64 },
	} {
		cases["fans"].refuses(t, name, func(c *Certificate) { damage(&c.Fans[0]) })
	}
}

func (c certified) refuses(t *testing.T, name string, damage func(*Certificate)) {
	t.Helper()
	var damaged Certificate
	if err := json.Unmarshal(must(json.Marshal(c.Certificate)), &damaged); err != nil {
		t.Fatal(err)
	}
	if damage(&damaged); CheckRate(t.Context(), c.d, c.s, &damaged, c.Lower) == nil {
		t.Errorf("%s is accepted", name)
	}
}

func TestUnitsThatOverflowProveNothing(t *testing.T) {
	d := mapped([]int{-100, 100}, []float64{2, 1e150, 1e150, 2})
	s := Sampling{Regions: []Region{{Word: []int{1, 1}}}, Times: [][]int{{1}}}
	c := &Certificate{Units: []int{maxUnit, -maxUnit}, Forms: []Form{{P: []float64{1, 0, 0, 1}}}}
	if err := CheckRate(t.Context(), d, s, c, 1); err == nil || !strings.Contains(err.Error(), "overflow") {
		t.Error(err)
	}
}

// The one hold of each run costs x², and ends at the origin. So no state has the word (1, 1).
func TestTheLastHoldHasACost(t *testing.T) {
	d, one := mapped([]int{0}, []float64{0}, []float64{-1}), ball.Identity(1)
	for _, word := range [][]int{{1}, {1, 2}, {1, 1}} {
		for _, p := range []float64{0.99, 1.01} {
			s := Sampling{Regions: []Region{{Word: word}}, Times: [][]int{{1}}}
			c := &Certificate{Units: []int{0}, Forms: []Form{{Word: []int{1}, P: []float64{p}}}}
			if err := CheckCost(t.Context(), d, s, Cost{[]ball.Matrix{one, one}, one}, c, 1.001*p); (err == nil) != (p > 1 && !slices.Equal(word, []int{1, 1})) {
				t.Errorf("region %v, V = %v·x²: %v", word, p, err)
			}
		}
	}
}

func TestARateOfExactlyZeroIsBounded(t *testing.T) {
	for _, d := range []*Dynamics{mapped([]int{0}, []float64{-1}), mapped([]int{0, 0}, []float64{0, 1, -1, 0})} {
		if got := must(Decays(t.Context(), d, Sampling{}, Aim{Gap: 1e-3, Budget: 0.01})); !(-1e-6 < got.Lower && got.Lower < 0 && 0 <= got.Upper) {
			t.Errorf("%+v", got)
		}
	}
}
