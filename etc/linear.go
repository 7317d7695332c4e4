package etc

import (
	"context"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/petc"
)

// A LinearLoop describes a linear plant whose trigger is checked periodically,
// and the traffic model that is wanted of it.
type LinearLoop struct {
	job
	system  petc.System
	options petc.Options
	budget  petc.Budget
	// sampling and rate are what is asked of the loop's stability.
	sampling petc.Sampling
	rate     float64
	// loop and model come from a file, and last while they fit the description.
	loop  *petc.Loop
	model *petc.Model
	// unsampled is the mistake of a file that does not say when to sample, until a call does.
	unsampled error
}

// Linear starts to describe the plant ẋ = Ax + Bu. It also needs a Gain,
// and either CheckEvery, a Heartbeat and a Trigger, or SampleEvery.
func Linear(A, B mat.Matrix) LinearLoop {
	var l LinearLoop
	l.setMatrix(&l.system.A, A)
	l.setMatrix(&l.system.B, B)
	return l
}

// changed forgets what held only for the loop as it was.
func (l *LinearLoop) changed(err error) {
	l.job = l.fail(err)
	l.loop, l.model, l.blame = nil, nil, nil
}

func (l *LinearLoop) setMatrix(field *mat.Matrix, m mat.Matrix) {
	var err error
	*field, err = takeMatrix(m)
	l.changed(err)
}

// Gain sets the controller u = Kx̂, in which x̂ is the held state. Mind the plus
// sign: a gain designed for u = −Kx must be negated.
func (l LinearLoop) Gain(K mat.Matrix) LinearLoop {
	l.setMatrix(&l.system.K, K)
	return l
}

// CheckEvery sets the time h between two checks of the trigger, in seconds.
func (l LinearLoop) CheckEvery(h float64) LinearLoop {
	l.system.Period, l.unsampled = h, nil
	l.changed(nil)
	return l
}

// Heartbeat sets the longest time between two samples, a multiple of h in seconds.
func (l LinearLoop) Heartbeat(seconds float64) LinearLoop {
	l.system.Heartbeat, l.unsampled = seconds, nil
	l.changed(nil)
	return l
}

// Trigger sets the condition under which the loop samples.
func (l LinearLoop) Trigger(t Trigger) LinearLoop {
	l.system.Trigger, l.unsampled = t.rule, nil
	l.changed(t.err)
	return l
}

// Lyapunov sets the P of V(x) = xᵀPx. A trigger that needs P solves for it
// otherwise.
func (l LinearLoop) Lyapunov(P mat.Matrix) LinearLoop {
	l.setMatrix(&l.system.Lyapunov, P)
	return l
}

// Dissipation sets the Q of dV/dt = −xᵀQx under continuous feedback. By default
// it follows from P, or is the identity if P is not given either.
func (l LinearLoop) Dissipation(Q mat.Matrix) LinearLoop {
	l.setMatrix(&l.system.Dissipation, Q)
	return l
}

// Cost sets the weights of the cost, the integral of xᵀQx + uᵀRu. One that is nil is the
// identity, as by default.
func (l LinearLoop) Cost(Q, R mat.Matrix) LinearLoop {
	l.setMatrix(&l.system.StateCost, Q)
	l.setMatrix(&l.system.InputCost, R)
	return l
}

// Options replaces all options of the traffic model.
func (l LinearLoop) Options(o petc.Options) LinearLoop {
	if o != l.options {
		l.options, l.model, l.blame = o, nil, nil
	}
	return l
}

func (l LinearLoop) withOption(set func(*petc.Options)) LinearLoop {
	o := l.options
	set(&o)
	return l.Options(o)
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

// Dim returns the number of states.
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
