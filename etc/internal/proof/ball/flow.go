package ball

import "math"

// Exp encloses the exponential of the square ball a times t ≥ 0. It is far quicker than
// [Precise.Exp], and loses about as many digits as ‖a‖t has.
func (a Matrix) Exp(t float64) Matrix {
	end, _ := a.exp(t, false)
	return end
}

// Sweep encloses the exponentials of a times every time from 0 to t.
func (a Matrix) Sweep(t float64) Matrix {
	_, all := a.exp(t, true)
	return all
}

// exp halves X = a·t until ‖X‖ ≤ ¼, sums the Taylor series, and doubles. Each omitted term
// is at most a quarter of the one before, so the norm of the last term bounds their sum. As
// in [Precise.Exp], an entry that is zero in the first n powers gets no remainder.
func (a Matrix) exp(t float64, sweep bool) (end, all Matrix) {
	x := a.Times(t)
	_, halvings := math.Frexp(4 * x.Norm())
	halvings = max(halvings, 0)
	x = x.Scale(func(_, _ int) int { return -halvings })
	end, all = Identity(a.Rows), Identity(a.Rows)
	term := Identity(a.Rows)
	for k := 1; k <= a.Rows || k <= 13 && term.Norm() > 1e-18; k++ {
		term = term.Mul(x)
		for i := range term.Mid {
			if term.isZero(i) {
				continue
			}
			mid := term.Mid[i] / float64(k)
			rad := Up(term.Rad[i]/float64(k) + Epsilon*math.Abs(mid))
			term.Mid[i], term.Rad[i] = mid, rad
			end.add(i, mid, rad)
			all.add(i, mid/2, rad+math.Abs(mid)/2) // the term times anything from 0 to 1
		}
	}
	rest := term.Norm()
	for i := range end.Rad {
		if !end.isZero(i) {
			end.Rad[i], all.Rad[i] = Up(end.Rad[i]+rest), Up(all.Rad[i]+rest)
		}
	}
	for range halvings {
		if sweep {
			all = all.Hull(end.Mul(all))
		}
		end = end.Mul(end)
	}
	return end, all
}

// add adds a number to an entry, in place.
func (a Matrix) add(i int, mid, rad float64) {
	a.Mid[i] += mid
	a.Rad[i] = Up(a.Rad[i] + rad + Epsilon*math.Abs(a.Mid[i]))
}

// Hull returns a ball that holds a and b, and all between them.
func (a Matrix) Hull(b Matrix) Matrix {
	c := Zero(a.Rows, a.Cols)
	for i := range c.Mid {
		if !a.isZero(i) || !b.isZero(i) {
			mid := min(a.Mid[i]-a.Rad[i], b.Mid[i]-b.Rad[i])/2 + max(a.Mid[i]+a.Rad[i], b.Mid[i]+b.Rad[i])/2
			c.Mid[i], c.Rad[i] = mid, Up(max(math.Abs(a.Mid[i]-mid)+a.Rad[i], math.Abs(b.Mid[i]-mid)+b.Rad[i]))
		}
	}
	return c
}

// Around returns the ball about zero that holds the members of a with their entries of either sign.
func (a Matrix) Around() Matrix { return a.Hull(a.Neg()) }

// Beside returns a to the left of b.
func (a Matrix) Beside(b Matrix) Matrix { return a.T().Stack(b.T()).T() }
