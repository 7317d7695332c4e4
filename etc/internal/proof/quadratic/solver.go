package quadratic

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
	"github.com/etcetera-go/etcetera/etc/internal/proof/square"
)

// An Answer says what is known of the common solutions of some forms. The zero
// Answer is undecided.
type Answer struct {
	Empty   bool      // there is proved to be no nonzero solution
	Witness []float64 // a proved solution of unit length, or nil
}

// Open reports whether the question is undecided.
func (a Answer) Open() bool { return !a.Empty && a.Witness == nil }

// A Solver decides questions of one dimension. It holds scratch space, so each
// goroutine needs its own. Its answers depend only on the question.
type Solver struct {
	n          int
	search     *search
	relaxation *relaxation
	seed       *rand.PCG
	random     *rand.Rand
}

// NewSolver returns a solver for n variables.
func NewSolver(n int) *Solver {
	seed := new(rand.PCG)
	return &Solver{n, newSearch(n), newRelaxation(n), seed, rand.New(seed)}
}

// Decide looks for a witness near the hint, which may be nil, then tries the
// semidefinite relaxation, and then splits the cone at most the given number of
// times. It is undecided once ctx ends.
func (s *Solver) Decide(ctx context.Context, forms []*Form, hint []float64, splits int) Answer {
	left := maxBranches
	return s.branch(ctx, forms, hint, splits, &left)
}

// decidePlain is Decide for single inequalities.
func (s *Solver) decidePlain(ctx context.Context, forms []*Form, hint []float64, splits int) Answer {
	if ctx.Err() != nil {
		return Answer{}
	}
	s.seed.Seed(1, 2)
	if hint == nil {
		hint = make([]float64, s.n)
		for i := range hint {
			hint[i] = s.random.NormFloat64()
		}
	}
	// A form that is exactly zero holds nowhere or everywhere.
	if slices.ContainsFunc(forms, func(f *Form) bool { return f.strict && f.zero() }) {
		return Answer{Empty: true}
	}
	if slices.ContainsFunc(forms, (*Form).zero) {
		forms = slices.DeleteFunc(slices.Clone(forms), (*Form).zero)
	}
	if x := s.search.from(forms, hint); x != nil || len(forms) == 0 {
		return Answer{Witness: x}
	}
	if kept := essential(forms, s.n); len(kept) < s.n {
		return s.decideOn(ctx, kept, forms, splits)
	}
	if answer := s.nearLastAxis(ctx, forms, splits); !answer.Open() {
		return answer
	}

	// Each open part of the cone is the list of forms found to matter in it.
	open := [][]*Form{lowest(nil, forms, s.search.here.cosines, math.Inf(1), 4)}
	for attempts := 8; len(open) > 0; attempts = 1 {
		part, empty := s.relax(open[0], forms)
		if open = open[1:]; empty {
			continue
		}
		axes, ok := s.principalAxes()
		if !ok {
			return Answer{}
		}
		if x := s.searchAlong(forms, axes, attempts); x != nil {
			return Answer{Witness: x}
		}
		if splits--; splits < 0 || s.n == 1 || ctx.Err() != nil {
			return Answer{}
		}
		for _, cut := range trisect(axes) {
			open = append(open, append(slices.Clip(part), cut))
		}
	}
	return Answer{Empty: true}
}

// relax relaxes the active forms, and adds those of all that the solution
// violates until there are none. Few forms ever become active, so the cost
// hardly grows with their number.
func (s *Solver) relax(active, all []*Form) (grown []*Form, empty bool) {
	values := make([]float64, len(all))
	for !s.relaxation.refute(active, 2) {
		for i, f := range all {
			values[i] = square.Dot(f.mid, s.relaxation.x)
		}
		before := len(active)
		if active = lowest(active, all, values, s.relaxation.t/2, 3); len(active) == before {
			return active, false
		}
	}
	return nil, true
}

// lowest adds to active at most count more forms: those with the lowest values
// under the limit.
func lowest(active, all []*Form, values []float64, limit float64, count int) []*Form {
	var order []int
	for i, v := range values {
		if !(v >= limit) && !slices.Contains(active, all[i]) {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(values[i], values[j]) })
	for _, i := range order[:min(count, len(order))] {
		active = append(active, all[i])
	}
	return active
}

// An axis is an eigenvector of the relaxed solution X, with the square root of
// its eigenvalue.
type axis struct {
	direction []float64
	spread    float64
}

// principalAxes returns the axes of the last relaxed solution, longest first.
func (s *Solver) principalAxes() ([]axis, bool) {
	var eigen mat.EigenSym
	if math.IsNaN(square.Dot(s.relaxation.x, s.relaxation.x)) || !eigen.Factorize(mat.NewSymDense(s.n, s.relaxation.x), true) {
		return nil, false
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	var axes []axis
	for i, value := range slices.Backward(eigen.Values(nil)) {
		axes = append(axes, axis{mat.Col(nil, i, &vectors), math.Sqrt(max(value, 1e-18))})
	}
	return axes, true
}

// searchAlong searches from the longest axis, and then from random states whose
// covariance is the relaxed solution.
func (s *Solver) searchAlong(forms []*Form, axes []axis, attempts int) []float64 {
	x := s.search.from(forms, axes[0].direction)
	start := make([]float64, s.n)
	for ; x == nil && attempts > 0; attempts-- {
		clear(start)
		for _, a := range axes {
			square.AddScaled(start, a.spread*s.random.NormFloat64(), a.direction)
		}
		x = s.search.from(forms, start)
	}
	return x
}

// trisect returns three forms of which every state satisfies at least one, and
// the relaxed solution none.
//
// Of any three numbers, two do not have opposite signs. So for any vectors a, b
// and c, rounded or not, one of (aᵀx)(bᵀx), (bᵀx)(cᵀx) and (cᵀx)(aᵀx) is not
// negative. With the vectors 120° apart in the plane of the two longest axes,
// after scaling those to equal spread, each product has a negative mean under X.
func trisect(axes []axis) [3]*Form {
	var sides [3]ball.Matrix
	for i := range sides {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / 3)
		sides[i] = ball.Zero(len(axes), 1)
		square.AddScaled(sides[i].Mid, sin/axes[0].spread, axes[0].direction)
		square.AddScaled(sides[i].Mid, cos/axes[1].spread, axes[1].direction)
	}
	var cuts [3]*Form
	for i := range cuts {
		cuts[i] = NewForm(sides[i].Mul(sides[(i+1)%3].T()), false)
	}
	return cuts
}

// Polish returns a witness near x, or nil.
func (s *Solver) Polish(forms []*Form, x []float64) []float64 {
	return s.search.from(chosen(forms, x), x)
}

// Refute proves by the relaxation alone that some forms have no common solution.
func (s *Solver) Refute(forms []*Form) bool {
	forms = Plain(forms)
	return len(forms) > 0 && s.relaxation.refute(forms, 0)
}
