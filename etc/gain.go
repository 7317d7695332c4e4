package etc

import (
	"cmp"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/gain"
)

// LQR returns the K for which u = −Kx stabilises ẋ = Ax + Bu with the least integral of
// xᵀQx + uᵀRu. That is MATLAB's sign, so a loop takes Gain([Negative](K)).
func LQR(A, B, Q, R mat.Matrix) (*mat.Dense, error) {
	return designed(func() (*mat.Dense, error) { return gain.LQR(A, B, Q, R, nil) }, A, B, Q, R)
}

// DLQR is [LQR] for x⁺ = Ax + Bu, and the least sum of xᵀQx + uᵀRu.
func DLQR(A, B, Q, R mat.Matrix) (*mat.Dense, error) {
	return designed(func() (*mat.Dense, error) { return gain.DLQR(A, B, Q, R, nil) }, A, B, Q, R)
}

// Place returns a K for which A − BK has the given eigenvalues. They may repeat, and B
// may have several columns; K is then one of many.
func Place(A, B mat.Matrix, poles ...complex128) (*mat.Dense, error) {
	return designed(func() (*mat.Dense, error) { return gain.Place(A, B, poles) }, A, B)
}

// Lyap returns the X with AX + XAᵀ + Q = 0. The P of V(x) = xᵀPx is thus Lyap of the
// transposed closed loop.
func Lyap(A, Q mat.Matrix) (*mat.Dense, error) {
	return designed(func() (*mat.Dense, error) { return gain.Lyap(A, Q) }, A, Q)
}

// Negative returns −m. It turns a gain for u = −Kx into that of a loop.
func Negative(m mat.Matrix) mat.Matrix {
	taken, err := takeMatrix(m)
	if err != nil {
		unread := m.(unreadMatrix)
		unread.text = "-[" + unread.text + "\n]"
		return unread
	}
	if negative, ok := taken.(*mat.Dense); ok {
		negative.Apply(func(_, _ int, x float64) float64 { return 0 - x }, negative)
	}
	return taken
}

// designed reports a mistake in writing an argument, or else calls design.
func designed(design func() (*mat.Dense, error), arguments ...mat.Matrix) (*mat.Dense, error) {
	var mistake error
	for _, m := range arguments {
		if unread, ok := m.(unreadMatrix); ok {
			mistake = cmp.Or(mistake, unread.err)
		}
	}
	if mistake != nil {
		return nil, mistake
	}
	return design()
}
