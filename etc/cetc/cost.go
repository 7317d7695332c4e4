package cetc

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
)

// weight checks the rows of a weight of the cost. Without any it returns the identity,
// which is nil for no states or inputs.
func weight(symbol string, rows [][]float64, n int, noun string) (mat.Matrix, error) {
	switch {
	case len(rows) == 0 && n == 0:
		return nil, nil
	case len(rows) == 0:
		return mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)), nil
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

func cloneRows(rows [][]float64) (clone [][]float64) {
	for _, row := range rows {
		clone = append(clone, slices.Clone(row))
	}
	return clone
}
