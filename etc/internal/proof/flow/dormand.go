package flow

import "math"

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

func (m *Simulator) weighted(weights []float64, i int) (sum float64) {
	for k, w := range weights {
		sum += w * m.stages[k][i]
	}
	return sum
}

// attempt computes a step, and returns its error as a multiple of what is allowed.
func (m *Simulator) attempt(t, h float64) float64 {
	for k := 1; k < len(m.stages); k++ {
		for i, y := range m.y {
			m.next[i] = y + h*m.weighted(stageWeights[k], i)
		}
		m.rate(t+stageTimes[k]*h, m.next, m.stages[k])
	}
	size, excess := max(largest(m.y), largest(m.next)), 0.0
	for i, y := range m.y {
		// Rounding in the state p + y puts a floor under the error.
		allowed := accuracy*max(math.Abs(y), math.Abs(m.next[i]), size/1024) + 0x1p-53*math.Abs(m.field.In[i]) + 0x1p-1000
		excess = max(excess, math.Abs(h*m.weighted(errorWeights, i))/allowed)
	}
	if size > math.MaxFloat64 {
		return math.NaN()
	}
	return excess
}

// A segment is the displacement over one step, as a quartic in u for each state.
type segment struct {
	start, h float64
	terms    [][5]float64
}

func (s segment) at(i int, u float64) float64 {
	c := &s.terms[i]
	return c[0] + u*(c[1]+(1-u)*(c[2]+u*(c[3]+(1-u)*c[4])))
}

// bend bounds the second derivative in u.
func (s segment) bend(i int) float64 {
	c := &s.terms[i]
	return 2*math.Abs(c[2]) + 4*math.Abs(c[3]) + 2*math.Abs(c[4])
}

func (m *Simulator) interpolate(t, h float64) segment {
	s := segment{t, h, make([][5]float64, len(m.y))}
	for i, y := range m.y {
		chord := m.next[i] - y
		bulge := h*m.stages[0][i] - chord
		s.terms[i] = [5]float64{y, chord, bulge, chord - h*m.stages[6][i] - bulge, h * m.weighted(denseWeights, i)}
	}
	return s
}

// standstill returns the segment of a run that ends at once.
func (m *Simulator) standstill() segment {
	s := segment{0, 1, make([][5]float64, len(m.y))}
	for i, y := range m.y {
		s.terms[i][0] = y
	}
	return s
}
