package petc

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"

	"gonum.org/v1/gonum/mat"
)

const (
	// comparedRuns is the number of starts that a comparison simulates.
	comparedRuns = 64
	// maxCostSamples ends a run whose cost has not settled.
	maxCostSamples = 100_000
	// intervalWork bounds the operations for the mean interval, to some 50 ms.
	intervalWork = 5e7
)

// spreadStates returns starts with xᵀPx = 1, spread evenly in that norm. P may be nil.
func spreadStates(n int, p *mat.Dense) (states []*mat.VecDense) {
	var factor mat.Cholesky
	weighted, random := p != nil && factor.Factorize(symmetricPart(p)), rand.New(rand.NewPCG(1, 0))
	for i := range comparedRuns {
		x := mat.NewVecDense(n, nil)
		for j := range n {
			x.SetVec(j, random.NormFloat64())
		}
		if sin, cos := math.Sincos(math.Pi * (float64(i) + 0.5) / comparedRuns); n == 2 {
			x = mat.NewVecDense(2, []float64{cos, sin})
		}
		if x.ScaleVec(1/x.Norm(2), x); weighted {
			_ = x.SolveVec(factor.RawU(), mat.VecDenseCopyOf(x)) // a large condition number is no failure
		}
		states = append(states, x)
	}
	return states
}

// follow yields the samples of a run in floating point: the time to the next one, the state
// scaled to unit length, and its true length. It ends at the origin.
func (l *Loop) follow(start *mat.VecDense, flows []*mat.Dense, yield func(after int, x *mat.VecDense, length float64) bool) {
	x, next := mat.VecDenseCopyOf(start), mat.NewVecDense(l.Dim(), nil)
	for length := 1.0; ; x, next = next, x {
		size := x.Norm(2)
		if !(size > 0 && size < math.Inf(1)) {
			return
		}
		x.ScaleVec(1/size, x)
		after := l.dynamics.Deadline(x.RawVector().Data)
		if length *= size; !yield(after, x, length) {
			return
		}
		next.MulVec(flows[after-1], x)
	}
}

func (l *Loop) denseFlows() (list []*mat.Dense) {
	for k := 1; k <= l.kmax; k++ {
		list = append(list, l.flow(k))
	}
	return list
}

// meanInterval returns the mean time between the samples of some runs past their first
// quarter, in seconds with four digits. A run at the origin samples at its heartbeat.
func (l *Loop) meanInterval(ctx context.Context, starts []*mat.VecDense) float64 {
	length := int(min(max(intervalWork/float64(len(starts)*l.kmax*l.Dim()*l.Dim()), 100), 2000))
	flows, checks, samples := l.denseFlows(), 0, 0
	for _, start := range starts {
		left := length
		l.follow(start, flows, func(after int, _ *mat.VecDense, _ float64) bool {
			if left--; left < length*3/4 {
				checks += after
			}
			return left > 0
		})
		if checks, samples = checks+min(left, length*3/4)*l.kmax, samples+length*3/4; ctx.Err() != nil {
			break
		}
	}
	mean, _ := strconv.ParseFloat(fmt.Sprintf("%.4g", l.period*float64(checks)/float64(samples)), 64) // any float parses
	return mean
}

// meanCostOver returns the mean cost of some runs that each cost 1 under continuous feedback
// by the form p. It is +Inf if that is nil, or if a run does not die out in time.
func (l *Loop) meanCostOver(ctx context.Context, starts []*mat.VecDense, p *mat.Dense) float64 {
	if p == nil {
		return math.Inf(1)
	}
	flows, costs, total := l.denseFlows(), l.holdCosts(l.kmax), 0.0
	for _, start := range starts {
		samples, endless := 0, false
		l.follow(start, flows, func(after int, x *mat.VecDense, length float64) bool {
			rest := length * length * mat.Inner(x, p, x)
			samples, total = samples+1, total+length*length*mat.Inner(x, costs[after-1].Dense(), x)
			endless = samples > maxCostSamples || !(rest < 1e100) || ctx.Err() != nil
			return !endless && rest > 1e-9
		})
		if endless || math.IsNaN(total) {
			return math.Inf(1)
		}
	}
	return total / float64(len(starts))
}
