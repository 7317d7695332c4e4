package ball

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/internal/suite"
)

// rational is an exact matrix, the oracle of these tests.
type rational [][]*big.Rat

func exactly(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }

func (a rational) mul(b rational) rational {
	c := make(rational, len(a))
	for i := range a {
		for j := range b[0] {
			sum := new(big.Rat)
			for k := range b {
				sum.Add(sum, new(big.Rat).Mul(a[i][k], b[k][j]))
			}
			c[i] = append(c[i], sum)
		}
	}
	return c
}

// corner returns a member of the ball with every entry at one end of its range.
func corner(random *rand.Rand, a Matrix) rational {
	c := make(rational, a.Rows)
	for k, mid := range a.Mid {
		offset := exactly(a.Rad[k] * float64(2*random.IntN(2)-1))
		c[k/a.Cols] = append(c[k/a.Cols], offset.Add(offset, exactly(mid)))
	}
	return c
}

func (a Matrix) holds(r rational) bool {
	for k, mid := range a.Mid {
		gap := new(big.Rat).Sub(r[k/a.Cols][k%a.Cols], exactly(mid))
		if gap.Abs(gap).Cmp(exactly(a.Rad[k])) > 0 {
			return false
		}
	}
	return true
}

// randomBall has entries that span the given number of powers of two.
func randomBall(random *rand.Rand, n, span int, share float64) Matrix {
	a := Zero(n, n)
	for i := range a.Mid {
		if random.IntN(8) > 0 {
			a.Mid[i] = math.Ldexp(random.NormFloat64(), -random.IntN(span))
			a.Rad[i] = share * math.Abs(a.Mid[i])
		}
	}
	return a
}

func TestProductsHoldTheExactProduct(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range suite.Trials(300) {
		n, span := 1+random.IntN(4), []int{1, 40, 1000}[trial%3]
		a, b := randomBall(random, n, span, float64(trial%2)*1e-3), randomBall(random, n, span, 0)
		if !a.Mul(b).holds(corner(random, a).mul(corner(random, b))) {
			t.Fatalf("%v times %v", a, b)
		}
		product, want := NewPrecise(b.Dense()), corner(random, b)
		for range 7 {
			product, want = product.Mul(NewPrecise(b.Dense())), want.mul(corner(random, b))
		}
		if !product.Round().holds(want) {
			t.Fatalf("the eighth power of %v", b)
		}
	}
}

func TestInverse(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	proved := 0
	for range 200 {
		a := randomBall(random, 2, 10, 1e-4)
		inverse, ok := a.Inverse()
		if !ok {
			continue
		}
		proved++
		m := corner(random, a)
		det := new(big.Rat).Sub(new(big.Rat).Mul(m[0][0], m[1][1]), new(big.Rat).Mul(m[0][1], m[1][0]))
		over := func(r *big.Rat, sign float64) *big.Rat {
			return new(big.Rat).Quo(new(big.Rat).Mul(r, exactly(sign)), det)
		}
		if !inverse.holds(rational{{over(m[1][1], 1), over(m[0][1], -1)}, {over(m[1][0], -1), over(m[0][0], 1)}}) {
			t.Fatalf("the inverse of %v", a)
		}
	}
	if proved < 100 {
		t.Errorf("only %d of 200 inverses were proved", proved)
	}
	if _, ok := Exact(mat.NewDense(2, 2, []float64{1, 1, 1, 1 + 1e-15})).Widen(1e-15).Inverse(); ok {
		t.Error("a ball that holds a singular matrix was inverted")
	}
}

func TestExpAgainstClosedForms(t *testing.T) {
	sin, cos := math.Sincos(100)
	for name, c := range map[string]struct{ a, want []float64 }{
		"rotation":     {[]float64{0, -100, 100, 0}, []float64{cos, -sin, sin, cos}},
		"stiff":        {[]float64{-600, 0, 0, 2}, []float64{math.Exp(-600), 0, 0, math.Exp(2)}},
		"nilpotent":    {[]float64{0, 3, 0, 0}, []float64{1, 3, 0, 1}},
		"badly scaled": {[]float64{0, 0x1p50, 0x1p-50, 0}, []float64{math.Cosh(1), math.Sinh(1) * 0x1p50, math.Sinh(1) * 0x1p-50, math.Cosh(1)}},
	} {
		got := NewPrecise(mat.NewDense(2, 2, c.a)).Exp(1).Round()
		for i, want := range c.want {
			// The closed forms are themselves off by a few roundings.
			if size := math.Abs(want); math.Abs(got.Mid[i]-want) > 1e-15*size || got.Rad[i] > 1e-15*size {
				t.Errorf("%s: entry %d is %g ± %g, want %g", name, i, got.Mid[i], got.Rad[i], want)
			}
		}
	}
	for _, x := range []float64{800, 1e300} {
		if NewPrecise(mat.NewDense(1, 1, []float64{x})).Exp(1).Round().Finite() {
			t.Errorf("exp(%g) is finite", x)
		}
	}
}

func TestInvariantSubspace(t *testing.T) {
	// A rotation of the first two coordinates, and the eigenvector (1, 2, 3) for 5.
	a := Exact(mat.NewDense(3, 3, []float64{0, -1, 7. / 3, 1, 0, 3, 0, 0, 5})).Widen(Epsilon)
	line, ok := a.InvariantSubspace(mat.NewDense(3, 1, []float64{1, 2, 3 + 1e-7}))
	if !ok {
		t.Fatal("no proof of the eigenvector")
	}
	for i := range 2 {
		gap := math.Abs(3*line.Mid[i] - float64(i+1)*line.Mid[2])
		if bound := 3*line.Rad[i] + float64(i+1)*line.Rad[2]; gap > bound || bound > 1e-5 {
			t.Errorf("%v does not enclose the direction (1, 2, 3) tightly", line)
		}
	}
	plane, ok := a.InvariantSubspace(mat.NewDense(3, 2, []float64{1, 0, 0, 1, 1e-9, 0}))
	if !ok || plane.Block(2, 0, 1, 2).Nonzero() {
		t.Errorf("the plane x₃ = 0 is enclosed by %v, %v", plane, ok)
	}
	if _, ok := a.Block(0, 0, 2, 2).InvariantSubspace(mat.NewDense(2, 1, []float64{1, 0})); ok {
		t.Error("a rotation has an invariant line")
	}
	if _, ok := Exact(mat.NewDense(2, 2, []float64{0, 0, 0, 1})).InvariantSubspace(mat.NewDense(2, 1, []float64{1, 0})); ok {
		t.Error("the map is invertible on its kernel")
	}
}
