package flow

import (
	"math"

	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
)

// The Dormand–Prince pair of orders 5 and 4, and its interpolant of order 4.
var (
	stageTimes   = [7]float64{0, 1. / 5, 3. / 10, 4. / 5, 8. / 9, 1, 1}
	stageWeights = [7][]float64{
		{},
		{1. / 5},
		{3. / 40, 9. / 40},
		{44. / 45, -56. / 15, 32. / 9},
		{19372. / 6561, -25360. / 2187, 64448. / 6561, -212. / 729},
		{9017. / 3168, -355. / 33, 46732. / 5247, 49. / 176, -5103. / 18656},
		{35. / 384, 0, 500. / 1113, 125. / 192, -2187. / 6784, 11. / 84},
	}
	errorWeights = []float64{71. / 57600, 0, -71. / 16695, 71. / 1920, -17253. / 339200, 22. / 525, -1. / 40}
	denseWeights = []float64{-12715105075. / 11282082432, 0, 87487479700. / 32700410799, -10690763975. / 1880347072,
		701980252875. / 199316789632, -1453857185. / 822651844, 69997945. / 29380423}
)

// A Stepper takes steps of that pair. The caller judges their errors.
type Stepper struct {
	// Y is the state at the start of a step, and Next that at the end of the last attempt.
	Y, Next []float64
	rate    func(t float64, y, rate []float64)
	stages  [7][]float64
}

// NewStepper returns one for n states.
func NewStepper(n int) *Stepper {
	s := &Stepper{Y: make([]float64, n), Next: make([]float64, n)}
	for k := range s.stages {
		s.stages[k] = make([]float64, n)
	}
	return s
}

// Begin starts from Y at a time, with a function that stores the derivative.
func (s *Stepper) Begin(rate func(t float64, y, rate []float64), t float64) {
	s.rate = rate
	rate(t, s.Y, s.stages[0])
}

func (s *Stepper) weighted(weights []float64, i int) (sum float64) {
	for k, w := range weights {
		sum += w * s.stages[k][i]
	}
	return sum
}

// Attempt computes a step of length h from the time t.
func (s *Stepper) Attempt(t, h float64) {
	for k := 1; k < len(s.stages); k++ {
		for i, y := range s.Y {
			s.Next[i] = y + h*s.weighted(stageWeights[k], i)
		}
		s.rate(t+stageTimes[k]*h, s.Next, s.stages[k])
	}
}

// Error estimates that of one state in the last attempt.
func (s *Stepper) Error(i int, h float64) float64 { return math.Abs(h * s.weighted(errorWeights, i)) }

// Accept moves on to the end of the last attempt.
func (s *Stepper) Accept() {
	copy(s.Y, s.Next)
	copy(s.stages[0], s.stages[6])
}

// StepFactor returns how much longer a step should be than one whose error was some multiple of
// what is allowed.
func StepFactor(excess float64) float64 {
	if math.IsNaN(excess) {
		return 0.2
	}
	return min(max(0.9*math.Pow(excess, -0.2), 0.2), 5)
}

// A Segment is the states over one step, each as a quartic in the share u of the step.
type Segment struct {
	start, h float64
	terms    [][5]float64
}

// Time returns that at a share of the step.
func (s Segment) Time(u float64) float64 { return s.start + u*s.h }

// At returns one state.
func (s Segment) At(i int, u float64) float64 {
	c := &s.terms[i]
	return c[0] + u*(c[1]+(1-u)*(c[2]+u*(c[3]+(1-u)*c[4])))
}

// Hull returns the values of one state between two shares, but for rounding.
func (s Segment) Hull(i int, u0, u1 float64) interval.Interval {
	c := &s.terms[i]
	bend := 2*math.Abs(c[2]) + 4*math.Abs(c[3]) + 2*math.Abs(c[4]) // bounds the second derivative
	a, b, sag := s.At(i, u0), s.At(i, u1), bend*(u1-u0)*(u1-u0)/8
	return interval.Interval{Lo: min(a, b) - sag, Hi: max(a, b) + sag}
}

// Interpolate returns the segment of the last attempt.
func (s *Stepper) Interpolate(t, h float64) Segment {
	terms := make([][5]float64, len(s.Y))
	for i, y := range s.Y {
		chord := s.Next[i] - y
		bulge := h*s.stages[0][i] - chord
		terms[i] = [5]float64{y, chord, bulge, chord - h*s.stages[6][i] - bulge, h * s.weighted(denseWeights, i)}
	}
	return Segment{t, h, terms}
}

// standstill returns the segment of a run that ends at once.
func (s *Stepper) standstill() Segment {
	terms := make([][5]float64, len(s.Y))
	for i, y := range s.Y {
		terms[i][0] = y
	}
	return Segment{0, 1, terms}
}
