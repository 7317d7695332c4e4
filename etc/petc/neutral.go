package petc

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// neutralGrowth is the growth or decay in one check that is put down to rounding.
	neutralGrowth = 1e-12
	// driftGrowth is the same for repeated eigenvalues at 1, which rounding moves by a root of itself.
	driftGrowth = 1e-6
)

// A neutralMode neither grows nor decays, so that no certificate exists.
type neutralMode struct {
	state []float64
	// frequency is 0 for an equilibrium, and otherwise in rad/s.
	frequency float64
	exact     bool
}

// neutralMode returns one of the loop when it is sampled at every check, or nil.
func (l *Loop) neutralMode() *neutralMode {
	if u := l.unseen; u != nil && u.still {
		mode := &neutralMode{state: mat.Col(nil, 0, u.basis), exact: !u.assumed}
		tidy(mode.state)
		return mode
	}
	if l.parts.stateFeedback() {
		if v := l.equilibrium(); v != nil {
			return &neutralMode{state: v, exact: l.singular()}
		}
	}
	var eigen mat.Eigen
	if l.quickestGrowth() == 0 || !eigen.Factorize(l.flow(l.soonest()), mat.EigenRight) {
		return nil
	}
	var vectors mat.CDense
	eigen.VectorsTo(&vectors)
	for j, value := range eigen.Values(nil) {
		if math.Abs(cmplx.Abs(value)-1) < neutralGrowth && math.Abs(cmplx.Phase(value)) > driftGrowth {
			mode := &neutralMode{state: make([]float64, l.Dim()), frequency: math.Abs(cmplx.Phase(value)) / l.period / float64(l.soonest())}
			for i := range mode.state {
				mode.state[i] = real(vectors.At(i, j))
			}
			tidy(mode.state)
			return mode
		}
	}
	return nil
}

// equilibrium returns a state with (A + BK)x = 0 to within rounding, or nil. It stays
// where it is under any sampling.
func (l *Loop) equilibrium() []float64 {
	n, closed := l.Dim(), l.closedLoop()
	// Rows and columns are scaled by the size of their terms, so that units do not matter.
	size := func(i, j int) float64 {
		sum := math.Abs(l.a.At(i, j))
		for input := range l.Inputs() {
			sum += math.Abs(l.b.At(i, input) * l.k.At(input, j))
		}
		return sum
	}
	rows, cols := make([]float64, n), make([]float64, n)
	for k := range n * n {
		rows[k/n] = max(rows[k/n], size(k/n, k%n), 1e-300)
	}
	for k := range n * n {
		cols[k%n] = max(cols[k%n], size(k/n, k%n)/rows[k/n], 1e-100)
	}
	closed.Apply(func(i, j int, v float64) float64 { return v / rows[i] / cols[j] }, closed)
	var svd mat.SVD
	if math.IsNaN(mat.Sum(closed)) || !svd.Factorize(closed, mat.SVDThinV) || svd.Values(nil)[n-1] > 1e-14 {
		return nil
	}
	var v mat.Dense
	svd.VTo(&v)
	state := mat.Col(nil, n-1, &v)
	floats.Div(state, cols)
	tidy(state)
	return state
}

// tidy scales a direction so that its largest entry is 1, and drops what is only rounding.
func tidy(x []float64) {
	largest := slices.MaxFunc(x, func(a, b float64) int { return cmp.Compare(math.Abs(a), math.Abs(b)*(1+1e-9)) })
	for i := range x {
		if x[i] /= largest; math.Abs(x[i]) < 1e-14 {
			x[i] = 0
		}
	}
}

// singular decides exactly whether A + BK is, by elimination in rational arithmetic.
func (l *Loop) singular() bool {
	n := l.Dim()
	rows := make([][]big.Rat, n)
	var term, other big.Rat
	for i := range rows {
		rows[i] = make([]big.Rat, n)
		for j := range n {
			entry := rows[i][j].SetFloat64(l.a.At(i, j))
			for input := range l.Inputs() {
				entry.Add(entry, term.Mul(term.SetFloat64(l.b.At(i, input)), other.SetFloat64(l.k.At(input, j))))
			}
		}
	}
	for col := range n {
		i := slices.IndexFunc(rows, func(row []big.Rat) bool { return row[col].Sign() != 0 })
		if i < 0 {
			return true
		}
		pivot := rows[i]
		rows = slices.Delete(rows, i, i+1)
		for _, row := range rows {
			other.Quo(&row[col], &pivot[col])
			for j := col + 1; j < n; j++ {
				row[j].Sub(&row[j], term.Mul(&other, &pivot[j]))
			}
		}
	}
	return false
}

func (m *neutralMode) String() string {
	switch {
	case m.frequency > 0:
		return fmt.Sprintf("the state %.6g is a neutral mode: sampled at every check, it swings at %.4g rad/s and keeps its size, to within rounding", m.state, m.frequency)
	case m.exact:
		return fmt.Sprintf("the state %.6g is a neutral mode: it is an equilibrium under any sampling, as in consensus", m.state)
	}
	return fmt.Sprintf("the state %.6g is a neutral mode: to within rounding it is an equilibrium under any sampling", m.state)
}
