package etc

import (
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/format/inputfile"
)

// Mat reads a matrix as an input file writes it, such as "0 1; -2 3". Text that
// is no matrix gives an empty one, whose mistake the builders report.
func Mat(text string) mat.Matrix {
	m, err := inputfile.Matrix(text)
	if err != nil {
		return unreadMatrix{new(mat.Dense), err}
	}
	return m
}

type unreadMatrix struct {
	mat.Matrix
	err error
}

// takeMatrix copies a caller's matrix, or returns the mistake made in writing it.
func takeMatrix(m mat.Matrix) (mat.Matrix, error) {
	if unread, ok := m.(unreadMatrix); ok {
		return nil, unread.err
	}
	return dense.Copy(m), nil
}

// rowsOf returns a copy of the rows of m, or nil if it is missing.
func rowsOf(m mat.Matrix) [][]float64 {
	if dense.Missing(m) {
		return nil
	}
	n, _ := m.Dims()
	rows := make([][]float64, n)
	for i := range rows {
		rows[i] = mat.Row(nil, i, m)
	}
	return rows
}
