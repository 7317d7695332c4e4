package ball

import (
	"math/big"
	"slices"
)

// Invertible proves that every member of the square ball a is invertible, from
// ‖I − Ra‖ < 1 for a matrix R that need not be accurate.
func (a Precise) Invertible() bool {
	r, ok := a.approximateInverse()
	return ok && Identity(a.rows).Sub(r.Mul(a).Round()).Norm() < 1
}

// approximateInverse inverts the midpoint by Gauss–Jordan elimination.
func (a Precise) approximateInverse() (Precise, bool) {
	n := a.rows
	rows := make([][]big.Float, n) // [a | I]
	for i := range rows {
		rows[i] = make([]big.Float, 2*n)
		for j := range n {
			rows[i][j].SetPrec(precision).Set(&a.entries[i*n+j].mid)
			rows[i][n+j].SetPrec(precision)
		}
		rows[i][n+i].SetInt64(1)
	}
	var pivot, factor, term big.Float
	for k := range n {
		slices.SortStableFunc(rows[k:], func(p, q []big.Float) int { return factor.Abs(&q[k]).Cmp(term.Abs(&p[k])) })
		if pivot.Copy(&rows[k][k]); pivot.Sign() == 0 {
			return Precise{}, false
		}
		for j := range rows[k] {
			rows[k][j].Quo(&rows[k][j], &pivot)
		}
		for i, row := range rows {
			factor.Copy(&row[k])
			for j := 0; j < len(row) && i != k; j++ {
				row[j].Sub(&row[j], term.Mul(&factor, &rows[k][j]))
			}
		}
	}
	r := newPrecise(n, n)
	for k := range r.entries {
		r.entries[k].mid.Set(&rows[k/n][n+k%n])
		r.entries[k].settle(0)
	}
	return r, true
}
