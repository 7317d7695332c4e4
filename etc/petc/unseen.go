package petc

import (
	"fmt"
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/proof/expr"
)

// An unseen is a subspace of whole states that no run leaves, and that changes no value of the
// trigger, such as the mean in consensus. States that differ by one of it have the same deadlines.
type unseen struct {
	// The columns of basis span it. In the rows pivots, basis is the identity.
	basis  *mat.Dense
	pivots []int
	// assumed is set if all that holds only to within rounding, and still if its states never move.
	assumed, still bool
}

// replaces reports whether a coordinate is divided out. u may be nil.
func (u *unseen) replaces(i int) bool { return u != nil && slices.Contains(u.pivots, i) }

func (u *unseen) warnings() []string {
	if u == nil || !u.assumed {
		return nil
	}
	return []string{fmt.Sprintf("states such as %.6g are taken to have no effect on the trigger, which holds only to within rounding", mat.Col(nil, 0, u.basis))}
}

// findUnseen guesses the largest such subspace in floating point, and returns it if that can be
// confirmed. It is nil if it has no state, or all.
func (l *Loop) findUnseen() *unseen {
	n := l.whole()
	balanced := func(m mat.Matrix, row func(int) int) *mat.Dense {
		var b mat.Dense
		b.Apply(func(i, j int, v float64) float64 { return math.Ldexp(v, l.scale[j]-row(i)) }, m)
		return &b
	}
	var checks []int
	for k := len(l.flows); k > 0; k -= len(l.flows)/(n+2) + 1 {
		checks = append(checks, k)
	}
	basis := identity(n)
	for _, k := range checks {
		signals := l.signals(l.flows[k-1]).Block(0, 0, l.variables()+l.ones(), n).Dense()
		for q := range l.qAt(k).Leaves() {
			var seen, size mat.Dense
			seen.Mul(q, signals)
			size.Mul(absolute(q), absolute(signals))
			if basis = kernel(balanced(&seen, func(int) int { return 0 }), balanced(&size, func(int) int { return 0 }), basis); basis == nil {
				return nil
			}
		}
	}
	for before := 0; before != basis.RawMatrix().Cols; {
		before = basis.RawMatrix().Cols
		for _, k := range checks {
			flow := balanced(l.flow(k), func(i int) int { return l.scale[i] })
			var leaving mat.Dense
			leaving.Product(basis, basis.T(), flow)
			leaving.Sub(flow, &leaving)
			if basis = kernel(&leaving, flow, basis); basis == nil {
				return nil
			}
		}
	}
	if basis.RawMatrix().Cols == n {
		return nil
	}
	u := reduced(basis, l.scale)
	if !l.confirm(u) {
		return nil
	}
	return u
}

func absolute(m *mat.Dense) *mat.Dense {
	var a mat.Dense
	a.Apply(func(_, _ int, v float64) float64 { return math.Abs(v) }, m)
	return &a
}

// negligible is the share of a sum's terms below which its value is put down to rounding.
const negligible = 1e-11

// kernel returns orthonormal columns for the span of those of basis that m takes to nearly
// nothing, against the size of its terms. It is nil if there are none.
func kernel(m, size, basis *mat.Dense) *mat.Dense {
	var image, axes, found mat.Dense
	var svd mat.SVD
	if image.Mul(m, basis); !(mat.Norm(&image, 1) < math.Inf(1)) || !svd.Factorize(&image, mat.SVDFullV) {
		return nil
	}
	values, cols := svd.Values(nil), basis.RawMatrix().Cols
	rank := len(slices.DeleteFunc(values, func(v float64) bool { return v <= negligible*mat.Norm(size, 2) }))
	if rank == cols {
		return nil
	}
	svd.VTo(&axes)
	found.Mul(basis, axes.Slice(0, cols, rank, cols))
	return &found
}

// reduced returns the span of some balanced states by Gauss and Jordan's elimination, with
// entries that are near a short number made that number.
func reduced(basis *mat.Dense, scale []int) *unseen {
	spanning := mat.DenseCopyOf(basis.T())
	count, u := spanning.RawMatrix().Rows, new(unseen)
	for j := range count {
		row := spanning.RawRowView(j)
		pivot := slices.IndexFunc(row, func(v float64) bool { return math.Abs(v) > 0.49*floats.Norm(row, math.Inf(1)) })
		floats.Scale(1/row[pivot], row)
		for other := range count {
			if other != j {
				floats.AddScaled(spanning.RawRowView(other), -spanning.At(other, pivot), row)
			}
		}
		u.pivots = append(u.pivots, pivot)
	}
	u.basis = mat.DenseCopyOf(spanning.T())
	u.basis.Apply(func(i, j int, v float64) float64 {
		if short := math.Round(v*1024) / 1024; math.Abs(v-short) < 1e-9 {
			v = short
		}
		return math.Ldexp(v, scale[i]-scale[u.pivots[j]]) + 0
	}, u.basis)
	return u
}

// A sum is an exact number with the size of the terms that it came from.
type sum struct {
	value big.Rat
	size  float64
}

func (s *sum) addProduct(factor *big.Rat, t *sum) {
	if factor != nil && factor.Sign() != 0 && t.value.Sign() != 0 {
		f, _ := factor.Float64()
		s.value.Add(&s.value, new(big.Rat).Mul(factor, &t.value))
		s.size += math.Abs(f) * t.size
	}
}

// settle sets to 0 what is only rounding, and reports whether all of some sums are 0.
func (u *unseen) settle(sums []sum) (zero bool) {
	zero = true
	for i := range sums {
		if v, _ := sums[i].value.Float64(); sums[i].value.Sign() != 0 && math.Abs(v) <= negligible*sums[i].size {
			sums[i], u.assumed = sum{}, true
		}
		zero = zero && sums[i].value.Sign() == 0
	}
	return zero
}

func times(m *mat.Dense, v []sum) []sum {
	product := make([]sum, m.RawMatrix().Rows)
	for i := range product {
		for j, x := range m.RawRowView(i) {
			if x != 0 && j < len(v) {
				product[i].addProduct(new(big.Rat).SetFloat64(x), &v[j])
			}
		}
	}
	return product
}

// confirm proves a subspace unseen, in rational arithmetic. It finds the least space of pairs
// (r, held state) that has the samples of the subspace, and that the machine never leaves. In
// all of that the whole state must lie in the subspace, and the trigger's gradient be zero.
func (l *Loop) confirm(u *unseen) bool {
	r, whole := l.machine, l.whole()
	l.unseen = u
	seenMap := l.seenMap(false)
	l.unseen, u.still = nil, true
	var queue, found [][]sum
	for j := range u.pivots {
		one := make([]sum, len(u.pivots))
		one[j].value.SetInt64(1)
		one[j].size = 1
		held := times(u.basis, one)
		queue = append(queue, append(times(r.send, times(r.sense, held)), held...))
	}
	for ; len(queue) > 0; queue = queue[1:] {
		v := queue[0]
		u.settle(v)
		for _, b := range found {
			pivot := slices.IndexFunc(b, func(s sum) bool { return s.value.Sign() != 0 })
			factor := new(big.Rat).Quo(&v[pivot].value, &b[pivot].value)
			for i, factor := 0, factor.Neg(factor); i < len(v); i++ {
				v[i].addProduct(factor, &b[i])
			}
			u.settle(v)
		}
		if u.settle(v) {
			continue
		}
		found = append(found, v)
		state := times(r.out, v)[:whole]
		if !u.settle(times(seenMap, state)) || !l.flat(u, slices.Concat(state, v[r.size:])) {
			return false
		}
		for _, m := range []*mat.Dense{r.field, r.jump, r.act} {
			if m != nil {
				change := append(times(m, v), make([]sum, whole)...)
				for i := 0; i < r.size && m != r.field; i++ {
					change[i].addProduct(big.NewRat(-1, 1), &v[i])
				}
				u.still = u.settle(change) && u.still
				queue = append(queue, change)
			}
		}
	}
	return true
}

// flat reports whether the gradient of each of the trigger's forms is zero at a whole state and
// a held one. A formula counts as it is written, before its matrix is rounded.
func (l *Loop) flat(u *unseen, at []sum) bool {
	for _, p := range l.polynomials {
		gradient := make([]sum, l.variables()+1)
		for m, c := range p {
			for side, i := range m {
				if other := m[1-side]; other != expr.One && other < len(at) {
					gradient[(i+len(gradient))%len(gradient)].addProduct(c, &at[other])
				}
			}
		}
		if !u.settle(gradient) {
			return false
		}
	}
	for _, trigger := range l.q {
		for q := range trigger.Leaves() {
			if l.polynomials == nil && !(u.settle(times(q, at)) && u.settle(times(mat.DenseCopyOf(q.T()), at))) {
				return false
			}
		}
	}
	return true
}
