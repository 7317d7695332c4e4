package arc

import (
	"math"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
)

// Nonnegative encloses the directions x with xᵀNx ≥ 0 for some member N of the
// 2 × 2 ball n, whose entries are at most about 1.
//
// On each chart the form is a parabola in the slope. Its computed roots only
// suggest where to cut; a piece is dropped after its own proof.
func Nonnegative(n ball.Matrix) Set {
	var kept []Arc
	for chart := range 2 {
		one, slope := 3*chart, 3*(1-chart) // indexes of the two diagonal entries
		p := parabola{a: n.Mid[slope], b: n.Mid[1] + n.Mid[2], c: n.Mid[one]}
		// The radii, and the rounding of b and of an evaluation, for |s| ≤ 1.
		for i, x := range n.Mid {
			p.err += n.Rad[i] + 4*ball.Epsilon*math.Abs(x)
		}
		p.err = ball.Up(p.err)
		cuts := p.cuts()
		for i := range len(cuts) - 1 {
			if !p.negative(cuts[i], cuts[i+1]) {
				kept = append(kept, Arc{chart, cuts[i], cuts[i+1]})
			}
		}
	}
	return union(kept)
}

// A parabola is as² + bs + c, computed to within err on [−1, 1].
type parabola struct{ a, b, c, err float64 }

func (p parabola) at(s float64) float64 { return (p.a*s+p.b)*s + p.c }

// cuts returns −1, 1 and the slopes between them at which p is near −2·err.
func (p parabola) cuts() []float64 {
	cuts := []float64{-1, 1}
	c := p.c + 2*p.err
	if disc := p.b*p.b - 4*p.a*c; disc >= 0 {
		q := -(p.b + math.Copysign(math.Sqrt(disc), p.b)) / 2
		for _, root := range []float64{q / p.a, c / q} {
			if math.Abs(root) < 1 {
				cuts = append(cuts, root)
			}
		}
	}
	slices.Sort(cuts)
	return cuts
}

// negative proves that p is negative from lo to hi: at both ends, and at the
// vertex if that is a maximum between them. The vertex is computed to a relative
// error of one rounding, which changes its value by far less than the spare part
// of err.
func (p parabola) negative(lo, hi float64) bool {
	highest := max(p.at(lo), p.at(hi))
	if vertex := -p.b / (2 * p.a); p.a < 0 && lo < vertex && vertex < hi {
		highest = max(highest, p.at(vertex))
	}
	return highest < -p.err
}
