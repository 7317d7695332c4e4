package cetc_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/internal/suite"
)

func mustPassCheck(t *testing.T, m *cetc.Model, steps int) {
	t.Helper()
	if testing.Short() {
		steps /= 10
	}
	for _, r := range m.Regions() { // the simulated extremes are where a bound would fail first
		if r.Longest > 0 && (r.Lower > r.Shortest*(1+1e-8) || r.Upper < r.Longest*(1-1e-8)) {
			t.Fatalf("%v misses %v to %v\n%+v", r, r.Shortest, r.Longest, m.Loop().System())
		}
	}
	if r, err := m.Check(context.Background(), steps, 1); err != nil || r.Steps < steps/2 {
		t.Fatalf("%v, %v\n%+v", err, r, m.Loop().System())
	}
}

func TestSimulatedSamplesKeepToTheModel(t *testing.T) {
	rough := cetc.Options{Manifolds: true, Grid: []int{3, 3}, ManifoldPrecision: 0.2, Precision: 0.02}
	for i, p := range []problem{
		{"paper", paper, grid(3, 4)},
		{"perturbed", perturbed, grid(3, 4)},
		{"paper with manifolds", paper, paperManifolds},
		{"unstable with manifolds", unstable, paperManifolds},
		{"perturbed with manifolds", perturbed, rough},
		{"homogeneous with cones", homogeneous, paperCones},
		{"homogeneous on a grid", homogeneous, grid(4, 5)},
		{"linear with cones", linear, automatic},
		{"pendulum", pendulum, grid(5, 5)},
		{"relative trigger", relative, grid(4, 5)},
		{"relative trigger with manifolds", relative, rough},
		{"relative trigger with an additive disturbance", zeno, grid(3, 3)},
		{"three states", rigidBody, grid(5, 5, 5)},
		{"three states with cones", cubic3, cetc.Options{Manifolds: true, Times: []float64{0.02, 0.05}, ManifoldPrecision: 0.6, Budget: 0.05}},
		{"one state with cones", cetc.System{Dynamics: list("u1"), Controller: list("-x1^3"), Trigger: "abs(e1) >= abs(x1)/10", States: square(2, 1), Heartbeat: 1}, automatic},
		{"draining tank", cetc.System{Dynamics: list("u1 - sqrt(x1)"), Controller: list("1 - x1/2"), Trigger: "e1^2 >= 0.05^2", States: cetc.Box{{0, 2}}, Heartbeat: 0.5}, grid(6)},
	} {
		t.Run(p.name, func(t *testing.T) {
			if i > 1 && (testing.Short() || i%2 == 1) {
				suite.OnlyInFull(t, "builds one more nonlinear model")
			}
			m := build(t, p.system, p.options)
			mustPassCheck(t, m, 2000)
			if gap := m.Tightness().WorstGap; gap > 0.1 && !strings.Contains(p.name, "additive") && p.options.Budget == 0 {
				t.Errorf("a bound is %.0f%% from simulation", 100*gap)
			}
		})
	}
}

// pendulumSample is the loop "pendulum" written in Go, with classical Runge–Kutta
// steps and a disturbance that flips at random. It shares nothing with the package.
func pendulumSample(held []float64, r *rand.Rand) (time float64, x [2]float64) {
	const h = 1e-5
	u, d := -9.81/2*math.Sin(held[0])-2*held[0]-2*held[1], 0.05
	rate := func(by float64, k [2]float64) [2]float64 {
		return [2]float64{x[1] + by*k[1], 9.81/2*math.Sin(x[0]+by*k[0]) - 0.1*(x[1]+by*k[1]) + u + d}
	}
	for x = [2]float64(held); time < 0.3-h/2 && math.Hypot(x[0]-held[0], x[1]-held[1]) < 0.1; time += h {
		if time == 0 && r.IntN(2) == 0 || r.IntN(4000) == 0 {
			d = -d
		}
		k1 := rate(0, x)
		k2 := rate(h/2, k1)
		k3 := rate(h/2, k2)
		k4 := rate(h, k3)
		for i := range x {
			x[i] += h * (k1[i] + 2*k2[i] + 2*k3[i] + k4[i]) / 6
		}
	}
	return time, x
}

func TestPendulumWrittenInGoKeepsToTheModel(t *testing.T) {
	skipIfShort(t)
	m, r := build(t, pendulum, grid(5, 5)), rand.New(rand.NewPCG(1, 1))
	for from, region := range m.Regions() {
		for range 20 {
			x := make([]float64, 2)
			for i, side := range region.Box { // often just inside a border
				x[i] = side[0] + (side[1]-side[0])*min(max(2*r.Float64()-0.5, 1e-9), 1-1e-9)
			}
			time, end := pendulumSample(x, r)
			to, _ := m.Locate(end[:])
			if time < region.Lower-1e-9 || time > region.Upper+1e-5 || to < 0 && !region.Leaves || to >= 0 && !slices.Contains(m.Successors(from), to) {
				t.Fatalf("%v in %v samples after %v in region %d", x, region, time, to)
			}
		}
	}
}

// randomSystem mixes all functions, and often rests at the origin.
func randomSystem(r *rand.Rand) cetc.System {
	n := 1 + r.IntN(3)
	state := func() string { return fmt.Sprint("x", 1+r.IntN(n)) }
	shapes := list("A", "A*B", "A^3", "sin(2*A)", "(1 - cos(A))", "tanh(3*A)", "atan(A*B)", "A*abs(B)", "A/(2 + B^2)",
		"(exp(A/2) - 1)", "log(1 + A^2)", "(sqrt(1 + A^2) - 1)", "tan(A/4)", "(abs(A + 0.3) - abs(A - 0.3))")
	if r.IntN(4) == 0 {
		shapes = list("A^3", "A*B^2", "A*abs(A*B)") // homogeneous
	}
	term := func() string {
		return fmt.Sprintf(" + %.2f*%s", r.NormFloat64(), strings.NewReplacer("A", state(), "B", state()).Replace(shapes[r.IntN(len(shapes))]))
	}
	s := cetc.System{Controller: list(term() + term()), Heartbeat: 0.05 + r.Float64()/4}
	var errors, states string
	for i := range n {
		s.Dynamics, s.States = append(s.Dynamics, term()+term()), append(s.States, [2]float64{-float64(r.IntN(3)) / 2, 0.5 + r.Float64()})
		errors, states = errors+fmt.Sprintf(" + e%d^2", i+1), states+fmt.Sprintf(" + x%d^2", i+1)
	}
	if s.Dynamics[n-1] += " + u1"; r.IntN(2) == 0 {
		s.Dynamics[0] += list(" + d1", " + d1*(0"+term()+")", " + sin(d1)^2")[r.IntN(3)]
		s.Disturbances = cetc.Box{{-0.2 * r.Float64(), 0.2}}
	}
	s.Trigger = list(errors+" >= 0.05^2", errors+" >= 0.01*("+states+")", "sqrt("+errors+") >= 0.1*sqrt("+states+")",
		"abs(e1) >= 0.02 + 0.1*abs(x1)", "sin(40*e1) >= 0.9")[r.IntN(5)]
	return s
}

func TestRandomLoopsKeepToTheirModels(t *testing.T) {
	skipIfShort(t)
	for seed := range suite.Trials[uint64](24) {
		r := rand.New(rand.NewPCG(seed, 7))
		s := randomSystem(r)
		o := cetc.Options{Grid: slices.Repeat([]int{2 + r.IntN(2)}, len(s.States)), Manifolds: r.IntN(2) == 0, Order: 1 + r.IntN(2), Budget: 0.005}
		mustPassCheck(t, build(t, s, o), 500)
	}
}

// The trigger is positive only while the displacement is within 0.001 of 0.3.
var excursion = cetc.System{Dynamics: list("x2", "0"), Trigger: "(e1 + 0.3)^2 <= 0.001^2", States: cetc.Box{{0, 1}, {1, 2}}, Heartbeat: 1}

func TestTriggerThatCrossesAndComesBack(t *testing.T) {
	skipIfShort(t)
	r := build(t, excursion, grid(1, 1)).Regions()[0]
	if r.Lower > 0.299/2 || r.Lower < 0.298/2 || r.Upper < 0.299 || r.Upper > 0.3 {
		t.Errorf("the times run from 0.1495 to 0.299, but the bounds are %v", r)
	}
}

// Under a constant d the error is d·t·(t − 1)/2 at most 1/8, so the trigger stays
// silent; a d that flips at t = 1/2 makes it fire at (1 + √0.6)/2.
func TestDisturbancesVaryInTime(t *testing.T) {
	s := cetc.System{Dynamics: list("1", "d1*(x1 - 0.5)"), Trigger: "abs(e2) >= 0.2", States: cetc.Box{{0, 1e-6}, {-1, 1}}, Disturbances: square(1, 1), Heartbeat: 1}
	r, want := build(t, s, grid(1, 1)).Regions()[0], (1+math.Sqrt(0.6))/2
	if r.Shortest != 1 || r.Lower > want || r.Lower < 0.9*want {
		t.Errorf("the shortest time is %v, but the region is %+v", want, r)
	}
}

func TestEarlySamplesLandWhereProved(t *testing.T) {
	for _, p := range []problem{{"grid", perturbed, grid(3, 4)}, {"origin", relative, grid(2, 2)}, {"cones", linear, cetc.Options{Manifolds: true, Times: []float64{0.2}}}} {
		m := reload(t, build(t, p.system, p.options))
		regions, r := m.Regions(), rand.New(rand.NewPCG(3, 3))
		windows := make([][]cetc.Window, len(regions))
		for i, region := range regions {
			windows[i] = []cetc.Window{{0, 0}, {0, region.Lower}, {region.Lower / 4, region.Lower / 4}, {region.Lower, region.Upper}}
		}
		reached, err := m.Reach(context.Background(), windows)
		if err != nil {
			t.Fatal(err)
		}
		for range 1000 {
			x := []float64{m.Loop().States()[0][1] * math.Sin(7*r.Float64()), m.Loop().States()[1][1] * math.Sin(7*r.Float64())}
			from, _ := m.Locate(x)
			run, _ := m.Loop().Simulate(x, cetc.Run{For: regions[from].Upper})
			for k, w := range windows[from] {
				to, _ := m.Locate(run.At(w.From + r.Float64()*(w.To-w.From)))
				if got := reached[from][k]; to < 0 && !got.Leaves || to >= 0 && !slices.Contains(got.Regions, to) {
					t.Fatalf("%s: %v reaches %d during %v, but the proof says %+v", p.name, x, to, w, got)
				}
			}
		}
		for i := range regions {
			if !slices.Equal(reached[i][3].Regions, m.Successors(i)) || p.name == "grid" && reached[i][1].Leaves {
				t.Errorf("%s: region %d has the edges %v, but reaches %+v", p.name, i, m.Successors(i), reached[i])
			}
		}
		if testing.Short() {
			break
		}
	}
}
