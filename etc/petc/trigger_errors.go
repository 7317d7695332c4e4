package petc

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/formula"
)

// The shares of a matrix that printing it to six digits, and computing it, may have changed.
const printedDigits, computedDigits = 1e-5, 1e-12

// errorBlocks returns the form [x; x̂]ᵀq[x; x̂] as xᵀ(xx)x + xᵀ(xe)e + eᵀ(ee)e, for
// x̂ = x + e. An entry that is only what rounding leaves of a sum is 0.
func errorBlocks(q mat.Matrix) (xx, xe, ee *mat.Dense) {
	s := symmetricPart(q)
	n := s.SymmetricDim() / 2
	block := func(terms func(i, j int) []float64) *mat.Dense {
		m := mat.NewDense(n, n, nil)
		m.Apply(func(i, j int, _ float64) float64 {
			var sum, size float64
			for _, x := range terms(i, j) {
				sum, size = sum+x, size+math.Abs(x)
			}
			if math.Abs(sum) <= 1e-15*size {
				return 0
			}
			return sum
		}, m)
		return m
	}
	xx = block(func(i, j int) []float64 { return []float64{s.At(i, j), s.At(i, n+j), s.At(n+i, j), s.At(n+i, n+j)} })
	xe = block(func(i, j int) []float64 { return []float64{2 * s.At(i, n+j), 2 * s.At(n+i, n+j)} })
	ee = block(func(i, j int) []float64 { return []float64{s.At(n+i, n+j)} })
	return xx, xe, ee
}

// maxWrittenStates is where three blocks no longer fit a few lines.
const maxWrittenStates = 6

// inErrors writes a trigger's matrix as an inequality in x and e, in the language of input
// files and to six digits.
func inErrors(q mat.Matrix) string {
	const unread = "[x; x̂]ᵀQ[x; x̂] > 0"
	if dense.Missing(q) {
		return unread
	}
	if rows, cols := q.Dims(); rows != cols || rows%2 == 1 || !dense.Finite(mat.DenseCopyOf(q).RawMatrix().Data...) {
		return unread
	}
	xx, xe, ee := errorBlocks(q)
	n := xx.RawMatrix().Rows
	var sides [2][]string
	for _, term := range []struct {
		m           *mat.Dense
		left, right string
	}{{ee, "e", "e"}, {xe, "x", "e"}, {xx, "x", "x"}} {
		side, m := 0, term.m
		if mat.Trace(m) < 0 {
			side, m = 1, scaled(-1, m)
		}
		switch c := m.At(0, 0); {
		case mat.Norm(m, 1) == 0:
		case mat.Equal(m, scaled(c, identity(n))):
			text := fmt.Sprintf("%.6g*%s'*%s", c, term.left, term.right)
			sides[side] = append(sides[side], strings.TrimPrefix(text, "1*"))
		case n > maxWrittenStates:
			return unread
		default:
			sides[side] = append(sides[side], fmt.Sprintf("%s'*%s*%s", term.left, formula.Write(m, 6), term.right))
		}
	}
	for i := range sides {
		if sides[i] == nil {
			sides[i] = []string{"0"}
		}
	}
	return strings.Join(sides[0], " + ") + " > " + strings.Join(sides[1], " + ")
}

// freshWarnings tells of a quadratic trigger that holds while the error is still 0. That
// is what a Q for [x; e] does when it is read over [x; x̂].
func (l *Loop) freshWarnings() []string {
	if l.trigger.kind != quadraticTrigger || l.q == nil || l.memory != nil || l.parts.Dwell > 0 {
		return nil
	}
	q, n := dense.Copy(l.trigger.q), l.n
	if l.trigger.written != nil {
		if q, n = l.qAt(1).Leaf, l.whole(); l.q[0].Joined() || l.affine || l.trigger.predictive {
			return nil
		}
	}
	xx, _, _ := errorBlocks(q)
	digits := printedDigits
	if l.trigger.written != nil {
		digits = computedDigits
	}
	for i := range n { // allow for rounding, in each state's own unit
		size := math.Abs(q.At(i, i)) + math.Abs(q.At(i, n+i)) + math.Abs(q.At(n+i, i)) + math.Abs(q.At(n+i, n+i))
		xx.Set(i, i, xx.At(i, i)-max(float64(n)*digits*size, 1e-300))
	}
	if !dense.Finite(xx.RawMatrix().Data...) || positiveDefinite(scaled(-1, xx)) {
		return l.blindWarnings(q)
	}
	const warning = "the trigger fires just after a sample, while e = 0, at some states or all: "
	if l.trigger.written != nil {
		return []string{warning + "it says when to sample, so check its direction"}
	}
	return []string{warning + "a bare matrix is read over [x; xh], and this one says " + inErrors(q) +
		". If Q was written for [x; e], write [x; e]'*Q*[x; e] > 0"}
}

// blindWarnings tells of a relative trigger on an output. Where that passes 0, it allows no error.
func (l *Loop) blindWarnings(q mat.Matrix) []string {
	if rows, _ := q.Dims(); l.parts.C == nil && l.period > 0 || rows != 2*l.whole() {
		return nil
	}
	var seen, allowed mat.Dense
	xx, _, _ := errorBlocks(q)
	seen.Product(l.section(false).T(), xx, l.section(false))
	allowed.Apply(func(i, j int, v float64) float64 {
		if i == j {
			return -v * (1 - negligible)
		}
		return -v
	}, &seen)
	if positiveDefinite(&allowed) {
		return nil
	}
	return []string{"where what the trigger measures passes 0, it allows no error and fires at once: a dwell time or a threshold prevents that"}
}
