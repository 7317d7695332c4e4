package arc

import (
	"math"

	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
)

// Below proves that p·xᵀFx < q·xᵀGx for all x in the arc and all members F and G of two
// 2 × 2 balls, given p and q that are not negative.
func (a Arc) Below(p float64, f ball.Matrix, q float64, g ball.Matrix) bool {
	var mid [4]float64
	var size, radius float64
	for i := range mid {
		left, right := p*f.Mid[i], q*g.Mid[i]
		mid[i] = left - right
		size += math.Abs(left) + math.Abs(right)
		radius += p*f.Rad[i] + q*g.Rad[i]
	}
	// The radii, and the rounding of mid, of b and of an evaluation, for |s| ≤ 1. No step of
	// the parabola exceeds twice the size, so none overflows.
	err := ball.Up(radius + 6*ball.Epsilon*size)
	return size < math.MaxFloat64/4 && parabola{mid[3*(1-a.Chart)], mid[1] + mid[2], mid[3*a.Chart], err}.negative(a.Lo, a.Hi)
}
