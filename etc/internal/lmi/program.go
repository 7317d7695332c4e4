// Package lmi searches for quadratic Lyapunov functions, one for each node of a graph
// of linear steps that apply on cones. It works in plain floating point and proves
// nothing: what it returns is a suggestion, for a checker to accept or reject.
package lmi

import (
	"context"
	"math"

	"github.com/etcetera-go/etcetera/etc/internal/proof/square"
)

// A program maximises t over symmetric matrices P, one for each node, such that each of
// its blocks is positive semidefinite. It is solved by Mehrotra's primal-dual method
// with the HKM direction. All iterates satisfy the blocks, so it can stop at any time.
type program struct {
	n, nodes int
	blocks   []*block
	// y holds the entries of each P on and below the diagonal, with those on it halved,
	// and then t.
	y, dy, schur []float64
	// work counts what has been spent, in units of about a microsecond.
	work float64

	a, b, c, d []float64 // scratch matrices
	local      []float64
}

// A block is constant·I + Σ terms − Σ μᵢ·formᵢ − t·margin, with μ ≥ 0 of its own.
type block struct {
	constant float64
	terms    []term
	forms    [][]float64
	margin   []float64 // positive definite, or nil for zero
	// price is what a unit of μ takes off the objective. It keeps μ finite where the
	// forms have no common solution.
	price float64

	variables                 []int // the places in y of those that it involves; t is last
	x, z, zInverse, dx, dz, r []float64
	mu, s, dMu, dS, rMu       []float64
	// own is the Cholesky factor of the Schur complement of μ. Row i of coupling ties μᵢ
	// to the variables, and row i of solved is the same after a solve with own.
	own, coupling, solved []float64
}

// A term is sign·UᵀPU for the P of a node.
type term struct {
	node  int
	sign  float64
	u, uT []float64
	place int // of that P in variables
}

func (p *program) entries() int { return p.n * (p.n + 1) / 2 }

func newProgram(n, nodes int, blocks []*block) *program {
	p := &program{n: n, nodes: nodes, blocks: blocks}
	size := nodes*p.entries() + 1
	p.y, p.dy, p.schur = make([]float64, size), make([]float64, size), make([]float64, size*size)
	carve(n*n, &p.a, &p.b, &p.c, &p.d)
	for _, b := range blocks {
		for i := range b.terms {
			t := &b.terms[i]
			if t.uT = transposed(t.u, n); i == 0 || t.node != b.terms[0].node {
				t.place = len(b.variables)
				for k := range p.entries() {
					b.variables = append(b.variables, t.node*p.entries()+k)
				}
			}
		}
		b.variables = append(b.variables, size-1)
		m := len(b.forms)
		carve(n*n, &b.x, &b.z, &b.zInverse, &b.dx, &b.dz, &b.r)
		carve(m, &b.mu, &b.s, &b.dMu, &b.dS, &b.rMu)
		carve(m*len(b.variables), &b.coupling, &b.solved)
		b.own = make([]float64, m*m)
	}
	return p
}

// carve gives each slice its part of one allocation.
func carve(size int, slices ...*[]float64) {
	all := make([]float64, size*len(slices))
	for i, s := range slices {
		*s = all[i*size : (i+1)*size : (i+1)*size]
	}
}

// stepWork estimates the microseconds of one iteration.
func stepWork(n, nodes, blocks, forms int) float64 {
	size, entries := float64(n), float64(n*(n+1)/2)
	variables := float64(nodes) * entries
	perBlock := 2 + size*size*size*(50+8*float64(forms))/1000 + entries*entries*(12+2*float64(forms))/1000
	return float64(blocks)*perBlock + variables*variables*variables/6000
}

// matrix sets dst to the P of a node, read from a vector like y.
func (p *program) matrix(dst, y []float64, node int) {
	k := node * p.entries()
	for i := range p.n {
		for j := range i + 1 {
			dst[i*p.n+j], dst[j*p.n+i] = y[k], y[k]
			k++
		}
		dst[i*p.n+i] *= 2
	}
}

// evaluate sets dst to the block without its constant, for the given variables.
func (p *program) evaluate(dst []float64, b *block, y, mu []float64) {
	clear(dst)
	for _, t := range b.terms {
		if p.matrix(p.a, y, t.node); t.u != nil {
			square.MulTransposed(p.b, t.uT, p.a, p.n)
			square.MulTransposed(p.a, p.b, t.uT, p.n)
		}
		square.AddScaled(dst, t.sign, p.a)
	}
	for i, f := range b.forms {
		square.AddScaled(dst, -mu[i], f)
	}
	if b.margin != nil {
		square.AddScaled(dst, -y[len(y)-1], b.margin)
	}
}

// definite sets z from the variables, and reports whether it is positive definite.
func (p *program) definite(b *block) bool {
	p.evaluate(b.z, b, p.y, b.mu)
	for i := range p.n {
		b.z[i*p.n+i] += b.constant
	}
	copy(p.a, b.z)
	if !square.Cholesky(p.a, p.n) {
		return false
	}
	square.SetDiagonal(b.zInverse, p.n, 1)
	for i := range p.n {
		square.Solve(p.a, b.zInverse[i*p.n:(i+1)*p.n])
	}
	return true
}

// leastScale keeps the start of t below 0, from where it can be multiplied.
const leastScale = 1e-15

// start finds a central point with every P at I/2, which the blocks without a margin
// must allow. scale is the size of t that is expected.
func (p *program) start(scale float64) bool {
	for node := range p.nodes {
		for i := range p.n {
			p.y[node*p.entries()+i*(i+3)/2] = 0.25
		}
	}
	t := &p.y[len(p.y)-1]
	*t = -max(scale, leastScale)
	for _, b := range p.blocks {
		for i := range b.mu {
			b.mu[i] = 0.1 / float64(len(b.mu))
		}
		for !p.definite(b) {
			if *t *= 4; b.margin == nil || !(*t > math.Inf(-1)) {
				return false
			}
		}
	}
	*t *= 2
	total := 0.0
	for _, b := range p.blocks {
		if p.definite(b); b.margin != nil {
			total += square.Dot(b.margin, b.zInverse)
		}
	}
	for _, b := range p.blocks {
		square.AddScaled(b.x, 1/total, b.zInverse)
		for i, mu := range b.mu {
			b.s[i] = 1 / total / mu
		}
	}
	return total > 0
}

// maxIterations is about three times what a solve takes.
const maxIterations = 60

// solve raises t until it is within a share of its size, or within the tolerance, of
// its maximum, or the work reaches a limit. It returns t.
func (p *program) solve(ctx context.Context, share, tolerance, limit float64) float64 {
	order, forms := 0.0, 0
	for _, b := range p.blocks {
		order, forms = order+float64(p.n+len(b.mu)), forms+len(b.mu)
	}
	infeasible := 1.0 // the share of the primal residual that is left
	for range maxIterations {
		gap := p.gap(0, 0)
		if t := p.y[len(p.y)-1]; gap < max(share*math.Abs(t), tolerance) && infeasible < 1e-3 || p.work > limit || ctx.Err() != nil || !p.factor() {
			break
		}
		p.work += stepWork(p.n, p.nodes, len(p.blocks), forms/len(p.blocks))
		p.direction(0, false)
		ratio := p.gap(p.reach()) / gap
		p.direction(min(1, max(ratio*ratio, 0.02))*gap/order, true)
		primal, dual := p.reach()
		if !(max(primal, dual) > 1e-3) || !p.move(primal, dual) {
			break
		}
		infeasible *= 1 - primal
	}
	return p.y[len(p.y)-1]
}

// gap returns the duality gap after steps of the given lengths.
func (p *program) gap(primal, dual float64) (gap float64) {
	for _, b := range p.blocks {
		for i, x := range b.x {
			gap += (x + primal*b.dx[i]) * (b.z[i] + dual*b.dz[i])
		}
		for i, s := range b.s {
			gap += (s + primal*b.dS[i]) * (b.mu[i] + dual*b.dMu[i])
		}
	}
	return gap
}

// reach returns the lengths of step, up to 1, that stay well inside the cones.
func (p *program) reach() (primal, dual float64) {
	const inside = 0.95
	shorten := func(length float64, matrix, dMatrix, vector, dVector []float64) float64 {
		for i, v := range vector {
			if dVector[i] < 0 {
				length = min(length, -v/dVector[i])
			}
		}
		for ; length > 1e-4; length *= 0.85 {
			copy(p.a, matrix)
			if square.AddScaled(p.a, length, dMatrix); square.Cholesky(p.a, p.n) {
				return length
			}
		}
		return 0
	}
	primal, dual = 1/inside, 1/inside
	for _, b := range p.blocks {
		primal, dual = shorten(primal, b.x, b.dx, b.s, b.dS), shorten(dual, b.z, b.dz, b.mu, b.dMu)
	}
	return inside * primal, inside * dual
}

// move takes a step, and reports whether rounding has left every block definite.
func (p *program) move(primal, dual float64) bool {
	square.AddScaled(p.y, dual, p.dy)
	ok := true
	for _, b := range p.blocks {
		square.AddScaled(b.x, primal, b.dx)
		square.AddScaled(b.s, primal, b.dS)
		square.AddScaled(b.mu, dual, b.dMu)
		ok = p.definite(b) && ok
	}
	return ok
}
