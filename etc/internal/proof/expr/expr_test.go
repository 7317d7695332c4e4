package expr_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/etcetera-go/etcetera/etc/internal/formula"
	"github.com/etcetera-go/etcetera/etc/internal/proof/expr"
	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
	"github.com/etcetera-go/etcetera/etc/internal/proof/taylor"
)

func read(text string) (*expr.Graph, *expr.Node, error) {
	g := expr.NewGraph()
	scope := formula.NewSignalScope(g, nil)
	scope.Declare("x", g.Var(0))
	scope.Declare("y", g.Var(1))
	scope.Declare("gain", g.Int(3))
	e, err := scope.Condition(text)
	if err != nil {
		return nil, nil, err
	}
	return g, e.Entries[0], nil
}

func parse(t *testing.T, text string) (*expr.Graph, *expr.Node) {
	t.Helper()
	g, n, err := read(text)
	if err != nil {
		t.Fatal(err)
	}
	return g, n
}

func valueAt(n *expr.Node, in ...float64) float64 {
	m := expr.Compile(len(in), 0, 0, n).Floats()
	copy(m.In, in)
	m.Run()
	return *m.Out(0)
}

func boundsAt(n *expr.Node, in ...interval.Interval) interval.Interval {
	m := expr.Compile(len(in), 0, 0, n).Intervals()
	copy(m.In, in)
	m.Run()
	return *m.Out(0)
}

// formulas are defined for x and y in [−1, 1]; order is the power of the radius
// that divides their varying part.
var formulas = []struct {
	text  string
	order int
	want  func(x, y float64) float64
}{
	{"-x**2 + 2^-1*y^2", 2, func(x, y float64) float64 { return -x*x + y*y/2 }},
	{"2**3**2*x - y/4/2 - 1 - .5e1", 1, func(x, y float64) float64 { return 512*x - y/8 - 6 }},
	{"x − gain·y ≥ −x × 2", 1, func(x, y float64) float64 { return 3*x - 3*y }},
	{"x^3 <= (x - y)**5", 3, func(x, y float64) float64 { return math.Pow(x-y, 5) - x*x*x }},
	{"sin(pi*x)*y + 1 - cos(y)", 2, func(x, y float64) float64 { return math.Sin(math.Pi*x)*y + 1 - math.Cos(y) }},
	{"sin(x + pi) + cos(y + 1)", 1, func(x, y float64) float64 { return math.Cos(y+1) - math.Sin(x) }},
	{"tan(x) + tanh(2*y) + atan(x*y)", 1, func(x, y float64) float64 { return math.Tan(x) + math.Tanh(2*y) + math.Atan(x*y) }},
	{"exp(x*y) - log(2 + x^2)", 2, func(x, y float64) float64 { return math.Exp(x*y) - math.Log(2+x*x) }},
	{"sqrt(x^2 + y^2) + abs(x)^1.5", 1, func(x, y float64) float64 { return math.Hypot(x, y) + math.Pow(math.Abs(x), 1.5) }},
	{"abs(x + 0.5) - abs(x - 0.5)", 1, func(x, y float64) float64 { return math.Abs(x+0.5) - math.Abs(x-0.5) }},
	{"x/(2 + y) + (3 + x)^-2", 1, func(x, y float64) float64 { return x/(2+y) + 1/((3+x)*(3+x)) }},
	{"sign(x)*sqrt(abs(x))*y^2 + y", 1, func(x, y float64) float64 { return math.Copysign(math.Sqrt(math.Abs(x)), x)*y*y + y }},
	{"max(x, y) + sat(3*x) + sinh(y)", 1, func(x, y float64) float64 { return max(x, y) + max(-1, min(1, 3*x)) + math.Sinh(y) }},
	{"(2 + x)^y + sqrt(4 + y)", 1, func(x, y float64) float64 { return math.Pow(2+x, y) + math.Sqrt(4+y) }},
}

func near(a interval.Interval, x, slack float64) bool { return a.Add(interval.Around(0, slack)).Has(x) }

func TestEveryMachineAgreesWithGo(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, f := range formulas {
		g, n := parse(t, f.text)
		models, slope := expr.Compile(2, 0, 0, n).Models(taylor.NewSpace(2, 2, 0)), g.Derivative(n, 0)
		for range 200 {
			x, y := 1.8*r.Float64()-0.9, 1.8*r.Float64()-0.9
			want, xs, ys := f.want(x, y), interval.Interval{Lo: x, Hi: x + r.Float64()/10}, interval.Around(y, r.Float64()/10)
			models.In[0].SetVariable(0, xs)
			models.In[1].SetVariable(1, ys)
			models.Run()
			if got := valueAt(n, x, y); !near(interval.Point(got), want, 1e-12) || !near(boundsAt(n, xs, ys), want, 1e-12) || !near(models.Out(0).Bound(), want, 1e-12) {
				t.Fatalf("%s at %v, %v is %v, but gives %v, %v and %v", f.text, x, y, want, got, boundsAt(n, xs, ys), models.Out(0).Bound())
			}
			quotient := (f.want(xs.Hi, y) - want) / xs.Width()
			if d := boundsAt(slope, xs, interval.Point(y)); d.Defined() && !near(d, quotient, 1e-7) {
				t.Fatalf("%s: the derivative on %v is %v, but the difference quotient %v", f.text, xs, d, quotient)
			}
			if d, want := valueAt(slope, x, y), (f.want(x+1e-6, y)-f.want(x-1e-6, y))/2e-6; !near(interval.Point(d), want, 1e-5) {
				t.Fatalf("%s: the derivative at %v, %v is %v, not %v", f.text, x, y, want, d)
			}
		}
	}
}

func TestFactoringKeepsTheValue(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for _, f := range formulas {
		g, n := parse(t, f.text)
		radial := g.Factoring(2, g.Var(2)).Of(n)
		if radial.Order != f.order || math.Abs(valueAt(radial.Centre, 9, 9, 9)-f.want(0, 0)) > 1e-15 {
			t.Errorf("%s has the order %d and the centre %v", f.text, radial.Order, valueAt(radial.Centre, 9, 9, 9))
		}
		models := expr.Compile(3, 0, 0, radial.Rest).Models(taylor.NewSpace(1, 3, 0))
		for range 100 {
			x, y, r := 2*random.Float64()-1, 2*random.Float64()-1, 0.05+random.Float64()/4
			want, rs := (f.want(r*x, r*y)-f.want(0, 0))/math.Pow(r, float64(f.order)), interval.Interval{Hi: r}
			models.In[0].SetInterval(interval.Point(x))
			models.In[1].SetInterval(interval.Point(y))
			models.In[2].SetVariable(0, rs)
			models.Run()
			if got := boundsAt(radial.Rest, interval.Point(x), interval.Point(y), rs); !near(got, want, 1e-10) || !near(models.Out(0).Bound(), want, 1e-10) {
				t.Fatalf("%s: the rest at %v, %v, r = %v is %v, but gives %v and %v", f.text, x, y, r, want, got, models.Out(0).Bound())
			}
		}
	}
}

// A mean-value bound must never be used across a jump.
func TestSignHasNoDerivativeAtItsJump(t *testing.T) {
	g, n := parse(t, "y*sign(x - 0.1)")
	slope, one := g.Derivative(n, 0), interval.Point(1)
	for _, x := range []interval.Interval{{Lo: 0, Hi: 0.2}, {Lo: 0.1, Hi: 0.2}, {Lo: -1, Hi: 0.1}} {
		if d := boundsAt(slope, x, one); d.Defined() {
			t.Errorf("on %v the derivative is %v", x, d)
		}
	}
	if d := boundsAt(slope, interval.Interval{Lo: 0.2, Hi: 1}, one); !d.Defined() || d.Mag() > 1e-13 {
		t.Errorf("away from the jump the derivative is %v", d)
	}
}

func TestDecimalsAreExact(t *testing.T) {
	if _, n := parse(t, "0.1 + 0.2 - 0.3 + (x - x)"); n.Rational().Sign() != 0 {
		t.Error("0.1 + 0.2 is not 0.3")
	}
}

func TestUndefinedOn(t *testing.T) {
	box := []interval.Interval{{Lo: -1, Hi: 1}, {Lo: 0, Hi: 2}}
	for text, undefined := range map[string]bool{
		"1/(x - 0.3)": true, "log(y)": true, "tan(y)": true, "sqrt(x + 0.999)": true, "sqrt((x - 0.3)^2 - 1e-6)": true, "exp(400*y)": true,
		"1/(x^2 + y^2)": true, "sqrt(y)": false, "sqrt(x^2 + x*y + y^2)": false, "1/(x^2 - x + 1)": false, "tan(x)": false,
	} {
		if _, n := parse(t, text); (expr.UndefinedOn(n, box) != nil) != undefined {
			t.Errorf("%s is undefined at %v", text, expr.UndefinedOn(n, box))
		}
	}
}

func FuzzFactoring(f *testing.F) {
	for _, known := range formulas {
		f.Add(known.text)
	}
	f.Add("((x^1000)^1000)^0.3 + (7^1000)^1000 + 0^-1")
	f.Fuzz(func(t *testing.T, text string) {
		g, n, err := read(text)
		if err != nil {
			_ = err.Error()
			return
		}
		// The value and its factored form enclose the same number.
		x, y, factoring := interval.Point(0.5), interval.Point(-0.25), g.Factoring(2, g.Var(2))
		whole := func(n *expr.Node) *expr.Node {
			return g.Add(factoring.Of(n).Centre, factoring.Over(factoring.Of(n), 0))
		}
		for _, n := range []*expr.Node{n, g.Derivative(n, 0)} {
			a, b := boundsAt(n, x, y), boundsAt(whole(n), x.Scale(2), y.Scale(2), interval.Point(0.5))
			if a.Hi < b.Lo || b.Hi < a.Lo {
				t.Errorf("%q is %v, but factored %v", text, a, b)
			}
		}
	})
}
