package petc

import (
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
)

// A machine is the linear dynamics of all that a loop has between two samples: the vector
//
//	r = (x, xc, u, yh, the input that acts, 1, the centre of the disturbances)
//
// without the parts that it lacks. With state feedback alone that is (x, u).
type machine struct {
	size int
	// sense and then send take a sample to r. A sample is the whole state, the constant 1 if
	// the loop is affine, and the errors of its measurement as shares of their radii.
	sense, send *mat.Dense
	// ṙ = field·r, and r ← jump·r at each check. Once the delay has passed, r ← act·r.
	// Each of them may be nil.
	field, jump, act *mat.Dense
	// out takes r to the whole state, with its constant.
	out *mat.Dense
}

// put sets a block of a matrix, unless the block is nil.
func put(m *mat.Dense, row, col int, block *mat.Dense) {
	if block != nil {
		rows, cols := block.Dims()
		m.Slice(row, row+rows, col, col+cols).(*mat.Dense).Copy(block)
	}
}

// eye is identity that is nil for size 0.
func eye(n int) *mat.Dense {
	if n == 0 {
		return nil
	}
	return identity(n)
}

// ones returns 1 if the loop's vectors end in a constant, and otherwise 0.
func (l *Loop) ones() int {
	if l.affine {
		return 1
	}
	return 0
}

func (l *Loop) newMachine() *machine {
	n, c, m, p, whole, parts := l.n, l.controller, l.inputs, l.outputs, l.whole(), l.parts
	drift, _ := centres(parts.Disturbances)
	u, yh := n+c, n+c+m // where the parts of r start
	earlier := yh + min(c, 1)*p
	one, acting := earlier+l.earlier, u
	size := one + l.ones() + len(drift)
	if l.earlier > 0 {
		acting = earlier
	}
	r := &machine{size: size, out: mat.NewDense(whole+l.ones(), size, nil)}
	put(r.out, 0, 0, identity(n+c))
	put(r.out, n+c, earlier, eye(l.earlier+l.ones()))

	// sense gives the true whole state, the constant and the held output.
	measured := whole + l.ones()
	r.sense, r.send = mat.NewDense(measured+p, measured+len(parts.Noise), nil), mat.NewDense(size, measured+p, nil)
	put(r.sense, 0, 0, identity(measured))
	put(r.sense, measured, 0, l.outputMatrix())
	centre, radius := centres(parts.Noise)
	for i := range centre {
		row, sign := measured+i, 1.0
		if l.noises == 0 { // the sampled state is the measurement
			row, sign = i, -1
			r.out.Set(i, one, centre[i])
		}
		r.sense.Set(row, whole, sign*centre[i])
		r.sense.Set(row, measured+i, sign*radius[i])
	}
	put(r.send, 0, 0, identity(n+c))
	put(r.send, earlier, n+c, eye(l.earlier+l.ones()))
	put(r.send, yh, measured, eye(earlier-yh))
	for i, d := range drift {
		r.send.Set(one+1+i, whole, d)
	}
	if put(r.send, u, n, parts.Cc.matrix()); parts.Observer != nil {
		put(r.send, u, n, l.k)
	} else {
		put(r.send, u, measured, l.k)
	}

	// plant has the rows of the plant and the observer, as derivatives or as next values.
	plant := mat.NewDense(size, size, nil)
	if parts.Discrete {
		plant = identity(size)
	}
	put(plant, 0, 0, l.a)
	put(plant, 0, acting, l.b)
	put(plant, 0, one+1, parts.E.matrix())
	if gain := parts.Observer.matrix(); gain != nil {
		var own mat.Dense
		own.Mul(gain, l.outputMatrix())
		own.Sub(l.a, &own)
		put(plant, n, n, &own)
		put(plant, n, acting, l.b)
		put(plant, n, yh, gain)
	}
	if r.field = plant; parts.Discrete {
		r.field, r.jump = nil, plant
	} else if parts.Ac != nil {
		r.jump = identity(size)
	}
	put(r.jump, n, n, parts.Ac.matrix())
	put(r.jump, n, yh, parts.Bc.matrix())
	if l.earlier > 0 {
		r.act = identity(size)
		put(r.act, earlier, earlier, mat.NewDense(m, m, nil))
		put(r.act, earlier, u, identity(m))
	}
	return r
}

// outputMatrix returns C, which is the identity if the whole plant is measured.
func (l *Loop) outputMatrix() *mat.Dense {
	if l.parts.C == nil {
		return identity(l.n)
	}
	return l.parts.C.matrix()
}

// fresh returns the map from a sample to r.
func (r *machine) fresh() ball.Precise { return ball.NewPrecise(r.send).Mul(ball.NewPrecise(r.sense)) }

// hold encloses the map of r over t seconds with no check in them.
func (r *machine) hold(t float64) ball.Precise {
	if r.field == nil || t == 0 {
		return ball.NewPrecise(identity(r.size))
	}
	return ball.NewPrecise(r.field).Exp(t)
}

// check encloses the map of r over t seconds that end in a check.
func (r *machine) check(t float64) ball.Precise {
	if r.jump == nil {
		return r.hold(t)
	}
	return ball.NewPrecise(r.jump).Mul(r.hold(t))
}

// undelayed returns the time from when a delayed input acts to the next check, which is 0 if it
// acts at one. The period less that time is a float too.
func (l *Loop) undelayed() float64 {
	rest := float64(l.soonest())*l.period - l.parts.Delay
	if rest <= sameTime*l.parts.Delay {
		return 0
	}
	return l.period - (l.period - rest)
}

// runMachine calls visit, from any goroutine, with the map from a sample to r at each of some
// checks that are h apart. Each power of a step is the product of two halves, since radii that
// grow with every factor would grow exponentially.
func (l *Loop) runMachine(h float64, count int, visit func(k int, r ball.Precise)) {
	r, powers := l.machine, make([]ball.Precise, count/2+2)
	powers[0], powers[1] = r.hold(0), r.check(h)
	power := func(k int) ball.Precise {
		if k < len(powers) {
			return powers[k]
		}
		return powers[k/2].Mul(powers[k-k/2])
	}
	for k := 2; k < len(powers); k++ {
		powers[k] = powers[k/2].Mul(powers[k-k/2])
	}
	fresh, acts := r.fresh(), count+1
	var acting ball.Precise // at the check acts
	if r.act != nil && l.soonest() <= count {
		step := ball.NewPrecise(r.act).Mul(powers[1])
		if rest := l.undelayed(); rest > 0 {
			step = r.check(rest).Mul(ball.NewPrecise(r.act)).Mul(r.hold(h - rest))
		}
		acts = l.soonest()
		acting = step.Mul(power(acts - 1).Mul(fresh))
	}
	parallel.Each(count, func(i int) {
		if k := i + 1; k < acts {
			visit(k, power(k).Mul(fresh))
		} else {
			visit(k, power(k-acts).Mul(acting))
		}
	})
}

// flowsUpTo encloses M(1) to M(count) for checks h apart. They act on the whole state with
// its constant, and take the disturbances and the noise at their centres.
func (l *Loop) flowsUpTo(h float64, count int) []ball.Precise {
	flows, out, size := make([]ball.Precise, count), ball.NewPrecise(l.machine.out), l.whole()+l.ones()
	l.runMachine(h, count, func(k int, r ball.Precise) { flows[k-1] = out.Mul(r).Block(0, 0, size, size) })
	return flows
}

// signals returns the map from a sample to the trigger's variables, given that to the whole
// state with its constant. Columns past those are for the errors of the sample's measurement.
func (l *Loop) signals(flow ball.Matrix) ball.Matrix {
	whole := l.whole()
	rest := ball.Zero(l.variables()-whole+l.ones(), flow.Cols)
	put(rest.Dense(), 0, 0, identity(whole))
	centre, radius := centres(l.parts.Noise)
	for i := range l.noises {
		rest.Dense().Set(whole+i, whole, centre[i])
		if rest.Dense().Set(whole+l.noises+i, whole, centre[i]); flow.Cols > whole+1 {
			rest.Dense().Set(whole+l.noises+i, whole+1+i, radius[i])
		}
	}
	put(rest.Dense(), rest.Rows-1, whole, eye(l.ones()))
	return flow.Block(0, 0, whole, flow.Cols).Stack(rest)
}
