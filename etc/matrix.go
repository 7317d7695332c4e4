package etc

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/format/inputfile"
	"github.com/etcetera-go/etcetera/etc/internal/formula"
)

// Mat reads a matrix as an input file writes it, such as "0 1; -2 3" or "0.1*eye(2)". Text
// that is no matrix gives an empty one, whose mistake the builders report.
//
// So does a formula with names, such as "-lqr(A, B, eye(2), r)", until a builder takes it.
// The names are then that loop's parameters, or the A, B, K and P that it was given before.
func Mat(text string) mat.Matrix {
	m, err := inputfile.Matrix(text, nil)
	if err != nil {
		return unreadMatrix{new(mat.Dense), text, inText(text, err)}
	}
	return m
}

type unreadMatrix struct {
	mat.Matrix
	text string
	err  error
}

// open reports whether a parameter could mend the mistake.
func (u unreadMatrix) open() bool { return isOpen(u.err) }

func isOpen(err error) bool { return errors.As(err, new(inputfile.Unknown)) }

// inText adds to an unknown name the text that has it, since one loop has several.
func inText(text string, err error) error {
	if !isOpen(err) {
		return err
	}
	return fmt.Errorf("in %q, %w", formula.Excerpt(text), err)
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
