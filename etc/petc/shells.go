package petc

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/cone"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
	"github.com/etcetera-go/etcetera/etc/internal/proof/logic"
	"github.com/etcetera-go/etcetera/etc/internal/shell"
)

// A layout has the choices that make the dynamics of a loop whose states have no single deadline.
type layout struct {
	// The dynamics act on the seen coordinates, each divided by 2 to its unit.
	Units []int `json:"units"`
	// A trigger that is watched continuously never fires before Least, and regions tell states
	// apart at the Times.
	Least float64   `json:"least,omitempty"`
	Times []float64 `json:"times,omitempty"`
}

// shells holds those dynamics.
type shells struct {
	*shell.Dynamics
	layout
	frame cone.Frame
}

// in returns the state of the dynamics for a whole state.
func (s *shells) in(x []float64) []float64 {
	z := slices.Clone(x)
	if s.frame.In != nil {
		z = s.frame.In(x)
	}
	for i, unit := range s.Units {
		z[i] = math.Ldexp(z[i], -unit)
	}
	// Far away only the direction matters, and squares must stay within floats.
	_, excess := math.Frexp(floats.Norm(z, math.Inf(1)))
	if s.frame.Affine {
		excess = max(excess-200, 0)
	}
	for i := range s.Units {
		z[i] = math.Ldexp(z[i], -excess)
	}
	return z
}

// shells returns the dynamics with bounds on the deadlines, for a loop that is affine or has no checks.
func (l *Loop) shells(ctx context.Context) (*shells, error) {
	if s := l.known.shells.Load(); s != nil {
		return s, nil
	}
	units := l.seenScale(false)
	if l.affine {
		rough := layout{Units: units}
		if l.period == 0 {
			rough.Times = []float64{l.heartbeat / 16, l.heartbeat / 4, l.heartbeat}
		}
		s, err := l.shellsIn(rough)
		if err != nil {
			return nil, err
		}
		_, shift := math.Frexp(s.Scale() / 2)
		for i := range units {
			units[i] += shift
		}
	}
	s, err := l.shellsIn(l.layoutIn(ctx, units))
	if err == nil && ctx.Err() == nil {
		l.known.shells.Store(s)
	}
	return s, err
}

// Scale returns about the size of state below which the loop's thresholds, disturbances and noise
// outweigh the state itself. It is 0 if it has none, so that only a state's direction matters.
func (l *Loop) Scale() float64 {
	if !l.valid() || !l.affine {
		return 0
	}
	s, err := l.shells(context.Background())
	if err != nil { // no proof takes the loop
		return 1
	}
	return math.Ldexp(1, s.Units[0])
}

func (l *Loop) layoutIn(ctx context.Context, units []int) layout {
	if l.period > 0 {
		return layout{Units: units}
	}
	if l.greatest > 0 {
		return layout{units, l.least, shell.Times(l.least, l.greatest)}
	}
	w := l.watch(units)
	least := w.Least(ctx)
	return layout{units, least, shell.Times(least, min(w.Greatest(ctx, least), l.heartbeat))}
}

// maxUnit bounds the exponents of units.
const maxUnit = 800

func (l *Loop) shellsIn(given layout) (*shells, error) {
	s, units := &shells{layout: given, frame: l.frame(l.affine)}, given.Units
	switch times := append([]float64{given.Least}, given.Times...); {
	case l.unproved != nil:
		return nil, l.unproved
	case len(units) != len(l.seen(false)) || max(slices.Max(units), -slices.Min(units)) > maxUnit ||
		(l.period == 0) != (len(times) > 1) || len(times) > maxChecks || !slices.IsSorted(times) || times[0] < 0 || times[len(times)-1] > l.heartbeat:
		return nil, badinput.Errorf("the saved units and times do not fit the loop")
	case l.period == 0:
		s.Dynamics = l.watch(units).Dynamics(given.Least, given.Times)
	default:
		s.Dynamics = shell.Periodic(l.boundedChecks(units))
	}
	return s, nil
}

// inUnits returns the maps from a state of the shells to a whole state with its constant, and back.
func (l *Loop) inUnits(units []int) (section, seen ball.Matrix) {
	units = append(slices.Clip(units), 0)
	return ball.Exact(l.section(l.affine)).Scale(func(_, j int) int { return units[j] }),
		ball.Exact(l.seenMap(l.affine)).Scale(func(i, _ int) int { return -units[i] })
}

func symmetric(q *mat.Dense) ball.Matrix {
	return ball.Exact(q).Add(ball.Exact(q.T())).Scale(func(_, _ int) int { return -1 })
}

// diagonal returns the matrix whose columns are the radii of a box.
func diagonal(box [][2]float64) ball.Matrix {
	_, radius := centres(box)
	d := ball.Zero(len(box), len(box))
	for i, r := range radius {
		d.Mid[i*len(box)+i] = r
	}
	return d
}

// disturbing returns E with each column times the radius of its disturbance.
func (l *Loop) disturbing() ball.Matrix {
	if l.parts.E == nil {
		return ball.Zero(l.n, 0)
	}
	return ball.Exact(l.parts.E.matrix()).Mul(diagonal(l.parts.Disturbances))
}

// padded returns a matrix with rows of zeros above and below it.
func padded(above int, m ball.Matrix, rows int) ball.Matrix {
	return ball.Zero(above, m.Cols).Stack(m).Stack(ball.Zero(rows-above-m.Rows, m.Cols))
}

// pushes returns, for each check, what the disturbances can have added to the plant's state.
func (l *Loop) pushes() []shell.Shape {
	flows, shapes := []ball.Matrix{ball.Exact(l.a)}, []shell.Shape{shell.Box(l.disturbing())}
	if !l.parts.Discrete {
		flows[0], shapes[0] = flows[0].Exp(l.period), shell.Disturbed(flows[0], l.disturbing(), l.period)
	}
	for k := 2; k <= l.kmax; k++ {
		first, second := k/2-1, k-k/2-1
		flows, shapes = append(flows, flows[first].Mul(flows[second])), append(shapes, shapes[first].Plus(shapes[second].Through(flows[first])))
	}
	return shapes
}

// boundedChecks encloses what the trigger sees at each check, and what a sample then takes.
func (l *Loop) boundedChecks(units []int) []shell.Check {
	r, whole, size := l.machine, l.whole(), l.whole()+1
	runs := make([]ball.Matrix, l.kmax+1)
	runs[0] = r.fresh().Round()
	l.runMachine(l.period, l.kmax, func(k int, run ball.Precise) { runs[k] = run.Round().Widen(cone.RoundingMargin) })
	section, seen := l.inUnits(units)
	// image adds the errors of the sample's measurement to what else is uncertain in a map of it.
	image := func(m ball.Matrix, uncertain shell.Shape) shell.Image {
		return uncertain.Plus(shell.Box(m.Block(0, size, m.Rows, m.Cols-size))).Around(m.Block(0, 0, m.Rows, size).Mul(section))
	}
	rows, plant, noiseAt := l.variables()+1, ball.Identity(l.n), 0
	if l.noises > 0 {
		noiseAt = 2 * whole
	}
	noise, toState := shell.Box(padded(noiseAt, diagonal(l.parts.Noise), rows)), ball.Zero(size, rows)
	put(toState.Dense(), 0, 0, identity(whole))
	toState.Mid[len(toState.Mid)-1] = 1
	toSeen, between := seen.Mul(toState), l.between()
	checks, pushes := make([]shell.Check, l.kmax), l.pushes()
	parallel.Each(l.kmax, func(i int) {
		k, c := i+1, &checks[i]
		signals, uncertain := l.signals(ball.Exact(r.out).Mul(runs[k])), pushes[i].Through(padded(0, plant, rows)).Plus(noise)
		if c.Signals = image(signals, uncertain); !l.ignored(float64(k) * l.period) {
			c.Trigger = new(logic.Map(l.qAt(k), symmetric))
		}
		if k >= l.soonest() {
			c.Next = image(toSeen.Mul(signals), uncertain.Through(toSeen))
		}
		c.Plant = image(between.Mul(runs[i]), pushes[i])
	})
	return checks
}

// between encloses the maps from r at a check to the plant's state at any time up to the next.
func (l *Loop) between() ball.Matrix {
	r := l.machine
	if r.field == nil {
		return ball.Identity(r.size).Block(0, 0, l.n, r.size)
	}
	sweep := ball.Exact(r.field).Sweep(l.period)
	if r.act != nil {
		sweep = sweep.Hull(sweep.Mul(ball.Exact(r.act)).Mul(sweep))
	}
	return sweep.Block(0, 0, l.n, r.size)
}

// watch returns the trigger of a loop with no checks. Its vector is r and then the held state.
func (l *Loop) watch(units []int) *shell.Watch {
	r, whole := l.machine, l.whole()
	size, out := r.size+whole, ball.Exact(r.out).Beside(ball.Zero(whole+l.ones(), whole))
	section, seen := l.inUnits(units)
	signals := out.Block(0, 0, whole, size).Stack(padded(r.size, ball.Identity(whole), size).T()).Stack(out.Block(whole, 0, l.ones(), size))
	form := func(q *mat.Dense) ball.Matrix { return symmetric(q).Congruent(signals) }
	w := &shell.Watch{
		Field: padded(0, ball.Exact(r.field).Beside(ball.Zero(r.size, whole)), size), Input: padded(0, l.disturbing(), size),
		Fresh: r.fresh().Round().Mul(section).Stack(section.Block(0, 0, whole, section.Cols)), Next: seen.Mul(out), Plant: out.Block(0, 0, l.n, size),
		Trigger: logic.Map(l.q[0], form), Affine: l.affine, Dwell: min(l.parts.Dwell, l.heartbeat), Heartbeat: l.heartbeat,
	}
	if l.memory != nil {
		w.Memory = &shell.Memory{Decay: l.decay, Form: form(formOf(l.memory, signals.Rows))}
	}
	return w
}

// norm returns a form of the states of some shells, whose trace is their number, and a rate for
// each check or second at which it seems to fall far from the origin.
func (l *Loop) norm(ctx context.Context, s *shells, early bool) (p []float64, rate float64, _ error) {
	n, end := len(s.Units), 0.0
	if l.period == 0 {
		end = s.Times[len(s.Times)-1]
	}
	far, err := l.far(0, end)
	if err == nil {
		p, rate, err = cone.CommonForm(ctx, far, cone.Sampling{Early: early})
	}
	if err != nil || p == nil || !positiveDefinite(mat.NewDense(n, n, p)) {
		return identity(n).RawMatrix().Data, 0, parallel.Interrupted(ctx)
	}
	if l.period == 0 {
		rate *= float64(far.Flows()) / end
	}
	var form mat.Dense
	scale := l.seenScale(false)
	form.Apply(func(i, j int, v float64) float64 { return math.Ldexp(v, s.Units[i]-scale[i]+s.Units[j]-scale[j]) }, symmetricPart(mat.NewDense(n, n, p)))
	return scaled(float64(n)/mat.Trace(&form), &form).RawMatrix().Data, rate, nil
}
