package inputfile

import "gonum.org/v1/gonum/mat"

// Cost holds the weights of the integral of xᵀQx + uᵀRu. Both are nil if the file
// gives none.
type Cost struct{ Q, R *mat.Dense }

// readCost reads "Q, R".
func (f *File) readCost(s span, loop kind) error {
	parts, err := cutPair(s)
	if err != nil {
		return err
	}
	if parts == nil || variable().MatchString(s.String()) {
		return s.errorf(`the cost is two matrices, Q for the states and R for the inputs, each in brackets; write them as in "%s"`, keyCost.example(loop))
	}
	f.note(parts[0], "cost Q")
	f.note(parts[1], "cost R")
	f.Cost.Q, f.Cost.R, err = f.readPair(parts, "Q", "R")
	return err
}
