package cone

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
	"github.com/etcetera-go/etcetera/etc/internal/proof/square"
)

// A Run repeats its sampling Times for ever, from a state within rounding of State.
type Run struct {
	Times []int
	State []float64
	// Words has the region of each sample, or is nil if those may differ between turns.
	Words [][]int
}

// SlowestRun returns the upper bound of a [Decay] by the runs that repeat one of some
// cycles, and that admits accepts if it is not nil.
func SlowestRun(ctx context.Context, d *Dynamics, s Sampling, admits func(*Run) bool, cycles ...[]int) (Decay, error) {
	u, err := d.runs(ctx, s)
	if err != nil {
		return Decay{}, err
	}
	search := u.newSearch(Aim{})
	if search.admits = admits; s.Plan != nil {
		cycles = [][]int{{1}}
	}
	search.try(ctx, cycles...)
	return search.under(s), parallel.Interrupted(ctx)
}

// fastest bounds the rate of every run from above, by ‖M·x‖ ≥ ‖x‖/‖M⁻¹‖.
func (u *runs) fastest() float64 {
	upper := math.Inf(-1)
	for _, after := range u.usedTimes() {
		h := u.holds[after-1]
		inverse, ok := h.m.Inverse()
		if !ok {
			return math.Inf(1)
		}
		upper = max(upper, rateOf(interval.Point(inverse.Norm()).Log().Neg().Add(h.scale), h.checks))
	}
	if math.IsInf(upper, -1) { // there is no run
		return math.Inf(1)
	}
	return upper
}

// rateOf bounds from above the rate of a logarithmic growth over some checks.
func rateOf(growth interval.Interval, checks int) float64 {
	rate := growth.Neg().Div(interval.Point(float64(checks)))
	if !rate.Defined() {
		return math.Inf(1)
	}
	return rate.Hi
}

// A candidate run is a cycle of times with an eigenspace of its product.
type candidateRun struct {
	times []int
	space eigenspace
	state []float64 // of that space, and of its fastest growth
	rate  float64   // in floating point
}

// candidates returns the eigenspaces whose states seem to be allowed to follow a cycle,
// and to decay more slowly than a rate.
func (u *runs) candidates(times []int, rate float64) (list []candidateRun) {
	n := u.n
	product, transposed := ball.Identity(n), make([]float64, n*n)
	square.SetDiagonal(transposed, n, 1)
	scale, checks := 0.0, 0
	for _, after := range times {
		h := u.holds[after-1]
		square.MulTransposed(product.Mid, transposed, h.m.Mid, n)
		size := floats.Norm(product.Mid, math.Inf(1))
		floats.ScaleTo(transposed, 1/size, product.Mid)
		scale, checks = scale+h.scale.Lo+math.Log(size), checks+h.checks
	}
	if copy(product.Mid, transposed); -(scale+math.Log(product.Norm()))/float64(checks) >= rate {
		return nil
	}
	spaces := eigenspaces(product.T())
	for i, space := range spaces {
		c := candidateRun{times, space, unit(mat.Col(nil, 0, space.basis)), -(scale + math.Log(space.modulus)) / float64(checks)}
		if lead := slices.IndexFunc(spaces[1:], func(s eigenspace) bool { return s.modulus == space.modulus }); i == 0 && lead >= 0 {
			c.state = unit(mat.Col(nil, 0, spaces[1+lead].basis))
		}
		if c.rate < rate && u.itinerary(times, c.state) != nil {
			list = append(list, c)
		}
	}
	return list
}

// itinerary returns the regions that z seems to pass in one turn of a cycle, or nil if
// the sampling does not allow that turn to be repeated for ever.
func (u *runs) itinerary(times []int, z []float64) []int {
	var regions []int
	for _, after := range times {
		region := u.locate(u.regions, z)
		if region < 0 || !u.allows(region, after) {
			return nil
		}
		regions, z = append(regions, region), u.step(z, after)
	}
	// More debt never helps, so a turn that ends with no more than it began can repeat.
	debt, before := 0, 0
	for range 2 {
		before = debt
		for i, after := range times {
			var ok bool
			if debt, ok = u.sampling.owed(debt, u.regions[regions[i]].Word[0], after); !ok {
				return nil
			}
		}
	}
	if debt > before {
		return nil
	}
	return regions
}

// prove returns a candidate's run with an upper bound on its rate, or nil.
//
// The cycle's product maps a subspace onto itself. If all its states are allowed to take
// one turn, they can do so for ever, and one of them grows by the spectral radius there
// in each turn. A timely state need not keep to one region.
func (u *runs) prove(ctx context.Context, c candidateRun) (_ *Run, rate float64) {
	product, exponent := u.product(c.times)
	turn, more := product.Round().Frexp()
	basis, ok := turn.InvariantSubspace(c.space.basis)
	if !ok {
		return nil, 0
	}
	regions, reach := u.itinerary(c.times, c.state), u.products(ctx, c.times)
	if regions == nil || reach == nil {
		return nil, 0
	}
	run := &Run{Times: c.times, State: u.outward(c.state)}
	for i, after := range c.times {
		if u.allIn(basis, u.cells[regions[i]], reach[i]) {
			run.Words = append(run.Words, u.regions[regions[i]].Word)
		} else if !u.allTimely(basis, regions[i], after, reach[i]) {
			return nil, 0
		}
		if ctx.Err() != nil {
			return nil, 0
		}
	}
	if len(run.Words) < len(run.Times) {
		run.Words = nil
	}
	growth, checks := turn.LogRadius(basis), sum(c.times)
	scale := logOfPower(exponent + more)
	if len(u.holds) == 1 { // it may stand for a plan
		_, own := u.flows[0].Round().Widen(RoundingMargin).Frexp()
		scale = scale.Add(u.holds[0].scale.Sub(logOfPower(own)).Scale(float64(checks)))
		checks *= u.holds[0].checks
	}
	return run, rateOf(growth.Add(scale), checks)
}

// allTimely proves that no state of p·basis is late after some checks, if that is enough
// for it to be allowed that time at the debt of the given region.
func (u *runs) allTimely(basis ball.Matrix, region, after int, p ball.Precise) bool {
	for i, r := range u.regions {
		if (r.Word[0] >= after || i == region) && (r.Word[0] < after || !u.allows(i, after)) {
			return false
		}
	}
	m := rounded(p).Mul(basis)
	for i, check := range u.checks[:after-1] {
		if u.fires[i] != nil && !through(check, m).Never() {
			return false
		}
	}
	return true
}

// worthProving returns the rate below which a run would be worth its proof. An aim with no
// gap wants the slowest, so that a saved bound is met whichever subspace first gave it.
func (s *decaySearch) worthProving() float64 {
	if s.Run == nil {
		return math.Inf(1)
	}
	return s.Upper - min(s.aim.Gap, 1e-4)*math.Abs(s.Upper)
}

// try lowers the upper bound by the slowest of some cycles that it can prove.
func (s *decaySearch) try(ctx context.Context, cycles ...[]int) {
	var list []candidateRun
	for _, times := range cycles {
		if times = canonical(times, slices.Clone); ctx.Err() == nil && !s.tried[fmt.Sprint(times)] {
			s.tried[fmt.Sprint(times)] = true
			list = append(list, s.candidates(times, s.worthProving())...)
		}
	}
	slices.SortStableFunc(list, func(a, b candidateRun) int { return cmp.Compare(a.rate, b.rate) })
	for _, c := range list {
		if c.rate >= s.worthProving() {
			return
		}
		run, rate := s.prove(ctx, c)
		if run != nil && (rate < s.Upper || s.Run == nil && c.rate <= s.Upper && !math.IsInf(rate, 0)) && (s.admits == nil || s.admits(run)) {
			s.Run, s.Upper = run, rate
		}
	}
}
