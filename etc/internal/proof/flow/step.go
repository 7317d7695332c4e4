package flow

import (
	"math"

	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
	"github.com/etcetera-go/etcetera/etc/internal/proof/paving"
)

const (
	// maxSteps ends a run that is too stiff, or too long, for explicit steps.
	maxSteps = 5000
	// maxHalvings is how often a step is halved before the runs count as lost.
	maxHalvings = 24
	// fussyHalvings is how often it is halved merely for a smaller error.
	fussyHalvings = 8
	// shortestStep, in quanta, is about 10⁻¹² of the horizon.
	shortestStep = 1 << 11
	// stillness is a speed that is no more than the rounding at an equilibrium.
	stillness = 0x1p-250
)

// Step extends the enclosure past [Pipe.End], which must be before the horizon.
// If it returns false the runs are lost from there on: they may escape to
// infinity, leave the domain of F, or only be too far apart.
func (p *Pipe) Step() bool {
	p.advance()
	if p.steps++; p.steps > maxSteps || p.Halted() {
		return false
	}
	h := p.guess()
	for halvings := 0; halvings <= maxHalvings; halvings++ {
		p.Work++
		precise, shortest := p.measureDefect(h), h <= shortestStep*p.quantum
		if (precise || shortest || halvings >= fussyHalvings) && p.proveDrift(h) {
			p.h, p.stride = h, 2*h
			return true
		}
		if shortest || p.Halted() {
			break
		}
		h = p.resize(h, h/2)
	}
	return false
}

// advance makes the end of the last step the start of the next. The rounding of
// Y there moves into ρ.
func (p *Pipe) advance() {
	p.start, p.h = p.End(), 0
	for i := range p.y {
		end := &p.spare[0]
		end.Restrict(&p.y[i], 1, 1)
		p.drifts[i] = drift{initial: interval.AddUp(p.drifts[i].at(1), end.Radius)}
		p.y[i].Set(end)
	}
}

// guess sets Y to the Taylor series of the motion in time, by Picard iteration,
// and returns a step on which its last term is small.
func (p *Pipe) guess() float64 {
	var h, trial float64
	for degree := 1; degree <= TimeDegree; degree++ {
		p.space.Keep(degree - 1) // higher terms of F are not right yet
		p.evaluate()
		if degree == 1 {
			p.allow()
			h = p.longestStep()
			trial = h / 256 // so short that the iterates stay where F is defined
		}
		for i := range p.y {
			p.y[i].Integrate(p.field.Out(i), trial, degree)
		}
	}
	p.space.Keep(TimeDegree)
	first, last := stillness*trial, 0.0
	for i := range p.y {
		first, last = max(first, p.y[i].Size(1)), max(last, p.y[i].Size(TimeDegree))
	}
	if longest := trial * math.Pow(4*p.tolerance*first/last, 1.0/(TimeDegree-1)); longest < h {
		h = max(longest, h*0x1p-20)
	}
	return p.resize(trial, h)
}

// longestStep keeps a step within the horizon, and at the present speed within the
// size of the box or of the displacement.
func (p *Pipe) longestStep() float64 {
	h := min(p.stride, p.horizon-p.start)
	for i, side := range p.system.states {
		size := max(side.Width(), p.y[i].Size(0))
		if p.piece.Chart == paving.Polar { // where directions have the length 1
			size = max(1, p.y[i].Size(0))
		}
		if speed := p.field.Out(i).Size(0); speed*h > size {
			h = size / speed
		}
	}
	return max(h, p.quantum)
}

// resize changes the step that u stands for, rounded up to whole quanta.
func (p *Pipe) resize(from, to float64) float64 {
	to = math.Ceil(to/p.quantum) * p.quantum
	for i := range p.y {
		p.y[i].Stretch(to / from)
	}
	return to
}

// evaluate encloses F(p, Y, d) for all disturbances d.
func (p *Pipe) evaluate() {
	for i := range p.y {
		p.y[i].Exact()
		p.field.In[p.system.Moved(i)].Set(&p.y[i])
	}
	p.field.Rerun()
}

// allow chooses the defect to aim for, from F at the start of the step. The part
// that the disturbance and the size of the piece cause there no shorter step removes.
func (p *Pipe) allow() {
	speed, variation, drifted := stillness, 0.0, 0.0
	for i := range p.y {
		f := p.field.Out(i)
		speed, variation = max(speed, f.Size(0)+f.Radius), max(variation, f.Variation())
		if p.start > 0 {
			speed, drifted = max(speed, p.y[i].Size(0)/p.start), max(drifted, p.drifts[i].initial/p.start)
		}
	}
	p.scratch.harmless = p.tolerance * speed * p.start / 16
	for i := range p.y {
		p.scratch.allowed[i] = p.tolerance*speed + variation/64 + drifted/16
		p.scratch.unavoidable[i] = p.field.Out(i).Radius
	}
}

// measureDefect bounds |F(p, Y, d) − Y′| on the step, for all d, and stores that
// as the forcing. It reports whether it is as small as was aimed for.
func (p *Pipe) measureDefect(h float64) bool {
	least := p.leastRadius()
	p.evaluate()
	precise := true
	for i := range p.y {
		p.rate[i].Rate(&p.y[i], h)
		p.scratch.forcing[i] = p.defectOf(i)
		precise = precise && p.scratch.forcing[i] <= 1.15*least[i]+p.scratch.allowed[i]+p.scratch.harmless/h
	}
	return precise
}

// leastRadius estimates the part of the defect that is there all through the
// step. The defect has one bound for the step, so a step must be short where the
// effect of a disturbance changes.
func (p *Pipe) leastRadius() []float64 {
	least := p.scratch.reach
	if copy(least, p.scratch.unavoidable); !p.system.Disturbed() {
		return least
	}
	for _, u := range []float64{0.5, 1} {
		for i := range p.y {
			p.y[i].Exact()
			p.field.In[p.system.Moved(i)].Restrict(&p.y[i], u, u)
		}
		p.field.Rerun()
		for i := range least {
			least[i] = min(least[i], p.field.Out(i).Radius)
		}
	}
	return least
}

func (p *Pipe) defectOf(i int) float64 {
	defect := &p.spare[0]
	defect.Sub(p.field.Out(i), &p.rate[i])
	return defect.Bound().Mag()
}
