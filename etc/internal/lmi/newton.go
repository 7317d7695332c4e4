package lmi

import (
	"github.com/etcetera-go/etcetera/etc/internal/proof/square"
)

// sandwich sets dst to U·m·Vᵀ for a symmetric m. A nil U or V is the identity.
func (p *program) sandwich(dst, u, m, v []float64) {
	if u != nil {
		square.MulTransposed(p.a, u, m, p.n)
		m = p.a
	}
	if copy(dst, m); v != nil {
		square.MulTransposed(dst, m, v, p.n)
	}
}

// between sets dst to the symmetric part of X·m·Z⁻¹, for a symmetric m.
func (p *program) between(dst []float64, x, m, zInverse []float64) {
	p.sandwich(dst, x, m, zInverse)
	for i := range p.n {
		for j := range i {
			mean := (dst[i*p.n+j] + dst[j*p.n+i]) / 2
			dst[i*p.n+j], dst[j*p.n+i] = mean, mean
		}
	}
}

// project sets dst to the inner products of a symmetric m with the coefficients of the
// block's variables.
func (p *program) project(dst []float64, b *block, m []float64) {
	clear(dst)
	for _, t := range b.terms {
		p.sandwich(p.b, t.u, m, t.u)
		k := t.place
		for i := range p.n {
			square.AddScaled(dst[k:k+i+1], 2*t.sign, p.b[i*p.n:])
			k += i + 1
		}
	}
	if b.margin != nil {
		dst[len(dst)-1] = -square.Dot(b.margin, m)
	}
}

// factor builds and factors the Schur complement, whose entry (i, j) is ⟨Aᵢ, X·Aⱼ·Z⁻¹⟩
// for the coefficients A. Each block's multipliers are eliminated within it.
func (p *program) factor() bool {
	clear(p.schur)
	size := len(p.y)
	for _, b := range p.blocks {
		q := len(b.variables)
		p.local = square.Resize(p.local, q*q)
		for _, s := range b.terms {
			for _, t := range b.terms {
				if s.place >= t.place {
					p.addTerms(b, s, t)
				}
			}
		}
		if b.margin != nil {
			p.between(p.c, b.x, b.margin, b.zInverse)
			p.project(p.local[(q-1)*q:], b, p.c)
			for j := range q {
				p.local[(q-1)*q+j] *= -1
			}
		}
		if !p.eliminate(b) {
			return false
		}
		for i, row := range b.variables {
			for j, value := range p.local[i*q : i*q+i+1] {
				column := b.variables[j]
				p.schur[max(row, column)*size+min(row, column)] += value
			}
		}
	}
	for i := range size {
		p.schur[i*size+i] *= 1 + 1e-13 // keeps it definite near the optimum
	}
	return square.Cholesky(p.schur, size)
}

// addTerms adds what ties the P of one term to that of another. With G = U·X·Vᵀ and
// H = U·Z⁻¹·Vᵀ, that is the symmetric Kronecker product of G and H.
func (p *program) addTerms(b *block, s, t term) {
	n, q, g, h := p.n, len(b.variables), p.c, p.d
	p.sandwich(g, s.u, b.x, t.u)
	p.sandwich(h, s.u, b.zInverse, t.u)
	row := s.place
	for i := range n {
		gi, hi := g[i*n:i*n+n], h[i*n:i*n+n]
		for j := range i + 1 {
			gj, hj := g[j*n:j*n+n], h[j*n:j*n+n]
			out, rows := p.local[row*q+t.place:], n
			if s.place == t.place {
				rows = i + 1 // the rest lies above the diagonal
			}
			for k := range rows {
				sign := s.sign * t.sign
				w, x, y, z := sign*gj[k], sign*hi[k], sign*gi[k], sign*hj[k]
				for l := range out[:k+1] {
					out[l] += w*hi[l] + x*gj[l] + y*hj[l] + z*gi[l]
				}
				out = out[k+1:]
			}
			row++
		}
	}
}

// eliminate takes the multipliers out of the block's part of the Schur complement.
func (p *program) eliminate(b *block) bool {
	m, q := len(b.forms), len(b.variables)
	for i, f := range b.forms {
		p.between(p.c, b.x, f, b.zInverse)
		p.project(b.coupling[i*q:(i+1)*q], b, p.c) // with the sign of +formᵢ
		for j := range i + 1 {
			b.own[i*m+j] = square.Dot(b.forms[j], p.c)
		}
		b.own[i*m+i] = (b.own[i*m+i] + b.s[i]/b.mu[i]) * (1 + 1e-13)
	}
	if !square.Cholesky(b.own, m) {
		return false
	}
	copy(b.solved, b.coupling)
	for i := range m {
		row := b.solved[i*q : (i+1)*q]
		for j := range i {
			square.AddScaled(row, -b.own[i*m+j], b.solved[j*q:])
		}
		for k := range row {
			row[k] /= b.own[i*m+i]
		}
		for k, value := range row {
			square.AddScaled(p.local[k*q:k*q+k+1], -value, row)
		}
	}
	return true
}

// direction sets the step towards XZ = target·I. To correct, it allows for the
// second-order term of the step that was set before.
func (p *program) direction(target float64, correct bool) {
	clear(p.dy)
	p.dy[len(p.dy)-1] = 1
	for _, b := range p.blocks {
		if clear(b.r); correct {
			p.between(p.c, b.dx, b.dz, b.zInverse)
			square.AddScaled(b.r, -1, p.c)
		}
		square.AddScaled(b.r, target, b.zInverse)
		q := len(b.variables)
		p.local = square.Resize(p.local, q)
		p.project(p.local, b, b.r)
		for i, f := range b.forms {
			if b.rMu[i] = target / b.mu[i]; correct {
				b.rMu[i] -= b.dS[i] * b.dMu[i] / b.mu[i]
			}
			b.dMu[i] = b.rMu[i] - square.Dot(f, b.r) - b.price
		}
		copy(b.dS, b.dMu) // as scratch
		square.Solve(b.own, b.dS)
		for i, value := range b.dS {
			square.AddScaled(p.local, value, b.coupling[i*q:])
		}
		for i, variable := range b.variables {
			p.dy[variable] += p.local[i]
		}
	}
	square.Solve(p.schur, p.dy)
	for _, b := range p.blocks {
		for i := range b.dMu {
			for k, variable := range b.variables {
				b.dMu[i] += b.coupling[i*len(b.variables)+k] * p.dy[variable]
			}
		}
		square.Solve(b.own, b.dMu)
		p.evaluate(b.dz, b, p.dy, b.dMu)
		p.between(p.c, b.x, b.dz, b.zInverse)
		for i := range b.dx {
			b.dx[i] = b.r[i] - b.x[i] - p.c[i]
		}
		for i, s := range b.s {
			b.dS[i] = b.rMu[i] - s - s*b.dMu[i]/b.mu[i]
		}
	}
}
