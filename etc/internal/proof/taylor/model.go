package taylor

import (
	"math"

	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
)

// A Model encloses a quantity; see the package comment. Methods that compute
// store the result in their receiver, which must differ from their operands
// unless they say otherwise.
type Model struct {
	space  *Space
	coef   []float64
	blocks int // of coef
	// Radius bounds the distance of the quantity from the polynomial. It is NaN
	// or infinite if nothing is known.
	Radius float64
	// Range holds the quantity, or is undefined.
	Range interval.Interval
}

// resize sets the number of blocks. New ones hold stale numbers.
func (m *Model) resize(blocks int) { m.coef, m.blocks = m.coef[:blocks*m.space.block], blocks }

// block returns the coefficients of uᵏ.
func (m *Model) block(k int) []float64 { return m.coef[k*m.space.block : (k+1)*m.space.block] }

// reset makes the polynomial zero, with the given number of blocks.
func (m *Model) reset(blocks int) {
	m.resize(blocks)
	clear(m.coef)
}

// norm bounds the polynomial's absolute value, up to the rounding of a sum.
func (m *Model) norm() float64 { return norm(m.coef) }

func norm(coef []float64) (sum float64) {
	for _, c := range coef {
		sum += math.Abs(c)
	}
	return sum
}

// Set copies a.
func (m *Model) Set(a *Model) {
	m.resize(a.blocks)
	copy(m.coef, a.coef)
	m.Radius, m.Range = a.Radius, a.Range
}

// SetInterval encloses any quantity that stays within x.
func (m *Model) SetInterval(x interval.Interval) {
	m.reset(1)
	m.coef[0], m.Radius = x.Ball()
	m.Range = x
}

// SetVariable makes m the quantity centre + radius·sᵢ, with the centre and radius
// of x.Ball. Its Range is x, so it and all models derived from it hold at those
// sᵢ that give a member of x, and each member of x has such an sᵢ.
func (m *Model) SetVariable(i int, x interval.Interval) {
	m.reset(1)
	m.coef[0], m.coef[1+i] = x.Ball()
	m.Radius, m.Range = 0, x
}

// Add encloses a + b.
func (m *Model) Add(a, b *Model) {
	m.combine(a, 1, b)
	m.Range = a.Range.Add(b.Range)
}

// Sub encloses a − b.
func (m *Model) Sub(a, b *Model) {
	m.combine(a, -1, b)
	m.Range = a.Range.Sub(b.Range)
}

func (m *Model) combine(a *Model, sign float64, b *Model) {
	m.resize(max(a.blocks, b.blocks))
	clear(m.coef[copy(m.coef, a.coef):])
	sum, rounded := m.coef[:len(b.coef)], 0.0
	for i, c := range b.coef {
		sum[i] += sign * c
		rounded += math.Abs(sum[i])
	}
	m.Radius = safe(a.Radius + b.Radius + rounded*ulp)
}

// Neg encloses −a.
func (m *Model) Neg(a *Model) {
	m.resize(a.blocks)
	for i, c := range a.coef {
		m.coef[i] = -c
	}
	m.Radius, m.Range = a.Radius, a.Range.Neg()
}

// Shift adds to m any quantity that stays within x.
func (m *Model) Shift(x interval.Interval) {
	centre := x.Lo/2 + x.Hi/2
	m.coef[0] += centre
	m.Radius = safe(m.Radius + max(x.Hi-centre, centre-x.Lo) + math.Abs(m.coef[0])*ulp)
	m.Range = m.Range.Add(x)
}

// Bound encloses all values of the quantity.
func (m *Model) Bound() interval.Interval {
	below, above := m.spread(m.block(0))
	for k := 1; k < m.blocks; k++ { // uᵏ lies in [0, 1]
		block := m.block(k)
		lo, hi := m.spread(block)
		below, above = below+lo+(math.Abs(block[0])-block[0])/2, above+hi+(math.Abs(block[0])+block[0])/2
	}
	sum := interval.Interval{Lo: -raise(-m.coef[0], below+m.Radius), Hi: raise(m.coef[0], above+m.Radius)}
	if !(sum.Width() <= math.MaxFloat64) {
		return m.Range
	}
	return m.Range.Narrow(sum)
}

// spread sums how far the terms in s can take a block below and above its
// constant. A square lies in [0, 1], and any other monomial in [−1, 1].
func (m *Model) spread(block []float64) (below, above float64) {
	even := m.space.even[:len(block)]
	for i := 1; i < len(block); i++ {
		c, size := block[i], math.Abs(block[i])
		if even[i] {
			below, above = below+(size-c)/2, above+(size+c)/2
		} else {
			below, above = below+size, above+size
		}
	}
	return below, above
}

// raise bounds c + r from above, for a non-negative r that was summed in floats.
func raise(c, r float64) float64 { return c + safe(r+math.Abs(c)*ulp) }

// Influence estimates how the polynomial depends on each sᵢ at u = 0: slope[i]
// is its linear coefficient, and weight[i] the size of all terms with sᵢ, plus
// the radius, which any variable may have caused.
func (m *Model) Influence(slope, weight []float64) {
	for i := range weight {
		weight[i] = m.Radius
	}
	copy(slope, m.coef[1:1+m.space.vars])
	for i, c := range m.block(0) {
		for v, power := range m.space.powers[i] {
			if power > 0 {
				weight[v] += math.Abs(c)
			}
		}
	}
}
