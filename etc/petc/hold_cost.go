package petc

import (
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
)

// HoldCost returns the S for which [x; u]ᵀ S [x; u] is the integral of xᵀQx + uᵀRu
// over t seconds, from the state x and with the input u held. It is exact but for
// rounding, which it does not enclose.
func (l *Loop) HoldCost(t float64) (*mat.Dense, error) {
	if err := l.checkTime(t); err != nil {
		return nil, err
	}
	if l.parts.Discrete {
		return nil, badinput.Errorf("a discrete plant has no state between its checks")
	}
	n, m := l.n, l.Inputs()
	q, r := l.weights()
	_, mean := dense.Hold(l.heldField(), blocks(q, mat.NewDense(n, m, nil), mat.NewDense(m, n, nil), r), t)
	s := scaled(t, mean)
	if !dense.Finite(s.RawMatrix().Data...) {
		return nil, badinput.Errorf("the cost overflows within %v s", t)
	}
	return s, nil
}
