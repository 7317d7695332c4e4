package quadratic

import (
	"math"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/proof/square"
)

// A search looks for a witness near a given state, by the Levenberg–Marquardt
// method on the unit sphere. It measures each form by the cosine between x and
// Fx, which is about the angle from x to the form's boundary however the form is
// scaled, and pushes every cosine up to a goal that it lowers when stuck.
type search struct {
	n           int
	here, trial probe
	normal      []float64
	move        []float64
}

// A probe is a state with each form's cosine there, and its gradient.
type probe struct {
	x, cosines, gradients []float64
}

const (
	// firstGoal and lastGoal bound the margins that a search aims for. Below
	// lastGoal, a witness would not clear the rounding of the forms.
	firstGoal, lastGoal = 1e-3, 1e-13
	// maxSearchSteps is well above the dozen steps of a search that succeeds.
	maxSearchSteps = 60
)

func newSearch(n int) *search {
	return &search{n: n, here: probe{x: make([]float64, n)}, trial: probe{x: make([]float64, n)},
		normal: make([]float64, n*n), move: make([]float64, n)}
}

func (p *probe) measure(forms []*Form) {
	n := len(p.x)
	square.Normalize(p.x)
	p.cosines, p.gradients = square.Resize(p.cosines, len(forms)), square.Resize(p.gradients, len(forms)*n)
	for k, f := range forms {
		g := p.gradients[k*n : k*n+n]
		for i := range g {
			g[i] = square.Dot(f.mid[i*n:], p.x)
		}
		if length := math.Sqrt(square.Dot(g, g)); length > 0 {
			value := square.Dot(g, p.x)
			p.cosines[k] = value / length
			for i := range g {
				g[i] = 2 * (g[i] - value*p.x[i]) / length
			}
		}
	}
}

// shortfall returns the sum of squares by which the cosines miss the goal.
func (p *probe) shortfall(goal float64) float64 {
	var sum float64
	for _, c := range p.cosines {
		if !(c >= goal) {
			sum += (goal - c) * (goal - c)
		}
	}
	return sum
}

// from returns a witness, or nil. Either way s.here is the best state it met.
func (s *search) from(forms []*Form, start []float64) []float64 {
	copy(s.here.x, start)
	s.here.measure(forms)
	goal, damping := firstGoal, 1e-3
	for range maxSearchSteps {
		cost := s.here.shortfall(goal)
		if cost < goal*goal/2 {
			break
		}
		next := cost
		if s.step(forms, goal, damping) {
			next = s.trial.shortfall(goal)
		}
		stuck := next > 0.97*cost
		if next < cost {
			s.here, s.trial = s.trial, s.here
			stuck = stuck && damping < 1e-5 || next > 0.999*cost
			damping = max(damping/30, 1e-14)
		} else {
			damping *= 30
			stuck = damping > 30
		}
		if stuck {
			// A set thinner than the goal misses it by about the goal itself.
			if slices.Min(s.here.cosines) > 0 || cost > 100*goal*goal || goal < lastGoal {
				break
			}
			goal, damping = goal/30, 1e-6
		}
	}
	if Holds(forms, s.here.x) {
		return slices.Clone(s.here.x)
	}
	return nil
}

// step sets s.trial to one damped Gauss–Newton step from s.here.
func (s *search) step(forms []*Form, goal, damping float64) bool {
	n := s.n
	square.SetDiagonal(s.normal, n, damping)
	clear(s.move)
	for k, c := range s.here.cosines {
		if c < goal {
			g := s.here.gradients[k*n : k*n+n]
			square.AddScaled(s.move, goal-c, g)
			for i, gi := range g {
				square.AddScaled(s.normal[i*n:i*n+i+1], gi, g)
			}
		}
	}
	if !square.Cholesky(s.normal, n) {
		return false
	}
	square.Solve(s.normal, s.move)
	copy(s.trial.x, s.here.x)
	square.AddScaled(s.trial.x, 1, s.move)
	s.trial.measure(forms)
	return true
}
