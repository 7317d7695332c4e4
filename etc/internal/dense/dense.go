// Package dense takes in the matrices and numbers that callers pass, which may be
// nil, empty, not finite or changed later.
package dense

import (
	"math"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Missing reports whether m is nil, a nil pointer or empty.
func Missing(m mat.Matrix) bool {
	if v := reflect.ValueOf(m); !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil() {
		return true
	}
	rows, cols := m.Dims()
	return rows == 0 || cols == 0
}

// Copy returns a copy of m, or nil if it is missing.
func Copy(m mat.Matrix) mat.Matrix {
	if Missing(m) {
		return nil
	}
	return mat.DenseCopyOf(m)
}

// Finite reports whether none of the numbers is NaN or infinite.
func Finite(numbers ...float64) bool {
	return !slices.ContainsFunc(numbers, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) })
}

// Upright returns a row of n numbers, such as a flat B, as the column that it must be.
// It returns any other matrix as it is.
func Upright(m mat.Matrix, n int) mat.Matrix {
	if Missing(m) {
		return m
	}
	if rows, cols := m.Dims(); rows == 1 && cols == n && n > 1 {
		return mat.DenseCopyOf(m.T())
	}
	return m
}

// FromRows returns the matrix with the given rows, or nil if they are missing or differ in length.
func FromRows(rows [][]float64) *mat.Dense {
	if len(rows) == 0 || len(rows[0]) == 0 || slices.ContainsFunc(rows, func(row []float64) bool { return len(row) != len(rows[0]) }) {
		return nil
	}
	return mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...))
}

// FromBox returns the matrix with a row for each interval of a box, or nil if it has none.
func FromBox(box [][2]float64) mat.Matrix {
	if len(box) == 0 {
		return nil
	}
	m := mat.NewDense(len(box), 2, nil)
	for i, side := range box {
		m.SetRow(i, side[:])
	}
	return m
}

// Box undoes FromBox. The matrix is missing, or has two columns.
func Box(m mat.Matrix) [][2]float64 {
	if Missing(m) {
		return nil
	}
	rows, _ := m.Dims()
	box := make([][2]float64, rows)
	for i := range box {
		mat.Row(box[i][:], i, m)
	}
	return box
}
