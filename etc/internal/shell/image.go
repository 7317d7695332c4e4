package shell

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
	"github.com/etcetera-go/etcetera/etc/internal/proof/quadratic"
	"github.com/etcetera-go/etcetera/etc/internal/proof/square"
)

// An Image encloses a vector as Map·z + Spread·w for some ‖w‖ ≤ 1. Spread has no columns if
// nothing disturbs it.
type Image struct{ Map, Spread ball.Matrix }

// A Shape is a positive semidefinite W. It stands for the ellipsoid that reaches √(pᵀWp)
// along each p. The zero Shape is the origin.
type Shape struct{ w ball.Matrix }

// Box returns a shape that holds m·d for all d with entries from −1 to 1.
func Box(m ball.Matrix) (s Shape) {
	for j := range m.Cols {
		column := m.Block(0, j, m.Rows, 1)
		s = s.Plus(Shape{column.Mul(column.T())})
	}
	return s
}

// size is the root of the trace, and is 0 only for the origin.
func (s Shape) size() float64 {
	trace := 0.0
	for i := range s.w.Rows {
		trace += s.w.Mid[i*s.w.Cols+i] + s.w.Rad[i*s.w.Cols+i]
	}
	return math.Sqrt(trace)
}

// Plus returns a shape that holds all sums of a point of each. Any p > 0 gives one, since
// (a + b)² ≤ (1 + p)a² + (1 + 1/p)b².
func (s Shape) Plus(t Shape) Shape {
	a, b := s.size(), t.size()
	switch {
	case a == 0:
		return t
	case b == 0:
		return s
	}
	p := min(max(b/a, 1e-9), 1e9)
	return Shape{s.w.Times(ball.Up(1 + p)).Add(t.w.Times(ball.Up(1 + 1/p)))}
}

// Through returns the shape of m times its points.
func (s Shape) Through(m ball.Matrix) Shape {
	if s.w.Rows == 0 {
		return s
	}
	return Shape{s.w.Congruent(m.T())}
}

// Disturbed returns a shape that holds all that ẋ = Ax + Ed reaches from 0 within t seconds,
// if the entries of d stay between −1 and 1.
//
// For a short time and one column g, Cauchy and Schwarz give t·∫ exp(As)ggᵀexp(As)ᵀ ds, and Van
// Loan's exponential gives that integral. Longer times are sums of shorter ones.
func Disturbed(a, e ball.Matrix, t float64) (s Shape) {
	if e.Cols == 0 || t == 0 {
		return s
	}
	_, halvings := math.Frexp(4 * a.Norm() * t)
	halvings, n := max(halvings, 0), a.Rows
	t = math.Ldexp(t, -halvings)
	for j := range e.Cols {
		g, exponent := e.Block(0, j, n, 1).Frexp()
		both := a.Neg().Beside(g.Mul(g.T())).Stack(ball.Zero(n, n).Beside(a.T())).Exp(t)
		w := both.Block(n, n, n, n).T().Mul(both.Block(0, n, n, n)).Times(t)
		s = s.Plus(Shape{w.Scale(func(_, _ int) int { return 2 * exponent })})
	}
	for flow := a.Exp(t); halvings > 0; halvings, flow = halvings-1, flow.Mul(flow) {
		s = s.Plus(s.Through(flow))
	}
	return s
}

// Around returns the image of a map plus the points of s. Its Spread is an L with LLᵀ ⪰ W and
// the longest axis first, or is not finite if there is no proof of that.
func (s Shape) Around(m ball.Matrix) Image {
	var support []int
	var sizes []float64
	for i := range s.w.Rows {
		if size := s.w.Mid[i*s.w.Cols+i] + s.w.Rad[i*s.w.Cols+i]; size != 0 {
			support, sizes = append(support, i), append(sizes, size)
		}
	}
	k := len(support)
	spread := ball.Zero(m.Rows, k)
	if k == 0 {
		return Image{m, spread}
	}
	pick := ball.Zero(m.Rows, k)
	for j, i := range support {
		pick.Mid[i*k+j] = 1
	}
	w := s.w.Congruent(pick)
	for pad := 1e-12; pad < 1 && w.Finite(); pad *= 100 {
		padded := mat.NewSymDense(k, append([]float64(nil), w.Mid...))
		for i, size := range sizes {
			padded.SetSym(i, i, size*(1+pad)+pad*pad*mat.Trace(w.Dense()))
		}
		var eigen mat.EigenSym
		if !eigen.Factorize(padded, true) {
			break
		}
		var axes mat.Dense
		eigen.VectorsTo(&axes)
		root := ball.Zero(k, k)
		for j, value := range eigen.Values(nil) {
			for i := range k {
				root.Mid[i*k+k-1-j] = axes.At(i, j) * math.Sqrt(max(value, 0))
			}
		}
		if quadratic.NewForm(root.Mul(root.T()).Sub(w), true).Always() {
			return Image{m, pick.Mul(root)}
		}
	}
	for i := range spread.Rad {
		spread.Rad[i] = math.Inf(1)
	}
	return Image{m, spread}
}

// at sets y to a point of the image in floating point: the centre moved along the longest axis.
func (im Image) at(y, z []float64, along float64) {
	for i := range y {
		if y[i] = square.Dot(im.Map.Mid[i*len(z):], z); im.Spread.Cols > 0 {
			y[i] += along * im.Spread.Mid[i*im.Spread.Cols]
		}
	}
}
