// Package taylor owns Taylor models: polynomials with a proved error bound.
//
// A [Model] encloses a quantity that depends on variables s₁ … sₙ in [−1, 1], on
// a time u in [0, 1], and on anything else: at each (s, u), every value that the
// quantity can take lies within Radius of the polynomial, and also in Range.
// Each operation preserves this for the exact result.
//
// Coefficients are floats. A sum of N rounded products is off by less than
// N·2⁻⁵² times the sum of their absolute values, in any order and whether or not
// operations are fused. Each operation adds such a bound to the radius, and then
// enlarges the radius for its own rounding and for underflow.
package taylor

import "slices"

const (
	// MaxTimeDegree and MaxDegree bound the degrees of a [Space].
	MaxTimeDegree = 7
	MaxDegree     = 5

	// ulp is twice the relative error of one rounding.
	ulp = 0x1p-52
	// growth covers the rounding of a sum of up to 2²⁰ non-negative terms.
	growth = 1 + 0x1p-30
	// floor covers underflow, and is large enough that radii stay normal numbers.
	floor = 0x1p-400
)

// safe returns a bound on a non-negative number that was computed as r.
func safe(r float64) float64 { return r*growth + floor }

// A Space fixes the monomials of a family of models. A polynomial has one block
// of coefficients for each power of u. A block lists the monomials in s by
// rising degree: 1, s₁ … sₙ, and so on.
type Space struct {
	vars, degree, timeDegree int
	kept                     int // see Keep
	block                    int
	powers                   [][]uint8 // of each variable, by monomial
	degrees                  []uint8   // by monomial
	even                     []bool    // the monomial is a square
	products                 [][]int32 // monomial i times j, for the j that fit
	ends                     []int     // the number of monomials up to each degree
}

// Size returns the number of monomials of at most the given degree.
func Size(vars, degree int) int {
	size := 1
	for d := 1; d <= degree; d++ {
		size = size * (vars + d) / d
	}
	return size
}

// NewSpace returns the polynomials up to a degree of at least 1 in s, and up to
// timeDegree in u.
func NewSpace(vars, degree, timeDegree int) *Space {
	sp := &Space{vars: vars, degree: degree, timeDegree: timeDegree, kept: timeDegree, block: Size(vars, degree)}
	sp.powers, sp.degrees = [][]uint8{make([]uint8, vars)}, []uint8{0}
	index := map[string]int32{string(sp.powers[0]): 0}
	for i := 0; len(sp.powers) < sp.block; i++ {
		for v := range vars {
			next := slices.Clone(sp.powers[i])
			next[v]++
			if _, seen := index[string(next)]; !seen {
				index[string(next)] = int32(len(sp.powers))
				sp.powers, sp.degrees = append(sp.powers, next), append(sp.degrees, sp.degrees[i]+1)
			}
		}
	}
	for d := range degree + 1 {
		sp.ends = append(sp.ends, Size(vars, d))
	}
	sum := make([]uint8, vars)
	for i, a := range sp.powers {
		sp.even = append(sp.even, !slices.ContainsFunc(a, func(p uint8) bool { return p%2 == 1 }))
		row := make([]int32, Size(vars, degree-int(sp.degrees[i])))
		for j := range row {
			for v := range sum {
				sum[v] = a[v] + sp.powers[j][v]
			}
			row[j] = index[string(sum)]
		}
		sp.products = append(sp.products, row)
	}
	return sp
}

// Clone returns an equal space, whose [Space.Keep] does not affect this one.
func (sp *Space) Clone() *Space {
	clone := *sp
	return &clone
}

// Keep makes products move the powers of u above k into their radius, which is
// cheaper. At first k is the time degree of the space, and it cannot be more.
func (sp *Space) Keep(k int) { sp.kept = min(k, sp.timeDegree) }

// Models returns n models of the constant zero.
func (sp *Space) Models(n int) []Model {
	size := sp.block * (sp.timeDegree + 1)
	store := make([]float64, n*size)
	models := make([]Model, n)
	for i := range models {
		models[i] = Model{space: sp, blocks: 1, coef: store[i*size : i*size+sp.block : (i+1)*size]}
	}
	return models
}
