package taylor

import (
	"math"

	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
)

// norms sums the absolute values of a polynomial's coefficients in three ways.
type norms struct {
	total    float64
	byDegree [MaxDegree + 1]float64
	byTime   [MaxTimeDegree + 1]float64
}

func (m *Model) measure(n *norms) {
	sp := m.space
	for k := range m.blocks {
		block, from := m.block(k), 0
		for d := range sp.degree + 1 {
			to := sp.ends[d]
			part := norm(block[from:to])
			n.byDegree[d] += part
			n.byTime[k] += part
			from = to
		}
		n.total += n.byTime[k]
	}
}

// overflow sums a[i]·b[j] over i + j > limit.
func overflow(a, b []float64, limit int) (sum float64) {
	var tail float64
	j := len(b)
	for i := range a {
		for ; j > 0 && i+j-1 > limit; j-- {
			tail += b[j-1]
		}
		sum += a[i] * tail
	}
	return sum
}

// multiply sets the polynomial to the product, without the monomials that do
// not fit. It returns a bound on those and on the rounding, since no monomial
// exceeds 1, and the norms of the factors.
func (m *Model) multiply(a, b *Model) (lost, normA, normB float64) {
	sp := m.space
	blocksA, blocksB := a.blocks, b.blocks
	blocks := min(blocksA+blocksB-1, sp.kept+1)
	m.reset(blocks)
	for k := range min(blocksA, blocks) {
		for i, c := range a.block(k) {
			if c == 0 {
				continue
			}
			row := sp.products[i]
			for l := range min(blocksB, blocks-k) {
				from, to := b.coef[l*sp.block:][:len(row)], m.coef[(k+l)*sp.block:]
				for j, place := range row {
					to[place] += c * from[j]
				}
			}
		}
	}
	var na, nb norms
	a.measure(&na)
	if nb = na; b != a {
		nb = norms{}
		b.measure(&nb)
	}
	// Each coefficient sums at most one product for each coefficient of a.
	lost = overflow(na.byDegree[:sp.degree+1], nb.byDegree[:sp.degree+1], sp.degree) +
		overflow(na.byTime[:blocksA], nb.byTime[:blocksB], sp.kept) +
		float64(len(a.coef)+1)*ulp*(na.total*nb.total)
	return lost, na.total, nb.total
}

// Mul encloses a·b.
func (m *Model) Mul(a, b *Model) {
	lost, na, nb := m.multiply(a, b)
	m.Radius = safe(lost + na*b.Radius + nb*a.Radius + a.Radius*b.Radius)
	m.Range = a.Range.Mul(b.Range)
	m.settle()
}

// Square encloses a².
func (m *Model) Square(a *Model) {
	lost, na, _ := m.multiply(a, a)
	m.Radius = safe(lost + 2*na*a.Radius)
	m.Shift(interval.Interval{Hi: interval.MulUp(a.Radius, a.Radius)})
	m.Range = a.Range.Square()
	m.settle()
}

// settle gives up a polynomial that says less than the range alone.
func (m *Model) settle() {
	if m.Range.Defined() && !(m.Radius <= m.Range.Width()/2+1e-9*math.Abs(m.Range.Hi)+2*floor) {
		m.SetInterval(m.Range)
	}
}
