package inputfile

import "gonum.org/v1/gonum/mat"

// Cost holds the weights of the integral of xᵀQx + uᵀRu. Both are nil if the file
// gives none.
type Cost struct{ Q, R *mat.Dense }

// readCost reads "Q, R".
func (r *Reading) readCost(s span, loop kind) error {
	parts, err := cutPair(s)
	if err != nil {
		return err
	}
	if parts == nil || r.file.hasSignals(s) {
		return s.errorf(`the cost is two matrices, Q for the states and R for the inputs; write them as in "%s"`, keyCost.example(loop))
	}
	r.note(parts[0], "cost Q")
	r.note(parts[1], "cost R")
	r.Cost.Q, r.Cost.R, err = r.pair(parts, "Q", "R")
	return err
}
