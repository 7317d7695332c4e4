package petc

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
)

// integrate follows ẋ = Ax + BKx̂ for t seconds by Runge–Kutta steps, and returns
// the state with its derivative.
func integrate(s System, held *mat.VecDense, t float64) (x, velocity *mat.VecDense) {
	var u, push mat.VecDense
	u.MulVec(s.K, held)
	push.MulVec(s.B, &u)
	field := func(x *mat.VecDense, step float64, along *mat.VecDense) *mat.VecDense {
		var at, v mat.VecDense
		at.AddScaledVec(x, step, along)
		v.MulVec(s.A, &at)
		v.AddVec(&v, &push)
		return &v
	}
	x = mat.VecDenseCopyOf(held)
	steps := 1 + int(t/0.004)
	for dt := t / float64(steps); steps > 0; steps-- {
		k1 := field(x, 0, x)
		k2 := field(x, dt/2, k1)
		k3 := field(x, dt/2, k2)
		k4 := field(x, dt, k3)
		for i, k := range []*mat.VecDense{k1, k2, k3, k4} {
			x.AddScaledVec(x, dt/[]float64{6, 3, 3, 6}[i], k)
		}
	}
	return x, field(x, 0, x)
}

func TestTriggersMeanTheirFormulas(t *testing.T) {
	s := lyapunovLoop()
	p, q := s.Lyapunov, s.Dissipation
	type formula func(x, velocity, held *mat.VecDense, t float64) bool
	for trigger, fires := range map[Trigger]formula{
		RelativeError(0.4): func(x, _, held *mat.VecDense, _ float64) bool {
			var e mat.VecDense
			e.SubVec(held, x)
			return e.Norm(2) > 0.4*x.Norm(2)
		},
		LyapunovDerivative(0.8): func(x, velocity, _ *mat.VecDense, _ float64) bool {
			return 2*mat.Inner(x, p, velocity) > -0.8*mat.Inner(x, q, x)
		},
		LyapunovDecay(0.3): func(x, _, held *mat.VecDense, t float64) bool {
			return mat.Inner(x, p, x) > math.Exp(-0.3*t)*mat.Inner(held, p, held)
		},
	} {
		for ahead, trigger := range []Trigger{trigger, trigger.Predictive()} {
			s.Trigger = trigger
			loop := checked(t, modelOf(t, s, Options{})).Loop()
			for angle := 0.05; angle < math.Pi; angle += 0.2 {
				held := mat.NewVecDense(2, []float64{math.Cos(angle), math.Sin(angle)})
				want := 1
				for ; want < 20; want++ {
					at := float64(want+ahead) * s.Period
					now, _ := integrate(s, held, float64(want)*s.Period)
					x, velocity := integrate(s, held, at)
					fired := fires(x, velocity, held, at)
					if loop.Fires(want, now.RawVector().Data, held.RawVector().Data) != fired {
						t.Errorf("%v at the angle %.2f, check %d: Fires is not %v", trigger, angle, want, fired)
					}
					if fired {
						break
					}
				}
				if got := must(loop.Deadline(held.RawVector().Data)); got != want {
					t.Errorf("%v at the angle %.2f: deadline %d, want %d", trigger, angle, got, want)
				}
			}
		}
	}
}

func TestFlowAgreesWithIntegration(t *testing.T) {
	s := randomLoop(rand.New(rand.NewPCG(1, 1)), 4, 10)
	held := mat.NewVecDense(4, []float64{1, -2, 3, 0.5})
	for _, at := range []float64{0, 3 * s.Period, 0.137, 1} {
		var got mat.VecDense
		got.MulVec(must(must(NewLoop(s)).Flow(at)), held)
		if want, _ := integrate(s, held, at); !mat.EqualApprox(&got, want, 1e-8) {
			t.Errorf("after %v s: %v, want %v", at, got, want)
		}
	}
}

func TestLyapunovMatricesFollowFromEachOther(t *testing.T) {
	both := lyapunovLoop()
	onlyP, onlyQ, neither := both, both, both
	onlyP.Dissipation, onlyQ.Lyapunov, neither.Lyapunov, neither.Dissipation = nil, nil, nil, nil
	for _, s := range []System{onlyP, onlyQ} {
		if got := must(NewLoop(s)); !mat.EqualApprox(got.Lyapunov(), both.Lyapunov, 1e-14) || !mat.EqualApprox(got.dissipation, both.Dissipation, 1e-14) {
			t.Errorf("P = %v, Q = %v", got.lyapunov, got.dissipation)
		}
	}
	// Solved by hand for A + BK = [0 1; −1 −1] and Q = I.
	if got := must(NewLoop(neither)).Lyapunov(); !mat.EqualApprox(got, matrix(row{1.5, 0.5}, row{0.5, 1}), 1e-14) {
		t.Errorf("P = %v", got)
	}
}

func TestHeartbeatIsRounded(t *testing.T) {
	s := firstLoop()
	s.Heartbeat = 0.29
	if got := must(NewLoop(s)).MaxChecks(); got != 29 {
		t.Errorf("0.29/0.01 gives %d checks", got)
	}
}

func TestLoopWarnings(t *testing.T) {
	if got := must(NewLoop(firstLoop())).Warnings(); got != nil {
		t.Errorf("the paper's loop: %q", got)
	}
	for want, change := range map[string]func(*System){
		"unstable even if": func(s *System) { s.Period, s.Heartbeat = 1, 2 },
		"not symmetric": func(s *System) {
			s.Trigger = Quadratic(matrix(row{0.9, 0, -2, 0}, row{0, 0.9, 0, -2}, row{0, 0, 1, 0}, row{0, 0, 0, 1}))
		},
		"does not decrease": func(s *System) { s.Lyapunov = matrix(row{9, 0}, row{0, 1}) },
	} {
		s := firstLoop()
		change(&s)
		if got := must(NewLoop(s)).Warnings(); len(got) != 1 || !strings.Contains(got[0], want) {
			t.Errorf("want %q, got %q", want, got)
		}
	}
}

func TestBadSystems(t *testing.T) {
	for want, change := range map[string]func(*System){
		"A is missing":             func(s *System) { s.A = (*mat.Dense)(nil) },
		"B is missing":             func(s *System) { s.B = new(mat.Dense) },
		"A is 1 × 2":               func(s *System) { s.A = s.K },
		"K is 2 × 1":               func(s *System) { s.K = s.B },
		"NaN in row 1, column 2":   func(s *System) { s.K = matrix(row{1, math.NaN()}) },
		"the limit is 32":          func(s *System) { s.A = identity(33) },
		"checking period":          func(s *System) { s.Period = -1 },
		"heartbeat must be":        func(s *System) { s.Heartbeat = math.NaN() },
		"shorter than":             func(s *System) { s.Heartbeat = 0.001 },
		"no multiple":              func(s *System) { s.Heartbeat = 0.404 },
		"the limit is 10000":       func(s *System) { s.Heartbeat = math.Inf(1) },
		"no trigger":               func(s *System) { s.Trigger = Trigger{} },
		"must be 4 × 4":            func(s *System) { s.Trigger = Quadratic(s.A) },
		"sigma must be":            func(s *System) { s.Trigger = RelativeError(-1) },
		"rho must lie":             func(s *System) { s.Trigger = LyapunovDerivative(2) },
		"decay rate must be":       func(s *System) { s.Trigger = LyapunovDecay(math.Inf(1)) },
		"positive definite":        func(s *System) { s.Lyapunov = matrix(row{1, 2}, row{2, 1}) },
		"has no Lyapunov function": func(s *System) { s.K, s.Trigger = matrix(row{0, 0}), LyapunovDecay(1) },
		"overflow within 35":       func(s *System) { s.A = matrix(row{1000, 0}, row{0, 1}) },
		"is 1e+300 checks long":    func(s *System) { s.Period, s.Heartbeat = 1, 1e300 },
		"overflow within 1 check ": func(s *System) { s.A, s.Trigger = scaled(1e300, s.A), s.Trigger.Predictive() },
	} {
		s := firstLoop()
		change(&s)
		if _, err := NewLoop(s); !errors.Is(err, badinput.Err) || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}
