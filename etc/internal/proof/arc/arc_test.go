package arc

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
)

// A vector is exact, the oracle of these tests.
type vector [2]*big.Rat

func exactly(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }

func (x vector) dot(a, b *big.Rat) *big.Rat {
	return new(big.Rat).Add(new(big.Rat).Mul(a, x[0]), new(big.Rat).Mul(b, x[1]))
}

func (x vector) through(m ball.Matrix) vector {
	return vector{x.dot(exactly(m.Mid[0]), exactly(m.Mid[1])), x.dot(exactly(m.Mid[2]), exactly(m.Mid[3]))}
}

func (x vector) zero() bool { return x[0].Sign() == 0 && x[1].Sign() == 0 }

func (s Set) holds(x vector) bool {
	return slices.ContainsFunc(s, func(a Arc) bool {
		if x[a.Chart].Sign() == 0 {
			return false
		}
		slope := new(big.Rat).Quo(x[1-a.Chart], x[a.Chart])
		return slope.Cmp(exactly(a.Lo)) >= 0 && slope.Cmp(exactly(a.Hi)) <= 0
	})
}

// probes returns random directions, and the first ones past each end of the set,
// where a rounding in the wrong direction would show.
func probes(random *rand.Rand, s Set) []vector {
	var list []vector
	add := func(chart int, slope float64) {
		if x := (Arc{chart, slope, slope}).At(0); math.Abs(slope) <= 1 {
			list = append(list, vector{exactly(x[0]), exactly(x[1])})
		}
	}
	for _, a := range s {
		add(a.Chart, math.Nextafter(a.Lo, -2))
		add(a.Chart, math.Nextafter(a.Hi, 2))
	}
	for i := range 12 {
		add(i%2, 2*random.Float64()-1)
		add(i%2, float64(i%3-1))
	}
	return list
}

// awkward returns a matrix that is often singular, semidefinite or badly scaled.
func awkward(random *rand.Rand) ball.Matrix {
	m := ball.Zero(2, 2)
	kind := random.IntN(4)
	for i := range m.Mid {
		m.Mid[i] = []float64{2*random.Float64() - 1, float64(random.IntN(3) - 1), math.Ldexp(random.Float64()-0.5, -random.IntN(60)), 0}[kind]
	}
	if kind == 3 {
		a, b, sign := random.Float64(), 2*random.Float64()-1, float64(2*random.IntN(2)-1)
		copy(m.Mid, []float64{sign * a * a, sign * a * b, sign * a * b, sign * b * b})
	}
	return m
}

func TestNonnegativeLeavesNothingOut(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		n := awkward(random)
		s := Nonnegative(n)
		for _, x := range probes(random, s) {
			y := x.through(n)
			value, _ := x.dot(y[0], y[1]).Float64()
			if in := s.holds(x); value >= 0 && !in || value < -1e-13 && in {
				t.Fatalf("%v at %v is %g, but the arcs are %v", n.Mid, x, value, s)
			}
		}
	}
}

func TestPreimageAndImageLeaveNothingOut(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 1500 {
		m, s := awkward(random), Nonnegative(awkward(random))
		if len(s) == 0 {
			continue
		}
		before, after, kernel := s.Preimage(m, All()), s.Image(m, nil), Kernel(m, All())
		for _, x := range probes(random, before) {
			y := x.through(m)
			if (y.zero() || s.holds(y)) && !before.holds(x) || y.zero() && !kernel.holds(x) {
				t.Fatalf("%v sends %v into %v, but the preimage is %v and the kernel %v", m.Mid, x, s, before, kernel)
			}
		}
		for _, a := range s {
			for _, share := range []float64{0, 0.4} {
				z := a.At(share)
				y := vector{exactly(z[0]), exactly(z[1])}.through(m)
				if around, ok := Around(m, z); !y.zero() && !after.holds(y) || ok && !(Set{around}).holds(y) {
					t.Fatalf("%v sends %v to %v, outside %v or %v", m.Mid, z, y, after, around)
				}
			}
		}
	}
}

func TestPreimageIsTight(t *testing.T) {
	stretch := ball.Matrix{Rows: 2, Cols: 2, Mid: []float64{0.5, 0, 0, 1}, Rad: make([]float64, 4)}
	got := Set{{0, 0.2, 0.4}}.Preimage(stretch, All())
	if len(got) != 1 || got[0].Chart != 0 || math.Abs(got[0].Lo-0.1) > 1e-14 || math.Abs(got[0].Hi-0.2) > 1e-14 {
		t.Errorf("got %v, want the slopes 0.1 to 0.2", got)
	}
}

func TestCoverAgreesWithIntersect(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	sets := make([]Set, 40)
	for i := range sets {
		sets[i] = Nonnegative(awkward(random)).Intersect(Nonnegative(awkward(random)))
	}
	cover := NewCover(sets)
	for range 300 {
		lo := 2*random.Float64() - 1
		a := Arc{random.IntN(2), lo, lo + random.Float64()/10}
		met := slices.Collect(cover.Meeting(a))
		for i, s := range sets {
			if slices.Contains(met, i) != (len(s.Intersect(Set{a})) > 0) {
				t.Fatalf("%v and %v: the cover reports %v", a, s, met)
			}
		}
	}
}
