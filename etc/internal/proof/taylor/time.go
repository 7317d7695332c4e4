package taylor

import "github.com/etcetera-go/etcetera/etc/internal/proof/interval"

// Integrate and Stretch make approximations, and prove nothing. [Model.Exact]
// turns an approximation into a model of its own polynomial.

// Integrate keeps the terms of m without u, and replaces the others by the
// integral of h·rate over u, up to the given power.
func (m *Model) Integrate(rate *Model, h float64, degree int) {
	blocks := min(rate.blocks, degree)
	m.resize(blocks + 1)
	for k := range blocks {
		to := m.block(k + 1)
		for i, c := range rate.block(k) {
			to[i] = c * h / float64(k+1)
		}
	}
}

// Stretch replaces u by factor·u in the polynomial.
func (m *Model) Stretch(factor float64) {
	power := 1.0
	for k := 1; k < m.blocks; k++ {
		power *= factor
		block := m.block(k)
		for i := range block {
			block[i] *= power
		}
	}
}

// Exact makes m a model of its own polynomial.
func (m *Model) Exact() {
	m.Radius, m.Range = 0, interval.Undefined()
	m.Range = m.Bound()
}

// Rate encloses the derivative of the polynomial of a in u, divided by h.
func (m *Model) Rate(a *Model, h float64) {
	m.reset(max(a.blocks-1, 1))
	for k := 1; k < a.blocks; k++ {
		to := m.block(k - 1)
		for i, c := range a.block(k) {
			to[i] = c * float64(k) / h
		}
	}
	m.Radius, m.Range = safe(2*ulp*m.norm()+floor/h), interval.Undefined()
}

// Restrict encloses a for the times from u0 to u1, within [0, 1]: the new time
// u stands for u0 + (u1 − u0)·u, with the difference taken exactly.
//
// Substituting by Horner's rule expands each coefficient into non-negative
// multiples that sum to at most itself, each with under 8 roundings a degree.
func (m *Model) Restrict(a *Model, u0, u1 float64) {
	top := a.blocks - 1
	if u0 == u1 {
		m.resize(1)
		copy(m.coef, a.block(top))
		for k := top - 1; k >= 0; k-- {
			for i, c := range a.block(k) {
				m.coef[i] = m.coef[i]*u0 + c
			}
		}
	} else {
		m.Set(a)
		size := m.space.block
		for first := 0; first < top && u0 > 0; first++ {
			for i := top*size - 1; i >= first*size; i-- {
				m.coef[i] += u0 * m.coef[i+size]
			}
		}
		m.Stretch(u1 - u0)
	}
	m.Radius, m.Range = safe(a.Radius+float64(4*top)*ulp*a.norm()), a.Range
	m.Range = m.Bound()
}

// Shorten moves the highest powers of u into the radius, while they are below a
// share of the terms without u. That makes products much cheaper.
func (m *Model) Shorten(share float64) {
	for limit := share * m.Size(0); m.blocks > 1; m.resize(m.blocks - 1) {
		size := m.Size(m.blocks - 1)
		if !(size <= limit) {
			return
		}
		m.Radius = safe(m.Radius + size)
	}
}

// NegativeUntil returns a time v in [0, 1] such that the quantity is negative
// for all u up to v, and false if it is not proved negative even at 0.
//
// Since u ≥ 0, the quantity is at most the polynomial in u whose coefficients are
// the largest values of the blocks. That is checked on windows of time, which
// shrink when they fail.
func (m *Model) NegativeUntil() (float64, bool) {
	if m.Range.Hi < 0 {
		return 1, true
	}
	var store [MaxTimeDegree + 1]float64
	upper := store[:m.blocks]
	for k := range upper {
		_, above := m.spread(m.block(k))
		upper[k] = raise(m.block(k)[0], above)
	}
	// The second term covers the two roundings a degree in highest.
	upper[0] = raise(upper[0], m.Radius+float64(2*len(upper))*ulp*(norm(upper)+m.Radius))
	if !(upper[0] < 0) {
		return 0, false
	}
	v := 0.0
	for width, tries := 1.0, 0; v < 1 && width > 0x1p-9 && tries < 40; tries++ {
		if next := min(v+width, 1); highest(upper, v, next) < 0 {
			v = next
		} else {
			width /= 2
		}
	}
	return v, true
}

// highest bounds a polynomial from above on [u0, u1] within [0, 1], by Horner's
// rule and up to its rounding.
func highest(coef []float64, u0, u1 float64) (sum float64) {
	for k := len(coef) - 1; k >= 0; k-- {
		sum = max(sum*u0, sum*u1) + coef[k]
	}
	return sum
}
