package flow

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/etcetera-go/etcetera/etc/internal/formula"
	"github.com/etcetera-go/etcetera/etc/internal/proof/expr"
	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
	"github.com/etcetera-go/etcetera/etc/internal/proof/paving"
	"github.com/etcetera-go/etcetera/etc/internal/proof/taylor"
)

// planar compiles a loop in the states x and v, their displacements dx and dv, and
// a disturbance d of at most the given size.
func planar(t *testing.T, fx, fv, trigger string, d float64) *System {
	t.Helper()
	g := expr.NewGraph()
	scope := formula.NewSignalScope(g, nil)
	for name, n := range map[string]*expr.Node{"x": g.Add(g.Var(0), g.Var(2)), "v": g.Add(g.Var(1), g.Var(3)), "dx": g.Var(2), "dv": g.Var(3), "d": g.Var(4)} {
		scope.Declare(name, n)
	}
	var nodes []*expr.Node
	for _, text := range []string{fx, fv, trigger} {
		e, err := scope.Equation(text)
		if err != nil {
			t.Fatal(err)
		}
		nodes = append(nodes, e.Entries...)
	}
	return NewSystem(g, nodes[:2], nodes[2], paving.Box{interval.Around(0, 9), interval.Around(0, 9)}, paving.Box{interval.Around(0, d)})
}

// Loose tolerances make the polynomial poor, so that all rests on the drift.
func TestPipesHoldClosedFormSolutions(t *testing.T) {
	type solution func(x, v, t float64) (float64, float64)
	for _, c := range []struct {
		fx, fv     string
		d, horizon float64
		solutions  []solution
	}{
		{"v", "-x", 0, 3, []solution{func(x, v, t float64) (float64, float64) {
			return x*math.Cos(t) + v*math.Sin(t), v*math.Cos(t) - x*math.Sin(t)
		}}},
		{"x^2", "-v^3", 0, 0.5, []solution{func(x, v, t float64) (float64, float64) { return x / (1 - x*t), v / math.Sqrt(1+2*v*v*t) }}},
		{"-300*x", "exp(-v)", 0, 1, []solution{func(x, v, t float64) (float64, float64) { return x * math.Exp(-300*t), math.Log(math.Exp(v) + t) }}},
		{"-1", "abs(x)", 0, 2, []solution{func(x, v, t float64) (float64, float64) { return x - t, v + (x*x-(x-t)*math.Abs(x-t))/2 }}},
		{"-1", "sqrt(abs(x))", 0, 2, []solution{func(x, v, t float64) (float64, float64) {
			return x - t, v + (math.Pow(x, 1.5)-(x-t)*math.Sqrt(math.Abs(x-t)))*2/3
		}}},
		{"2*x + d", "d*v", 0.5, 1, []solution{
			func(x, v, t float64) (float64, float64) { return (x+0.25)*math.Exp(2*t) - 0.25, v * math.Exp(t/2) },
			func(x, v, t float64) (float64, float64) { return (x-0.25)*math.Exp(2*t) + 0.25, v * math.Exp(-t/2) },
		}},
		// The disturbance 0.5·cos t resonates, which no constant does.
		{"v", "-x + d", 0.5, 7, []solution{func(x, v, t float64) (float64, float64) {
			sin, cos := math.Sincos(t)
			return x*cos + v*sin + t*sin/4, v*cos - x*sin + (sin+t*cos)/4
		}}},
	} {
		r := rand.New(rand.NewPCG(1, 1))
		for trial := range 24 {
			pipe := planar(t, c.fx, c.fv, "-1", c.d).NewPipe(taylor.NewSpace(2, 1+trial%3, TimeDegree), math.Pow(10, -1-4*r.Float64()))
			size := math.Pow(10, -1-5*r.Float64())
			piece := paving.Piece{Box: paving.Box{interval.Around(0.2+r.Float64()/2, size), interval.Around(r.Float64(), size)}}
			for pipe.Start(piece, c.horizon, c.horizon); pipe.End() < c.horizon; {
				if !pipe.Step() {
					t.Fatalf("%s, %s: lost at %v from %v", c.fx, c.fv, pipe.End(), piece.Box)
				}
				u := min(2*r.Float64(), 1)
				image, _ := pipe.Image(u, u)
				start := piece.Point([]float64{float64(r.IntN(3) - 1), float64(r.IntN(3) - 1)}).State()
				for _, solve := range c.solutions {
					x, v := solve(start[0], start[1], pipe.time(u).Mid())
					if image.States.Misses(paving.Box{interval.Around(x, 1e-13), interval.Around(v, 1e-13)}) || !image.States[1].Defined() {
						t.Fatalf("%s, %s: from %v the state at %v is %v, %v, not in %v", c.fx, c.fv, start, pipe.time(u), x, v, image.States)
					}
				}
			}
		}
	}
}

func TestEscapingRunsAreLostInTime(t *testing.T) {
	pipe := planar(t, "x^2", "0", "-1", 0).NewPipe(taylor.NewSpace(2, 2, TimeDegree), 1e-4)
	pipe.Start(paving.Piece{Box: paving.Box{interval.Point(1), interval.Point(0)}}, 2, 2)
	if timing := pipe.Timing(Both); !timing.Lost || timing.Lower < 0.9 || timing.Lower >= 1 || timing.Upper != 2 {
		t.Errorf("x escapes at time 1, but the timing is %+v", timing)
	}
}

// With x′ = −x the trigger |dx| ≥ |x|/10 fires at log 1.1, however small the state.
func TestRadialFormReachesTheOrigin(t *testing.T) {
	s := planar(t, "-sin(x)", "-v", "dx^2 + dv^2 - (x^2 + v^2)/100", 0)
	if _, homogeneous := s.Degree(); homogeneous || !s.Singular() {
		t.Fatal("the loop is singular but not homogeneous")
	}
	pipe := s.NewPipe(taylor.NewSpace(2, 3, TimeDegree), 1e-5)
	for _, piece := range (paving.Piece{Box: paving.Box{{Lo: 0, Hi: 1e-3}, {Lo: -1e-4, Hi: 0}}}).Pyramids()[:1] {
		pipe.Start(piece, 1, 1)
		if timing, want := pipe.Timing(Both), math.Log(1.1); timing.Lower > want || timing.Upper < want || timing.Upper-timing.Lower > 0.002 {
			t.Errorf("the timing is %+v, want about %v", timing, want)
		}
	}
}
