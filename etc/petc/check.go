package petc

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/notebook/interrupt"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// A Replay is what a passed [Model.Check] has tested.
type Replay struct {
	// Witnesses counts the regions and edges whose witness replayed.
	Witnesses int
	// Steps counts the random steps that followed an edge.
	Steps int
	// Skipped counts the random states that were too close to a boundary to judge.
	Skipped int
}

// String summarises the check.
func (r Replay) String() string {
	return fmt.Sprintf("check passed: %s witnesses replayed, %s followed an edge, %d too close to a boundary to judge",
		wording.Grouped(fmt.Sprint(r.Witnesses)), wording.Count(r.Steps, "random step"), r.Skipped)
}

// Check tests the model against a plain floating-point simulation that shares
// none of the construction's mathematics. It replays every witness, and then
// takes about the given number of steps in random runs, with random sampling
// times, and disturbances and noise that switch between their extremes. Each must lie within
// [Model.Bounds] and follow an edge. The error names the first state that contradicts the model.
func (m *Model) Check(ctx context.Context, steps int, seed uint64) (Replay, error) {
	var r Replay
	if !m.valid() {
		return r, errNoModel
	}
	if steps < 0 {
		return r, badinput.Errorf("the number of steps must not be negative, but is %d", steps)
	}
	ctx, stop := interrupt.Watch(ctx)
	defer stop()
	ended := func() error { return cmp.Or(parallel.Interrupted(ctx), ctx.Err()) }
	s, err := m.newReplayer(ctx, rand.New(rand.NewPCG(seed, 0)))
	if err != nil {
		return r, err
	}
	for _, region := range m.regions {
		if err := ended(); err != nil {
			return r, err
		}
		if region.Witness != nil {
			if r.Witnesses++; !s.replays(region.Witness, region.Word, 0, nil) {
				return r, fmt.Errorf("the witness %v does not lie in the region %v", region.Witness, region)
			}
		}
	}
	for _, e := range m.edges {
		if e.Witness == nil {
			continue
		}
		if err := ended(); err != nil {
			return r, err
		}
		from, to := m.regions[e.From], m.regions[e.To]
		if r.Witnesses++; !s.replays(e.Witness, from.Word, e.After, to.Word) {
			return r, fmt.Errorf("the witness %v does not go from the region %v to %v in %d checks", e.Witness, from, to, e.After)
		}
	}
	for r.Steps+r.Skipped < steps && ctx.Err() == nil {
		if err := s.run(&r); err != nil {
			return r, err
		}
	}
	return r, ended()
}

// A replayer is a simulator with a model to test.
type replayer interface {
	// replays reports whether a witness follows a word, and another after some checks unless that is nil.
	replays(witness []float64, from []int, after int, to []int) bool
	// run follows one random run of checkedSteps, and counts them.
	run(*Replay) error
}

// checkedSteps keeps a run short. Long ones would all end near the same orbits.
const checkedSteps = 6

func (m *Model) newReplayer(ctx context.Context, random *rand.Rand) (replayer, error) {
	if !m.loop.plain() {
		return m.newTrial(ctx, random)
	}
	allowed := m.loop.newActions(m.options, m.cones)
	return plainTrial{m, newSimulator(m.loop, max(allowed.last, m.loop.kmax)), allowed, random}, nil
}

// A plainTrial is the quicker replayer, for a loop of the paper's kind.
type plainTrial struct {
	model   *Model
	s       *simulator
	allowed actions
	random  *rand.Rand
}

func (t plainTrial) replays(witness []float64, from []int, after int, to []int) bool {
	x := t.s.scaled(witness)
	return t.s.follows(x, from) && (to == nil || t.s.follows(t.s.after(x, after), to))
}

func (t plainTrial) run(r *Replay) error {
	m, s, allowed, random := t.model, t.s, t.allowed, t.random
	x := make([]float64, m.Dim())
	for i := range x {
		x[i] = random.NormFloat64()
	}
	depth := m.Depth()
	from, after := -1, 0
	for range checkedSteps {
		word := s.word(x, depth)
		if word == nil {
			r.Skipped++
			return nil
		}
		to := slices.IndexFunc(m.regions, func(r Region) bool { return slices.Equal(r.Word, word[:len(r.Word)]) })
		switch {
		case to < 0:
			return fmt.Errorf("the state %v has the deadlines %v, which no region has", s.unscaled(x), word)
		case from >= 0 && !slices.Contains(m.Successors(from, after), to):
			return fmt.Errorf("a run reached %v in the region %v, %d checks after the region %v, but the model has no such edge",
				s.unscaled(x), m.regions[to], after, m.regions[from])
		case from >= 0:
			r.Steps++
		}
		times := allowed.of(word[0])
		if len(times) == 0 {
			r.Skipped++
			return nil
		}
		from, after = to, times[random.IntN(len(times))]
		x = s.after(x, after)
	}
	return nil
}

// A simulator steps a loop with gonum's matrix exponential, and evaluates the
// trigger on the current and the held state. It borrows only the loop's units,
// without which that exponential is inaccurate on a badly scaled loop.
type simulator struct {
	units []float64
	kmax  int
	flows []*mat.Dense // M(k) at index k−1
	q     []*mat.Dense
	both  []float64 // scratch for [x; x̂]
}

// closeCall is the size of the trigger's value, relative to its terms, below
// which floating point cannot be trusted with its sign.
const closeCall = 1e-10

func newSimulator(l *Loop, checks int) *simulator {
	n := l.Dim()
	s := &simulator{kmax: l.kmax, both: make([]float64, 2*n)}
	for _, e := range l.scale {
		s.units = append(s.units, math.Ldexp(1, e))
	}
	var bk mat.Dense
	bk.Mul(l.b, l.k)
	field := blocks(l.a, &bk, mat.NewDense(n, n, nil), mat.NewDense(n, n, nil))
	field.Apply(func(i, j int, v float64) float64 { return v * s.units[j%n] / s.units[i%n] }, field)
	for k := 1; k <= checks; k++ {
		var hold, flow mat.Dense
		hold.Exp(scaled(float64(k)*l.period, field))
		flow.Add(hold.Slice(0, n, 0, n), hold.Slice(0, n, n, 2*n))
		s.flows = append(s.flows, &flow)
	}
	for _, q := range l.q {
		var inUnits mat.Dense
		inUnits.Apply(func(i, j int, v float64) float64 { return v * s.units[i%n] * s.units[j%n] }, q.Leaf)
		s.q = append(s.q, &inUnits)
	}
	return s
}

func (s *simulator) scaled(x []float64) []float64 {
	return s.normal(floats.DivTo(make([]float64, len(x)), x, s.units))
}

func (s *simulator) unscaled(x []float64) []float64 {
	return floats.MulTo(make([]float64, len(x)), x, s.units)
}

func (*simulator) normal(x []float64) []float64 {
	if length := floats.Norm(x, 2); length > 0 {
		floats.Scale(1/length, x)
	}
	return x
}

func (s *simulator) advance(dst, x []float64, k int) []float64 {
	for i := range x {
		dst[i] = floats.Dot(s.flows[k-1].RawRowView(i), x)
	}
	return dst
}

func (s *simulator) after(x []float64, k int) []float64 {
	return s.normal(s.advance(make([]float64, len(x)), x, k))
}

// trigger returns the sign of the trigger's value k checks after a sample of x,
// or 0 for a close call. Terms that are all zero do not fire.
func (s *simulator) trigger(x []float64, k int) int {
	s.advance(s.both, x, k)
	copy(s.both[len(x):], x)
	q := s.q[min(k, len(s.q))-1]
	var value, size float64
	for i, left := range s.both {
		for j, entry := range q.RawRowView(i) {
			term := left * entry * s.both[j]
			value, size = value+term, size+math.Abs(term)
		}
	}
	switch {
	case value > closeCall*size:
		return 1
	case value <= -closeCall*size:
		return -1
	}
	return 0
}

// follows reports whether x is nonzero and no check clearly contradicts the word.
func (s *simulator) follows(x []float64, word []int) bool {
	if !(floats.Norm(x, 2) > 0) {
		return false
	}
	for _, deadline := range word {
		for k := 1; k <= min(deadline, s.kmax-1); k++ {
			if sign := s.trigger(x, k); k < deadline && sign > 0 || k == deadline && sign < 0 {
				return false
			}
		}
		x = s.after(x, deadline)
	}
	return true
}

// word returns the next deadlines of x, or nil at the origin or for a close call.
func (s *simulator) word(x []float64, depth int) []int {
	if !(floats.Norm(x, 2) > 0) {
		return nil
	}
	var word []int
	for range depth {
		k := 1
		for ; k < s.kmax; k++ {
			sign := s.trigger(x, k)
			if sign == 0 {
				return nil
			}
			if sign > 0 {
				break
			}
		}
		word, x = append(word, k), s.after(x, k)
	}
	return word
}
