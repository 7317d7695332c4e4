package flow

import (
	"math"

	"github.com/etcetera-go/etcetera/etc/internal/proof/expr"
	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
	"github.com/etcetera-go/etcetera/etc/internal/proof/paving"
	"github.com/etcetera-go/etcetera/etc/internal/proof/taylor"
)

// TimeDegree is the degree in time of a pipe's polynomials. Horizons are short,
// so a higher one costs more than the longer steps save.
const TimeDegree = 4

// A Pipe encloses the runs from a piece of held states, one step of time after
// another. It is not safe for concurrent use.
//
// On the current step, at the time t = start + h·u, every run from the held state
// p(s) satisfies
//
//	|yᵢ(t) − Yᵢ(s, u)| ≤ ρᵢ(u),
//
// where Y is a polynomial and ρ a [drift]. Y is only a guess, and nothing depends
// on how good it is: [Pipe.Step] proves ρ from how far Y is from solving the
// equation. In the radial form the same holds for η = y/r.
type Pipe struct {
	system    *System
	space     *taylor.Space
	tolerance float64
	forms     [2]machines // plain and radial
	*machines             // those of the current piece
	jacobian  *expr.Machine[interval.Interval]

	scale interval.Interval // r in the radial form, and otherwise 1
	piece paving.Piece
	hull  paving.Box // of the held states that lie in the box
	held  paving.Box // of p, or of v in the radial form

	y, rate []taylor.Model // Y, and its derivative in t
	spare   []taylor.Model
	drifts  []drift
	speed   paving.Box // holds y′ on all steps so far

	start, h, horizon float64
	quantum           float64 // divides start and h, so that their sums are exact
	stride            float64 // the length to try for the next step
	steps             int
	scratch           scratch

	// Work counts the attempts at a step, as a measure of effort that is the same on
	// every machine and under any load.
	Work int
	// Halt, once it is closed, makes every step fail, as if the runs were lost.
	Halt <-chan struct{}
}

// Halted reports whether Halt is closed.
func (p *Pipe) Halted() bool { return isClosed(p.Halt) }

func isClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}

type machines struct {
	field, trigger *expr.Machine[taylor.Model]
	gradient       *expr.Machine[interval.Interval]
}

// scratch is storage that lives within one call.
type scratch struct {
	unavoidable []float64 // the defect at the start of the step
	allowed     []float64 // the further defect to aim for
	harmless    float64   // an error of a whole step that is too small to mind, as at a kink
	forcing     []float64 // the defect δ
	tube, reach []float64 // Z, and the largest ρ so far
	next        []drift
	speed       paving.Box
	image       paving.Image
}

// NewPipe returns a pipe whose steps aim at the given relative error.
func (s *System) NewPipe(space *taylor.Space, tolerance float64) *Pipe {
	n, space := s.States, space.Clone()
	box := func() paving.Box { return make(paving.Box, n) }
	floats := func() []float64 { return make([]float64, n) }
	p := &Pipe{
		system: s, space: space, tolerance: tolerance, jacobian: s.jacobian.Intervals(),
		y: space.Models(n), rate: space.Models(n), spare: space.Models(paving.Spare),
		drifts: make([]drift, n), held: box(), speed: box(),
		scratch: scratch{floats(), floats(), 0, floats(), floats(), floats(), make([]drift, n), box(), paving.Image{States: box(), Moved: box(), After: box()}},
	}
	for i, f := range []*form{&s.plain, s.radial} {
		if f != nil {
			p.forms[i] = machines{f.field.Models(space), f.trigger.Models(space), f.gradient.Intervals()}
		}
	}
	// At each instant a disturbance is somewhere in its box, whatever it was before.
	for i, d := range s.disturbances {
		p.jacobian.In[s.Disturbance(i)] = d
		for _, m := range p.forms {
			if m.field != nil {
				m.field.In[s.Disturbance(i)].SetInterval(d)
			}
		}
	}
	return p
}

// Start begins the runs from a piece, to be followed up to a positive horizon.
// The first step tries to last for stride.
func (p *Pipe) Start(piece paving.Piece, horizon, stride float64) {
	s := p.system
	radial := piece.Chart == paving.Polar || piece.Chart == paving.Pyramid && piece.Radius().Lo == 0
	if p.machines, p.scale = &p.forms[0], interval.Point(1); radial {
		p.machines, p.scale = &p.forms[1], piece.Radius()
	}
	r, held := &p.field.In[s.radius()], p.field.In[:s.States]
	piece.Models(r, held, p.spare)
	p.piece, p.hull = piece, piece.Hull()
	for i := range held {
		if piece.Chart != paving.Cartesian && !radial {
			p.spare[0].Mul(r, &held[i])
			held[i].Set(&p.spare[0])
		}
		p.trigger.In[i].Set(&held[i])
		p.held[i] = held[i].Bound()
		p.gradient.In[i], p.jacobian.In[i] = p.held[i], p.held[i].Mul(p.scale)
		p.hull[i] = p.hull[i].Narrow(s.states[i])
		p.y[i].SetInterval(interval.Point(0))
		p.drifts[i] = drift{}
	}
	p.trigger.In[s.radius()].Set(r)
	p.gradient.In[s.radius()] = p.scale
	p.field.Hold()
	p.trigger.Hold()
	p.jacobian.Hold()
	p.gradient.Hold()
	_, exponent := math.Frexp(horizon)
	p.start, p.h, p.steps, p.horizon, p.stride, p.quantum = 0, 0, 0, horizon, stride, math.Ldexp(1, exponent-51)
}

// End returns the time up to which the runs are enclosed.
func (p *Pipe) End() float64 { return p.start + p.h }

// time encloses the time at u on the current step.
func (p *Pipe) time(u float64) interval.Interval {
	return interval.Point(u).Scale(p.h).Add(interval.Point(p.start))
}

// Span returns a range of u that holds the part of the current step between two
// times, and false if there is no such part.
func (p *Pipe) Span(from, to float64) (u0, u1 float64, ok bool) {
	u := interval.Interval{Lo: from, Hi: to}.Sub(interval.Point(p.start)).Div(interval.Point(p.h))
	u0, u1 = 0, 1
	if u.Lo > 0 {
		u0 = min(u.Lo, 1)
	}
	if u.Hi < 1 {
		u1 = max(u.Hi, 0)
	}
	return u0, u1, from <= p.End() && to >= p.start
}

// Image encloses the states, from held states in the box, for u from u0 to u1. It
// stays valid until the next call. It also reports whether time, rather than the
// size of the piece, accounts for much of its width.
func (p *Pipe) Image(u0, u1 float64) (image paving.Image, long bool) {
	image = p.scratch.image
	image.From, image.Before = p.piece, p.held
	times := p.time(u0).Hull(p.time(u1))
	y, x := &p.spare[0], &p.spare[1]
	var motion, spread float64
	for i := range p.y {
		y.Restrict(&p.y[i], u0, u1)
		y.Shift(interval.Around(0, p.drifts[i].over(u0, u1)))
		x.Add(&p.field.In[i], y)
		// The mean value theorem keeps the sign of y from time 0 on, which rounding
		// in the polynomial loses. That proves that states on a face move inwards.
		moved := y.Range.Narrow(p.speed[i].Mul(times))
		v := x.Bound().Narrow(p.held[i].Add(moved))
		state := v.Mul(p.scale).Narrow(p.hull[i].Add(moved.Mul(p.scale)))
		if v.Hi < 0 { // the radius is positive
			state.Hi = min(state.Hi, -math.SmallestNonzeroFloat64)
		}
		image.Moved[i], image.After[i], image.States[i] = moved, v, state
		unit := p.system.states[i].Width()
		motion, spread = motion+x.Size(1)/unit, spread+(x.Variation()+x.Radius/8)/unit
	}
	return image, motion > spread
}

// ImageFrom is [Pipe.Image] for those held states of the piece that also lie in a
// box. They have moved by no more than all of the piece has.
func (p *Pipe) ImageFrom(held paving.Box, u0, u1 float64) (image paving.Image, long bool) {
	image, long = p.Image(u0, u1)
	for i, side := range held {
		image.States[i] = image.States[i].Narrow(side.Add(image.Moved[i].Mul(p.scale)))
	}
	return image, long
}
