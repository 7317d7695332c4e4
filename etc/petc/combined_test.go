package petc

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/formula"
	"github.com/etcetera-go/etcetera/etc/internal/hybrid"
	"github.com/etcetera-go/etcetera/internal/suite"
)

// combined returns a loop with a random choice of features, which is stable more often than not.
func combined(random *rand.Rand) System {
	chance := func(p float64) bool { return random.Float64() < p }
	between := func(low, high float64) float64 { return math.Round(100*(low+(high-low)*random.Float64())) / 100 }
	box := func(count int, size float64) (sides [][2]float64) {
		for range count {
			sides = append(sides, [2]float64{-size * between(0.1, 1), size * between(-0.1, 1)})
		}
		return sides
	}
	const h = 0.1
	n, watched := 1+random.IntN(2), chance(0.25)
	scope := formula.NewScope(nil)
	value := func(name, text string) mat.Matrix {
		m := must(scope.Matrix(strings.ReplaceAll(text, "I", fmt.Sprintf("eye(%d)", n))))
		scope.Offer(name, m)
		return m
	}
	scope.Offer("F", randomMatrix(random, n, n))
	scope.Offer("G", randomMatrix(random, n, n))
	s := System{Period: h, Heartbeat: h * float64(4+random.IntN(5)), Discrete: !watched && chance(0.2)}
	s.A, s.B = value("A", "0.7*F"), value("B", []string{"1", "[0.3; 1]"}[n-1])
	design := "lqr"
	if s.Discrete {
		s.A, s.B, design = value("A", "I + 0.1*A"), value("B", "0.1*B"), "dlqr"
	}
	s.K = value("K", "-"+design+"(A, B, I, 1)")
	signal, held, outputs := "x", "xh", n
	switch kind := random.IntN(6); {
	case kind == 0:
		s.C, signal, held = value("C", "I + 0.2*G"), "y", "yh"
		s.K = value("K", "K*inv(C)")
	case kind == 1:
		s.C, signal, held, outputs = value("C", []string{"2", "[1 0.5]"}[n-1]), "y", "yh", 1
		s.Observer = value("L", design+"(A', C', 4*I, 1)'")
	case kind == 2 && !watched:
		s.Ac, s.Bc, s.Cc = matrix(row{between(0.2, 0.9)}), scaled(0.1, randomMatrix(random, 1, n)), matrix(row{between(-0.5, 0.5)})
	}
	if chance(0.3) {
		s.Dwell = between(0.05, 0.25)
	}
	if watched {
		s.Period = 0
	} else if chance(0.3) {
		if s.Delay = between(0.02, 0.22); s.Discrete || chance(0.3) {
			s.Delay = h * float64(1+random.IntN(2))
		}
		if s.Delay > h {
			s.Dwell = max(s.Dwell, s.Delay)
		}
	}
	if chance(0.35) {
		s.E = randomMatrix(random, n, 1+random.IntN(2))
		s.Disturbances = dense.FromBox(box(s.E.(*mat.Dense).RawMatrix().Cols, 0.1))
	}
	if !watched && chance(0.25) {
		s.Noise = dense.FromBox(box(outputs, 0.02))
	}
	sigma, threshold := between(0.1, 0.4), ""
	if chance(0.4) {
		threshold = fmt.Sprintf(" + %v^2", between(0.02, 0.2))
	}
	trigger := fmt.Sprintf("norm(%s - %s)^2 > %v^2*norm(%[2]s)^2%[4]s", held, signal, sigma, threshold)
	switch kind := random.IntN(8); {
	case kind == 0:
		trigger += fmt.Sprintf(" or (%s1 - %s1)^2 > %v*u^2%s", held, signal, between(0.05, 0.3), threshold)
	case kind == 1:
		trigger += fmt.Sprintf(" and norm(%s)^2 > %v*norm(%s)^2", signal, between(0.3, 0.9), held)
	case kind == 2 && !watched:
		trigger = strings.Replace(trigger, " > ", " > (1 - tau)*", 1)
	case kind < 5 && watched && s.Dwell == 0 && s.Disturbances == nil:
		margin := fmt.Sprintf("(%v^2*norm(%s)^2%s - norm(%s - %[2]s)^2)", sigma, signal, threshold, held)
		s.Trigger = Dynamic("eta + 2*"+margin+" <= 0", margin+" - eta", nil)
		return s
	}
	if s.Trigger = When(trigger, nil); s.C != nil && s.Observer == nil && chance(0.7) { // one more state, which nothing sees
		grown := func(m mat.Matrix, rows, cols int) *mat.Dense {
			r, c := m.Dims()
			return mat.DenseCopyOf(m).Grow(rows, cols).(*mat.Dense).Slice(0, r+rows, 0, c+cols).(*mat.Dense)
		}
		a := grown(s.A, 1, 1)
		a.Set(n, 0, 1)
		a.Set(n, n, between(-1, -0.2))
		if s.A, s.B, s.C = a, grown(s.B, 1, 0), grown(s.C, 0, 1); s.E != nil {
			s.E = grown(s.E, 1, 0)
		}
	}
	return s
}

// A longRun is a simulated run under the trigger, or with early samples at random.
type longRun struct {
	// mean is that of the last intervals in seconds, and farthest the largest state of the plant in them.
	mean, farthest float64
	// rate is how fast an undisturbed run has decayed over them.
	rate float64
}

// longSamples is the length of each half of such a run. In many more a state would underflow.
const longSamples = 120

func simulateLong(t *testing.T, l *Loop, random *rand.Rand, early bool) (r longRun, ok bool) {
	const samples = longSamples
	trial := &trial{Model: &Model{loop: l}, random: random}
	seed, steady := random.Uint64(), random.IntN(3) == 0
	noise := func(check, i int) float64 {
		if steady {
			check = 0
		}
		return math.Round(hybrid.Uniform(seed, 0)(check, i))
	}
	run := must(must(l.Equations()).Start(trial.start(), hybrid.Surroundings{Noise: noise}))
	var began, size float64
	trial.disturb(run)
	for i := -samples; i < samples; i++ {
		if x := floats.Norm(run.Measured(), 2); !(x < 1e100 && (l.affine || x > 1e-140)) || i > -samples && run.Time() < 1e-3*float64(i+samples) {
			return r, false
		} else if i == 0 {
			began, size = run.Time(), x
		}
		end := run.Time() + l.heartbeat
		if early && random.IntN(2) == 0 && l.period > 0 {
			end = run.Time() + l.period*float64(l.soonest()+random.IntN(l.kmax-l.soonest()+1))
		}
		for due := []int(nil); due == nil && run.Time() < end*(1-1e-11); {
			if !steady && random.IntN(8) == 0 {
				trial.disturb(run)
			}
			due = must(run.Watch(min(run.Time()+0.05, end)))
			if i >= 0 {
				r.farthest = max(r.farthest, floats.Norm(run.State(), 2))
			}
		}
		if err := run.Sample(nil); err != nil {
			t.Fatal(err)
		}
	}
	r.mean, r.rate = (run.Time()-began)/samples, math.Log(size/floats.Norm(run.Measured(), 2))/(run.Time()-began)
	return r, true
}

// testReach samples a loop with no checks before its trigger can.
func testReach(t *testing.T, m *Model, random *rand.Rand) {
	windows := make([][]Window, len(m.regions))
	for i := range windows {
		lower, _ := m.Bounds(i)
		windows[i] = []Window{{0.7 * lower, 0.9 * lower}}
	}
	reached, trial := must(m.Reach(t.Context(), windows)), must(m.newTrial(t.Context(), random))
	for range 300 {
		run := must(trial.origin.Restart(trial.start()))
		from := must(m.Locate(run.Measured()))
		trial.disturb(run)
		w := windows[from][0]
		if err := run.Advance(w.From + random.Float64()*(w.To-w.From)); err != nil || !slices.Contains(reached[from][0], must(m.Locate(run.Measured()))) {
			t.Fatalf("an early sample of the region %v takes %v, which is out of its reach: %v", m.Name(from), run.Measured(), err)
		}
	}
}

// testCombined reports whether proofs took the loop of a seed. Unless it is patient, it skips
// those that take long.
func testCombined(t *testing.T, seed uint64, patient bool) bool {
	random := rand.New(rand.NewPCG(seed, 14))
	l, err := NewLoop(combined(random))
	if err != nil {
		t.Fatal(err)
	}
	if t.Log(l); !patient && l.period == 0 && (l.affine || l.Dim() > 2) {
		t.Skip("without checks, the edges of such a loop take long")
	}
	m, err := Build(t.Context(), l, Options{EarlyOnly: true})
	if errors.Is(err, badinput.Err) && strings.Contains(err.Error(), "no proof takes") {
		t.Log(err)
		return false
	} else if err != nil {
		t.Fatal(err)
	}
	if r, err := m.Check(t.Context(), 600, seed); err != nil || r.Steps < 4*r.Skipped {
		t.Errorf("%v: %v", r, err)
	}
	least, most := 0.0, l.heartbeat
	if l.period == 0 {
		testReach(t, m, random)
	} else {
		least, _ = must(SAIST(t.Context(), l, 0.02)).Lower.Float64()
		most, _ = must(LAIST(t.Context(), l, 0.02)).Upper.Float64()
		least, most = least*l.period, most*l.period
	}
	for _, early := range []bool{false, true} {
		s, err := Certify(t.Context(), l, Sampling{Early: early}, Aim{Gap: 0.1, Budget: 0.02})
		if (l.memory != nil || early && l.period == 0) && errors.Is(err, badinput.Err) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		t.Log(s)
		for range 4 {
			r, ok := simulateLong(t, l, random, early)
			switch span := longSamples * r.mean; {
			case !ok:
			case !early && (r.mean < least-l.heartbeat/30 || r.mean > most+l.heartbeat/30):
				t.Errorf("a run averages %v s, outside %v to %v", r.mean, least, most)
			case !l.affine && l.unseen == nil && r.rate < s.RateLower-5/span:
				t.Errorf("a run decays at %v/s, but %v/s is proved", r.rate, s.RateLower)
			case l.affine && s.Verdict() == Stable && s.RateLower*span > 15 && r.farthest > s.Radius+1e-6:
				t.Errorf("a run is still at %v, outside the radius %v", r.farthest, s.Radius)
			}
		}
	}
	return true
}

func testCombinations(t *testing.T, from, to uint64) {
	var proved uint64
	for seed := from; seed < to; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			if testCombined(t, seed, false) {
				proved++
			}
		})
	}
	if t.Logf("proofs took %d of %d", proved, to-from); 2*proved < to-from {
		t.Error("proofs refuse most loops")
	}
}

func TestCombinedFeaturesAgreeWithSimulation(t *testing.T) { testCombinations(t, 0, 12) }

func TestManyCombinedFeaturesAgreeWithSimulation(t *testing.T) {
	suite.OnlyInFull(t, "it proves many loops")
	testCombinations(t, 12, 200)
	// Without checks: two disturbed loops. And conditions joined by "and" whose cells grow thin.
	for _, seed := range []uint64{36, 37, 950} {
		t.Run(fmt.Sprint(seed, " in full"), func(t *testing.T) { testCombined(t, seed, true) })
	}
}

func TestCheckFindsFalseModelsOfEveryKind(t *testing.T) {
	coarse := func(s System, change func(*System)) System {
		if s.Period > 0 {
			s.Period = 0.04
		}
		change(&s)
		return s
	}
	noisy := func(size float64) func(*System) {
		return func(s *System) { s.Noise = dense.FromBox([][2]float64{{-size, size}, {-size, size}}) }
	}
	for name, c := range map[string]struct {
		system       System
		claim, truth func(*System)
	}{
		"delay":       {delayed(0), func(s *System) { s.Delay = 0.02 }, func(s *System) { s.Delay = 0.021 }},
		"disturbance": {disturbed(" + 0.05^2"), func(*System) {}, func(s *System) { s.Disturbances = dense.FromBox([][2]float64{{-0.2, 0.2}}) }},
		"noise":       {varied(relative+" + 0.05^2", nil), noisy(0.001), noisy(0.01)},
		"no checks":   {continuous(varied(relative, nil)), func(*System) {}, func(s *System) { s.Trigger = When("norm(e)^2 > 0.049*norm(x)^2", nil) }},
	} {
		m := modelOf(t, coarse(c.system, c.claim), Options{EarlyOnly: true})
		if _, err := m.Check(t.Context(), 300, 1); err != nil {
			t.Errorf("%s: %v", name, err)
		}
		trial := must(m.newTrial(t.Context(), rand.New(rand.NewPCG(1, 1))))
		trial.origin = must(modelLike(m, coarse(c.system, c.truth)).newTrial(t.Context(), trial.random)).origin
		var err error
		for i := 0; i < 2000 && err == nil; i++ {
			err = trial.run(new(Replay))
		}
		if err == nil {
			t.Errorf("%s: the model fits another loop", name)
		}
		m.edges = slices.DeleteFunc(slices.Clone(m.edges), func(e Edge) bool { return (e.From+e.To)%5 == 0 })
		if _, err := m.Check(t.Context(), 300, 1); err == nil {
			t.Errorf("%s: no edge is missed", name)
		}
	}
}

func modelLike(m *Model, s System) *Model {
	other := *m
	other.loop = must(NewLoop(s))
	return &other
}
