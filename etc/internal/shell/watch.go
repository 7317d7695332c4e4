package shell

import (
	"context"
	"maps"
	"math"
	"slices"
	"sort"

	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
	"github.com/etcetera-go/etcetera/etc/internal/proof/logic"
	"github.com/etcetera-go/etcetera/etc/internal/proof/quadratic"
)

// A Watch is a trigger that is watched all the time. From a sample of z, a vector r starts at
// Fresh·z and follows ṙ = Field·r + Input·d, with the entries of d between −1 and 1.
type Watch struct {
	Field, Fresh, Input ball.Matrix
	// Next and Plant read the sampled state and that of the plant from r.
	Next, Plant ball.Matrix
	// Trigger has symmetric forms of r.
	Trigger logic.Tree[ball.Matrix]
	Memory  *Memory
	Affine  bool
	// The trigger is ignored until Dwell. Both are in seconds.
	Dwell, Heartbeat float64
}

// A Memory is a state η with η̇ = −Decay·η + rᵀ·Form·r. The trigger, which is one form, also has
// the term −η. The caller knows that η is never negative at a sample, so the trigger fires no
// sooner than it would from η = 0.
type Memory struct {
	Decay float64
	Form  ball.Matrix
}

// generator returns the field, or with a memory Van Loan's matrix: its exponential [∗ G; 0 E]
// has the flow E, and the form EᵀG of η.
func (w *Watch) generator() ball.Matrix {
	if w.Memory == nil {
		return w.Field
	}
	n := w.Field.Rows
	return w.Field.T().Add(ball.Identity(n).Times(w.Memory.Decay)).Neg().Beside(w.Memory.Form).Stack(ball.Zero(n, n).Beside(w.Field))
}

// split returns, from an exponential of the generator, the map from z to r and the form of η in z.
func (w *Watch) split(exp ball.Matrix) (flow, memory ball.Matrix) {
	n := w.Field.Rows
	if w.Memory == nil {
		return exp.Mul(w.Fresh), ball.Zero(w.Fresh.Cols, w.Fresh.Cols)
	}
	flow = exp.Block(n, n, n, n).Mul(w.Fresh)
	return flow, flow.T().Mul(exp.Block(0, n, n, n).Mul(w.Fresh))
}

// A moment is a time with the generator's exponential, and with r.
type moment struct {
	t      float64
	exp    ball.Matrix
	pushed Shape
	r      Image
	memory ball.Matrix
}

func (w *Watch) at(t float64) moment {
	m := moment{t: t, exp: w.generator().Exp(t), pushed: Disturbed(w.Field, w.Input, t)}
	m.r.Map, m.memory = w.split(m.exp)
	m.r = m.pushed.Around(m.r.Map)
	return m
}

func (m moment) read(q ball.Matrix) Reading {
	r := m.r.read(q)
	r.N = r.N.Sub(m.memory)
	return r
}

func (w *Watch) alarm(m moment) Alarm { return logic.Map(w.Trigger, m.read) }

// during returns the map from z to r, and the form of η, at all times between two moments.
func (w *Watch) during(from, to moment) (flow, memory ball.Matrix) {
	return w.split(from.exp.Mul(w.generator().Sweep(ball.Up(to.t - from.t))))
}

// span returns the step between two moments.
//
// Whatever has been pushed by some time could also be by the end. With that fixed, a form
// exceeds the larger of its values at the ends by at most an eighth of the squared length
// times its second derivative.
func (w *Watch) span(from, to moment) step {
	flow, memory := w.during(from, to)
	from.r.Spread = to.r.Spread
	curve := ball.Up((to.t - from.t) * (to.t - from.t) / 8)
	rate := func(q ball.Matrix) ball.Matrix { qf := q.Mul(w.Field); return qf.Add(qf.T()) }
	alarm := logic.Fold(w.Trigger, func(q ball.Matrix) Alarm {
		second := rate(rate(q)).Congruent(flow)
		if m := w.Memory; m != nil { // the second derivative of −η
			second = second.Add(m.Form.Times(m.Decay).Sub(rate(m.Form)).Congruent(flow)).Sub(memory.Times(m.Decay).Times(m.Decay))
		}
		var ends Alarm
		for _, m := range [...]moment{from, to} {
			r := m.read(q)
			if r.N = r.N.Add(second.Times(curve).Around()); r.G.Rows > 0 {
				r.G = r.G.Add(to.r.Spread.T().Mul(q).Mul(w.Field).Mul(w.Field).Mul(flow).Times(curve).Around())
			}
			ends.Parts = append(ends.Parts, logic.Leaf(r))
		}
		return ends
	}, func(all bool, parts []Alarm) Alarm { return Alarm{All: all, Parts: parts} })
	return step{from: from.t, to: to.t, alarm: &alarm, next: to.until(w.Next, flow), plant: to.until(w.Plant, flow)}
}

// until returns the image of a part of r over a span that ends at the moment, given its flow.
func (m moment) until(part, flow ball.Matrix) Image {
	return m.pushed.Through(part).Around(part.Mul(flow))
}

// images returns those of a part of r over equal spans that make up a window. Each span is so
// short that r changes by about a hundredth, unless that takes more than most of them.
func (w *Watch) images(part ball.Matrix, window Window, most int) (images []Image) {
	length := window.To - window.From
	count := 1 + int(min(100*length*min(w.Field.Norm(), math.MaxFloat64), float64(most-1)))
	for left, now := count-1, w.at(window.From); left >= 0; left-- {
		then := w.at(window.To - length/float64(count)*float64(left))
		flow, _ := w.during(now, then)
		images, now = append(images, then.until(part, flow)), then
	}
	return images
}

func (w *Watch) dynamics() *Dynamics { return &Dynamics{n: w.Fresh.Cols, affine: w.Affine, watch: w} }

// precision is the share of a time to which the extremes are sought.
const precision = 1e-8

// Least returns a time before which no state fires, and that is near the first at which one does.
func (w *Watch) Least(ctx context.Context) float64 {
	d, now := w.dynamics(), w.at(w.Dwell)
	const maxTries = 400
	length := min(w.Heartbeat, 0.1/w.Field.Norm())
	for try, floor := 0, 1e-9*length; try < maxTries && now.t < w.Heartbeat && length > max(floor, precision*now.t); try++ {
		then := w.at(min(now.t+length, w.Heartbeat))
		if d.refutes(ctx, []*quadratic.Form{formOf(raised(*w.span(now, then).alarm, 1))}) {
			now, length = then, 1.5*length
		} else {
			length /= 4
		}
	}
	return now.t
}

// Greatest returns a time by which every nonzero state has fired, if it proves one up to the
// heartbeat, and otherwise +Inf. With a memory that is from η = 0. If all fire at once, no such
// time is the least, and it also returns +Inf.
func (w *Watch) Greatest(ctx context.Context, least float64) float64 {
	const looks, splits = 24, 30
	if w.Affine {
		return math.Inf(1)
	}
	d, low, high := w.dynamics(), least, least
	var passed []*quadratic.Form // of times up to low
	passes := func(t float64) *quadratic.Form { return formOf(silent(w.alarm(w.at(t)))) }
	fired := func(forms []*quadratic.Form) bool { return d.decide(ctx, forms, splits).Empty }
	// Each round looks at even steps, up to the first by which all have fired.
	for proved := false; high-low > precision*high || !proved; {
		steps := 2
		if !proved {
			if high == w.Heartbeat || ctx.Err() != nil {
				return math.Inf(1)
			}
			low, high, steps = high, min(max(2*high, 0.1/w.Field.Norm()), w.Heartbeat), looks
		}
		forms, time := passed, func(i int) float64 { return high - (high-low)*float64(steps-1-i)/float64(steps) }
		for i := range steps {
			if !proved || i == 0 {
				forms = append(forms, passes(time(i)))
			}
		}
		first := sort.Search(len(forms)-len(passed), func(i int) bool { return fired(forms[:len(passed)+i+1]) })
		if passed = forms[:len(passed)+first]; first < steps {
			proved, low, high = true, max(low, time(first-1)), time(first)
		}
		if least == 0 && high < precision*min(0.1/w.Field.Norm(), w.Heartbeat) {
			return math.Inf(1)
		}
	}
	return high
}

// Times returns those at which the regions tell states apart, about 5% from each other, and
// last the end of every wait.
func Times(least, end float64) []float64 {
	const most = 48
	first := max(least, end/256)
	count := min(max(int(math.Log(end/first)/math.Log(1.05)), 1), most)
	var times []float64
	for i := 1; i < count; i++ {
		times = append(times, first*math.Pow(end/first, float64(i)/float64(count)))
	}
	return append(times, end)
}

// Dynamics returns those with checks at some rising times, in seconds. No state fires before
// least, and the last time is the heartbeat or one by which all have.
func (w *Watch) Dynamics(least float64, times []float64) *Dynamics {
	const parts, leadParts = 4, 64
	d, now := w.dynamics(), w.at(least)
	if d.times = times; w.Affine {
		for _, plant := range w.images(w.Plant, Window{0, least}, leadParts) {
			d.lead = append(d.lead, step{plant: plant})
		}
	}
	for i, t := range times {
		for part, start := 1, now.t; part <= parts; part++ {
			then := w.at(t - (t-start)*float64(parts-part)/parts)
			s := w.span(now, then)
			s.passed = i
			d.steps, now = append(d.steps, s), then
		}
		if i < len(times)-1 {
			d.alarms = append(d.alarms, new(w.alarm(now)))
		}
	}
	if now.t == w.Heartbeat {
		s := w.span(now, now)
		s.passed, s.alarm, s.forced = len(times)-1, nil, true
		d.steps = append(d.steps, s)
	}
	return d
}

// A Window is the times From and To after a sample, in seconds.
type Window struct{ From, To float64 }

// Reach returns, for each window of each region, the regions in which its states may then be
// if the input is held whatever the trigger says. The trigger is watched all the time.
func (p *Partition) Reach(ctx context.Context, windows [][]Window) ([][][]int, error) {
	type question struct{ region, index int }
	type key struct {
		Window
		shell int
	}
	p.ready(ctx)
	reached, questions := make([][][]int, len(windows)), map[key][]question{}
	for region, list := range windows {
		reached[region] = make([][]int, len(list))
		for i, window := range list {
			k := key{window, p.Regions[region].Shell}
			questions[k] = append(questions[k], question{region, i})
		}
	}
	keys := slices.Collect(maps.Keys(questions))
	return reached, parallel.For(len(keys), func(i int) error {
		const maxParts = 16
		k, w := keys[i], p.watch
		landings := make([]*landing, len(questions[k]))
		for i := range landings {
			landings[i] = p.newLanding()
		}
		for _, next := range w.images(w.Next, k.Window, maxParts) {
			j := p.jump(next, k.shell)
			for i, q := range questions[k] {
				targets := &reached[q.region][q.index]
				*targets = slices.Compact(slices.Sorted(slices.Values(append(*targets, orSelf(j.successors(ctx, q.region, nil, landings[i]), q.region)...))))
			}
		}
		return parallel.Interrupted(ctx)
	})
}
