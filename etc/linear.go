package etc

import (
	"context"
	"strings"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/format/inputfile"
	"github.com/etcetera-go/etcetera/etc/internal/formula"
	"github.com/etcetera-go/etcetera/etc/petc"
)

// A LinearLoop describes a linear plant with its controller and its trigger,
// and the traffic model that is wanted of it.
type LinearLoop struct {
	job
	recipe recipe[linearParts]
	// linearParts and outcome are what the recipe gives.
	linearParts
	outcome
	budget petc.Budget
	// sampling and rate are what is asked of the loop's stability.
	sampling petc.Sampling
	rate     float64
	// loop and model come from a file, and last while they fit the description.
	loop  *petc.Loop
	model *petc.Model
	// unsampled is the mistake of a file that does not say when to sample, until a call does.
	unsampled error
}

type linearParts struct {
	system  petc.System
	options petc.Options
	// trigger becomes that of the system last, when all its names are known.
	trigger Trigger
	eta     []string // the derivatives of its states
	// reference becomes that of the system with the values of its parameters in place.
	reference []string
}

// Linear starts to describe the plant ẋ = Ax + Bu. It also needs a Gain,
// and a Trigger, TriggerWhen or SampleEvery.
func Linear(A, B mat.Matrix) LinearLoop {
	return LinearLoop{}.withMatrix(A, func(p *linearParts, m mat.Matrix) { p.system.A = m }).
		withMatrix(B, func(p *linearParts, m mat.Matrix) { p.system.B = m })
}

// following returns the loop of another recipe, and forgets what held only for it as it was.
func (l LinearLoop) following(r recipe[linearParts], err error) LinearLoop {
	l.recipe, l.job = r, l.fail(err)
	l.linearParts, l.outcome = r.work((*linearParts).offer, (*linearParts).finish)
	l.loop, l.model, l.blame = nil, nil, nil
	return l
}

// finish gives the system its trigger.
func (p *linearParts) finish(scope *formula.Scope) (err error) {
	p.system.Trigger, err = p.trigger.resolve(scope, formula.SplitNames(p.system.StateNames), strings.Join(p.eta, ", "))
	if err == nil && p.reference != nil {
		var reference []string
		reference, err = inputfile.Substituted(scope, p.reference)
		p.system.Reference = strings.Join(reference, ", ")
	}
	return err
}

// offer lets formulas use the matrices so far.
func (p *linearParts) offer(scope *formula.Scope) {
	s := p.system
	if s.A != nil {
		n, _ := s.A.Dims()
		s.B = dense.Upright(s.B, n)
	}
	offers := map[string]mat.Matrix{"A": s.A, "B": s.B, "C": s.C, "K": s.K, "P": s.Lyapunov}
	if s.Ac != nil {
		offers["Ac"], offers["Bc"], offers["Cc"], offers["Dc"] = s.Ac, s.Bc, s.Cc, s.K
	}
	for name, m := range offers {
		if d, ok := m.(*mat.Dense); ok && dense.Finite(d.RawMatrix().Data...) {
			scope.Offer(name, d)
		}
	}
}

func (l LinearLoop) with(err error, set func(*linearParts)) LinearLoop {
	return l.following(l.recipe.thenSet(set), err)
}

func (l LinearLoop) withMatrix(m mat.Matrix, set func(*linearParts, mat.Matrix)) LinearLoop {
	return l.following(l.recipe.thenMatrix(m, set))
}

// Gain sets the controller u = Kx̂, in which x̂ is the held state. Mind the plus
// sign: a gain designed for u = −Kx must be negated, as in Mat("-lqr(A, B, eye(2), 1)").
func (l LinearLoop) Gain(K mat.Matrix) LinearLoop {
	return l.withMatrix(K, func(p *linearParts, m mat.Matrix) {
		p.system.K, p.system.Ac, p.system.Bc, p.system.Cc = m, nil, nil, nil
	})
}

// States names the states, for triggers, figures and tables.
func (l LinearLoop) States(names ...string) LinearLoop {
	list := strings.Join(names, ", ")
	return l.with(nil, func(p *linearParts) { p.system.StateNames = list })
}

// CheckEvery sets the time h between two checks of the trigger, in seconds. Without it
// the trigger is watched continuously.
func (l LinearLoop) CheckEvery(h float64) LinearLoop {
	return l.with(refuseZero("checking period", h), func(p *linearParts) { p.system.Period = h })
}

// Heartbeat sets the longest time between two samples, a multiple of h in seconds. By
// default it is one that is proved never to act, or else 100 checks, with a warning.
func (l LinearLoop) Heartbeat(seconds float64) LinearLoop {
	return l.with(refuseZero("heartbeat", seconds), func(p *linearParts) { p.system.Heartbeat = seconds })
}

// Trigger sets the condition under which the loop samples.
func (l LinearLoop) Trigger(t Trigger) LinearLoop {
	l.unsampled = nil
	return l.with(t.err, func(p *linearParts) { p.trigger = t })
}

// TriggerWhen is Trigger([When](inequality)).
func (l LinearLoop) TriggerWhen(inequality string) LinearLoop { return l.Trigger(When(inequality)) }

// Lyapunov sets the P of V(x) = xᵀPx. A trigger that needs P solves for it
// otherwise.
func (l LinearLoop) Lyapunov(P mat.Matrix) LinearLoop {
	return l.withMatrix(P, func(p *linearParts, m mat.Matrix) { p.system.Lyapunov = m })
}

// Dissipation sets the Q of dV/dt = −xᵀQx under continuous feedback. By default
// it follows from P, or is the identity if P is not given either.
func (l LinearLoop) Dissipation(Q mat.Matrix) LinearLoop {
	return l.withMatrix(Q, func(p *linearParts, m mat.Matrix) { p.system.Dissipation = m })
}

// Cost sets the weights of the cost, the integral of xᵀQx + uᵀRu. One that is nil is the
// identity, as by default.
func (l LinearLoop) Cost(Q, R mat.Matrix) LinearLoop {
	return l.withMatrix(Q, func(p *linearParts, m mat.Matrix) { p.system.StateCost = m }).
		withMatrix(R, func(p *linearParts, m mat.Matrix) { p.system.InputCost = m })
}

// Options replaces all options of the traffic model.
func (l LinearLoop) Options(o petc.Options) LinearLoop {
	return l.withOption(func(old *petc.Options) { *old = o })
}

func (l LinearLoop) withOption(set func(*petc.Options)) LinearLoop {
	before := l.options
	l.recipe = l.recipe.thenSet(func(p *linearParts) { set(&p.options) })
	if set(&l.options); l.options != before {
		l.model, l.blame = nil, nil
	}
	return l
}

// Depth sets how many deadlines ahead a region tells its states apart. It is 1
// by default.
func (l LinearLoop) Depth(depth int) LinearLoop {
	return l.withOption(func(o *petc.Options) { o.Depth = depth })
}

// Solver sets how hard to try on a loop that is not planar: "auto", "sdr" or "z3".
func (l LinearLoop) Solver(s petc.Solver) LinearLoop {
	return l.withOption(func(o *petc.Options) { o.Solver = s })
}

// NaturalOnly keeps only the edges that sample at a region's deadline.
func (l LinearLoop) NaturalOnly() LinearLoop {
	return l.withOption(func(o *petc.Options) { o.NaturalOnly = true })
}

// EarlyOnly keeps only the edges that sample no later than a region's deadline.
func (l LinearLoop) EarlyOnly() LinearLoop {
	return l.withOption(func(o *petc.Options) { o.EarlyOnly = true })
}

// Budget scales the work that the calls on averages and on stability may spend.
// The default, 1, takes a few seconds at most.
func (l LinearLoop) Budget(multiple float64) LinearLoop {
	l.budget = petc.Budget(multiple)
	return l
}

// WithContext sets the context of the final calls.
func (l LinearLoop) WithContext(ctx context.Context) LinearLoop {
	l.job = l.withContext(ctx)
	return l
}

// Timeout ends a final call after d, with the sound result that it has by then.
func (l LinearLoop) Timeout(d time.Duration) LinearLoop {
	l.job = l.withTimeout(d)
	return l
}

// Dim returns the number of states of the plant.
func (l LinearLoop) Dim() int {
	if l.system.A == nil {
		return 0
	}
	n, _ := l.system.A.Dims()
	return n
}

// String describes the loop, or its first mistake.
func (l LinearLoop) String() string {
	loop, err := l.Loop()
	if err != nil {
		return "invalid linear loop: " + err.Error()
	}
	return loop.String()
}

// Loop checks the description and returns the loop, which knows its matrices,
// its warnings and the deadline of any state.
func (l LinearLoop) Loop() (*petc.Loop, error) {
	switch {
	case l.err != nil:
		return nil, l.err
	case l.unresolved != nil:
		return nil, l.unresolved
	case l.unsampled != nil:
		return nil, l.unsampled
	case l.loop != nil:
		return l.loop, nil
	}
	loop, err := petc.NewLoop(l.system)
	return loop, l.located(err)
}

// Traffic returns the traffic model.
func (l LinearLoop) Traffic() (*petc.Model, error) {
	if l.err == nil && l.model != nil {
		return l.model, nil
	}
	return askLinear(l, linearQuestion{Ask: "traffic", Options: l.options}, func(ctx context.Context, loop *petc.Loop) (*petc.Model, error) {
		return petc.Build(ctx, loop, l.options)
	})
}

// A linearQuestion holds all that a result depends on.
type linearQuestion struct {
	Ask      string
	Loop     *petc.Loop
	Options  petc.Options
	Budget   petc.Budget
	Sampling petc.Sampling
	Rate     float64
}

func askLinear[T any, P document[T]](l LinearLoop, q linearQuestion, answer func(context.Context, *petc.Loop) (P, error)) (P, error) {
	var err error
	if q.Loop, err = l.Loop(); err != nil {
		return nil, err
	}
	return cached(l.job, q, func(ctx context.Context) (P, error) { return answer(ctx, q.Loop) })
}
