package cetc

import (
	"context"
	"math"
	"sync"
	"time"

	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/proof/flow"
	"github.com/etcetera-go/etcetera/etc/internal/proof/paving"
	"github.com/etcetera-go/etcetera/etc/internal/proof/taylor"
)

// A prover holds what all proofs about one loop share.
type prover struct {
	loop    *Loop
	options Options // with their defaults
	states  paving.Box
	workers sync.Pool
}

// A worker is the storage of one core. No result depends on what it did before.
type worker struct {
	*prover
	pipe           *flow.Pipe
	weight, shares []float64
}

// newProver returns a prover whose pipes aim at a tenth of the given relative error.
func newProver(l *Loop, o Options, precision float64) *prover {
	n := l.Dim()
	p := &prover{loop: l, options: o, states: l.system.States.intervals()}
	space := taylor.NewSpace(n, p.options.Order, flow.TimeDegree)
	p.workers.New = func() any {
		return &worker{p, l.flow.NewPipe(space, min(precision, 1e-2)/10), make([]float64, n), make([]float64, n)}
	}
	return p
}

// with lends a worker to a job, and returns the work that the job did. Once ctx
// has ended the worker loses every run at once, which proves nothing and is sound.
func (p *prover) with(ctx context.Context, job func(*worker)) int {
	w := p.workers.Get().(*worker)
	defer p.workers.Put(w)
	w.pipe.Work, w.pipe.Halt = 0, ctx.Done()
	job(w)
	return w.pipe.Work
}

// usualStep is the cost of a step, in products of coefficients, up to which a
// budget allows its full number of steps.
const usualStep = 1000

// budget scales a number of steps by the option, and down if steps are costly.
func (p *prover) budget(steps int) int {
	return int(math.Ceil(p.options.Budget * float64(steps) * p.cheapness()))
}

// cheapness is 1 for steps of up to the usual cost, and less for costly ones.
func (p *prover) cheapness() float64 {
	return min(usualStep/float64(p.loop.flow.Cost()*taylor.Size(2*p.loop.Dim(), p.options.Order)), 1)
}

// cover returns pieces that cover a piece and that a pipe can start from.
func (p *prover) cover(piece paving.Piece) []paving.Piece {
	if p.loop.flow.Singular() {
		return piece.Pyramids()
	}
	return []paving.Piece{piece}
}

// widest returns the coordinate of a piece that is widest for its range, and that share.
func (w *worker) widest(piece paving.Piece) (axis int, share float64) {
	piece.Shares(w.shares, w.states)
	for i, s := range w.shares {
		if s > share {
			axis, share = i, s
		}
	}
	return axis, share
}

// noAxis stands for the axis of a piece that is too small to split.
const noAxis = -1

// advise follows a call of Timing. It returns the coordinate across which to split
// the piece, of those wider than a share of their range: mostly the one that the
// trigger depends on most, but none is neglected for ever. It also returns the
// corner at which the trigger seems highest.
func (w *worker) advise(piece paving.Piece, finest float64) (axis int, soonest []float64) {
	soonest = make([]float64, len(w.weight))
	w.pipe.Influence(soonest, w.weight)
	_, widest := w.widest(piece)
	total := 0.0
	for _, weight := range w.weight {
		total += weight
	}
	axis, best := noAxis, 0.0
	for i, share := range w.shares {
		score := 0.125
		if total > 0 && total <= math.MaxFloat64 {
			score += w.weight[i] / total
		}
		if score *= math.Sqrt(share / widest); share > finest && score > best {
			axis, best = i, score
		}
		switch slope := soonest[i]; {
		case slope > 0:
			soonest[i] = 1
		case slope < 0:
			soonest[i] = -1
		default:
			soonest[i] = 0
		}
	}
	return axis, soonest
}

// stage returns the context of one stage: it ends after its own timeout, if it
// has one, and after a share of the time that is left, so that later stages get some.
func stage(ctx context.Context, timeout time.Duration, share float64) (context.Context, context.CancelFunc) {
	shared, release := parallel.Share(ctx, share)
	if timeout == 0 {
		return shared, release
	}
	ctx, cancel := parallel.WithTimeout(shared, timeout)
	return ctx, func() {
		cancel()
		release()
	}
}

func middle(b paving.Box) []float64 {
	x := make([]float64, len(b))
	for i, side := range b {
		x[i] = side.Mid()
	}
	return x
}
