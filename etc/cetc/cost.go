package cetc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
)

// weight checks the rows of a weight of the cost. Without any it returns nil.
func weight(symbol string, rows [][]float64, n int, noun string) (*mat.Dense, error) {
	switch {
	case len(rows) == 0:
		return nil, nil
	case slices.ContainsFunc(rows, func(row []float64) bool { return len(row) == 0 || len(row) != len(rows[0]) }):
		return nil, badinput.Fieldf("cost "+symbol, "the cost's %s is not a matrix: its rows are empty, or differ in length", symbol)
	}
	return dense.Weight(symbol, mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...)), n, noun)
}

// setCost checks and keeps the weights.
func (l *Loop) setCost() (err error) {
	if l.stateCost, err = weight("Q", l.system.StateCost, l.Dim(), "state"); err != nil {
		return err
	}
	l.inputCost, err = weight("R", l.system.InputCost, l.Inputs(), "input")
	return err
}

// Cost returns the integral of xᵀQx + uᵀRu from the start of the run to a time, which is
// clamped to the run. It is as accurate as the states, and +Inf if it overflows.
func (t *Trajectory) Cost(time float64) float64 {
	if t == nil || t.loop == nil {
		return 0
	}
	if time = min(time, t.Duration); !(time > 0) {
		return 0
	}
	u, err := t.loop.Control(t.held)
	if err != nil {
		return math.Inf(1)
	}
	cost := time * weigh(t.loop.inputCost, u)
	if t.path != nil { // or else the state is 0
		cost += t.path.Integral(func(x []float64) float64 { return weigh(t.loop.stateCost, x) }, time)
	}
	return dense.Cost(cost)
}

// weigh returns vᵀWv, in which a W that is nil is the identity.
func weigh(w *mat.Dense, v []float64) (sum float64) {
	if w == nil {
		return floats.Dot(v, v)
	}
	for i, c := range v {
		sum += c * floats.Dot(w.RawRowView(i), v)
	}
	return sum
}

func cloneRows(rows [][]float64) (clone [][]float64) {
	for _, row := range rows {
		clone = append(clone, slices.Clone(row))
	}
	return clone
}
