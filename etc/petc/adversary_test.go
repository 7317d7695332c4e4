package petc

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// A replica simulates a loop from Runge–Kutta flows and the trigger's own matrices, so that
// it shares nothing with the proofs.
type replica struct {
	*Loop
	flows []*mat.Dense // after 1, 2, … checks
}

func newReplica(l *Loop, latest int) replica {
	s, n, r := l.System(), l.Dim(), replica{Loop: l}
	for k := 1; k <= latest; k++ {
		flow := mat.NewDense(n, n, nil)
		for j := range n {
			x, _ := integrate(s, mat.VecDenseCopyOf(identity(n).ColView(j)), float64(k)*s.Period)
			flow.SetCol(j, x.RawVector().Data)
		}
		r.flows = append(r.flows, flow)
	}
	return r
}

func (r replica) after(x *mat.VecDense, k int) *mat.VecDense {
	var next mat.VecDense
	next.MulVec(r.flows[k-1], x)
	return &next
}

func (r replica) deadline(x *mat.VecDense) int {
	for k := 1; k < r.kmax; k++ {
		if r.Fires(k, r.after(x, k).RawVector().Data, x.RawVector().Data) {
			return k
		}
	}
	return r.kmax
}

// owes follows a debt check by check, and reports whether the sampling allows the time.
func owes(s Sampling, debt, deadline, after int) (int, bool) {
	if !s.Early && s.Late == 0 {
		return 0, s.Allows(Region{Word: []int{deadline}}, after)
	}
	repay := max(s.Repay, 1)
	for k := 1; k <= after; k++ {
		if k <= deadline {
			debt = max(debt-1, 0)
		} else if debt += repay; debt > s.Late*repay {
			return debt, false
		}
	}
	return debt, true
}

// A contender is the end of a run, as a unit state, with the logarithm of ‖x‖·exp(rate·t).
type contender struct {
	x     *mat.VecDense
	debt  int
	level float64
}

// excess returns how far the logarithm of ‖x‖·exp(rate·t) rises in the second half of some
// runs above its peak in the first. An adversary tries every allowed sample, and follows the
// highest run at each debt in each of some cones.
func (r replica) excess(s Sampling, rate float64) float64 {
	const samples, width = 160, 24
	random := rand.New(rand.NewPCG(5, 5))
	walls, beam := randomMatrix(random, width, r.Dim()), make([]contender, width)
	for i := range beam {
		beam[i].x = mat.VecDenseCopyOf(walls.RowView(i))
		beam[i].x.ScaleVec(1/beam[i].x.Norm(2), beam[i].x)
	}
	peaks := [2]float64{0, math.Inf(-1)}
	var sides mat.VecDense
	for sample := range samples {
		var next []contender
		for _, c := range beam {
			deadline := r.deadline(c.x)
			for k := 1; k <= len(r.flows); k++ {
				if debt, allowed := owes(s, c.debt, deadline, k); allowed {
					x := r.after(c.x, k)
					next = append(next, contender{x, debt, c.level + math.Log(x.Norm(2)) + rate*r.period*float64(k)})
					x.ScaleVec(1/x.Norm(2), x)
				}
			}
		}
		slices.SortStableFunc(next, func(a, b contender) int { return cmp.Compare(b.level, a.level) })
		peaks[2*sample/samples], beam = max(peaks[2*sample/samples], next[0].level), nil
		for taken := map[int]bool{}; len(next) > 0 && len(beam) < width; next = next[1:] {
			sides.MulVec(walls, next[0].x)
			cone := next[0].debt << width
			for i := range width {
				if sides.AtVec(i)*sides.AtVec(0) > 0 {
					cone |= 1 << i
				}
			}
			if !taken[cone] {
				taken[cone], beam = true, append(beam, next[0])
			}
		}
	}
	return peaks[1] - peaks[0]
}

// overshoot is the excess that is put down to chance.
const overshoot = 0.2

// withstands tests both bounds of a result: no run is slower than the lower one, and its own
// run is allowed and no faster than the upper one.
func withstands(t *testing.T, s *Stability) {
	t.Helper()
	r := newReplica(s.Loop, s.Loop.kmax+s.Sampling.Late)
	if s.RateLower > math.Inf(-1) && r.excess(s.Sampling, s.RateLower) > overshoot {
		t.Errorf("%v\nbut a run is slower", s)
	}
	if s.RateLower > s.RateUpper || s.Verdict() == Unstable && s.Cycle == nil {
		t.Errorf("%v\nhas crossed bounds, or no run", s)
	}
	if s.Cycle == nil {
		return
	}
	x, debt := mat.NewVecDense(len(s.State), s.State), 0
	turn, seconds := identity(x.Len()), 0.0
	for _, k := range s.Cycle {
		var allowed bool
		if debt, allowed = owes(s.Sampling, debt, r.deadline(x), k); !allowed {
			t.Fatalf("%v\nbut the state %v may not be sampled after %d checks", s, x.RawVector().Data, k)
		}
		turn.Mul(r.flows[k-1], mat.DenseCopyOf(turn))
		x, seconds = r.after(x, k), seconds+float64(k)*r.period
	}
	// The state spans, with its image, a line or a plane that the turn maps onto itself.
	start := mat.NewVecDense(len(s.State), s.State)
	growth := x.Norm(2) / start.Norm(2)
	if math.Abs(mat.Dot(x, start)) < (1-1e-9)*x.Norm(2)*start.Norm(2) {
		var plane, image, within mat.Dense
		plane.Augment(start, x)
		image.Mul(turn, &plane)
		if err := within.Solve(&plane, &image); err != nil {
			t.Fatal(err)
		}
		growth = spectralRadius(&within)
	}
	if rate := -math.Log(growth) / seconds; math.Abs(rate-s.RateUpper) > 1e-4*(1+math.Abs(rate)) {
		t.Errorf("%v\nbut that run decays at %v/s", s, rate)
	}
}

// stabilised draws a loop that is stable if it is sampled at every check, with σ up to 1.
func stabilised(random *rand.Rand, n, kmax int) *Loop {
	for {
		s := randomLoop(random, n, kmax)
		s.K, s.Period, s.Heartbeat, s.Trigger = scaled(2, s.K), 3*s.Period, 3*s.Heartbeat, RelativeError(0.1+0.9*random.Float64())
		if l := must(NewLoop(s)); spectralRadius(l.dynamics.Flow(1)) < 0.99 {
			return l
		}
	}
}
