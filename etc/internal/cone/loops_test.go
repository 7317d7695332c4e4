package cone

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
	"github.com/etcetera-go/etcetera/etc/internal/proof/logic"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// held returns the lists of ẋ = Ax + Fx̂, which samples when [x; x̂]ᵀQ[x; x̂] > 0.
func held(a, f []float64, h float64, kmax int, q mat.Matrix) *Dynamics {
	n := int(math.Sqrt(float64(len(a))))
	field, start := mat.NewDense(2*n, 2*n, nil), ball.Identity(n).Stack(ball.Identity(n))
	field.Slice(0, n, 0, 2*n).(*mat.Dense).Augment(mat.NewDense(n, n, a), mat.NewDense(n, n, f))
	var flows []ball.Precise
	var checks []Check
	for k := 1; k <= kmax; k++ {
		both := ball.NewPrecise(field).Exp(h * float64(k)).Round().Mul(start)
		flows = append(flows, ball.NewPrecise(both.Block(0, 0, n, n).Dense()))
		checks = append(checks, logic.Leaf(ball.Exact(q).Congruent(both).Normalize()))
	}
	return New(make([]int, n), flows, checks[:kmax-1])
}

// relative returns the Q of ‖x̂ − x‖ > σ‖x‖.
func relative(n int, sigma float64) mat.Matrix {
	var q mat.Dense
	q.Kronecker(mat.NewDense(2, 2, []float64{1 - sigma*sigma, -1, -1, 1}), ball.Identity(n).Dense())
	return &q
}

var paperPlant, paperFeedback = []float64{0, 1, -2, 3}, []float64{0, 0, 1, -4}

// firstLoop, secondLoop and lyapunovLoop are the paper's planar examples.
func firstLoop() *Dynamics {
	return held(paperPlant, paperFeedback, 0.01, 40, relative(2, math.Sqrt(0.05)))
}

func secondLoop() *Dynamics {
	return held([]float64{-0.5, 0, 0, 3.5}, []float64{1.02, -5.62, 1.02, -5.62}, 0.01, 20, relative(2, math.Sqrt(0.05)))
}

func lyapunovLoop() *Dynamics {
	return held(paperPlant, paperFeedback, 0.1, 20, mat.NewSymDense(4, []float64{
		-0.14770796623091698, -2.528084950515151, -0.2022450589489161, 0.8089802357956644,
		0, 13.753697174382408, 2.5624246165419238, -10.249698466167695,
		0, 0, 0.33917205050664534, -1.3566882020265814,
		0, 0, 0, 5.426752808106325}))
}

// randomLoop draws a loop of n states whose deadlines vary up to kmax.
func randomLoop(random *rand.Rand, n, kmax int) *Dynamics {
	a, f := make([]float64, n*n), make([]float64, n*n)
	for i := range a {
		a[i], f[i] = random.NormFloat64(), random.NormFloat64()
	}
	return held(a, f, 0.4/float64(kmax), kmax, relative(n, 0.15+0.3*random.Float64()))
}

// everyTime asks for all sampling times up to the largest deadline.
func everyTime(regions []Region) ([][]int, error) {
	var times []int
	for k := range regions[len(regions)-1].Word[0] {
		times = append(times, k+1)
	}
	return slices.Repeat([][]int{times}, len(regions)), nil
}

func naturalTimes(regions []Region) (times [][]int, _ error) {
	for _, r := range regions {
		times = append(times, r.Word[:1])
	}
	return times, nil
}

// outline prints a graph's regions and edges, and whether each has a witness.
func outline(m *Graph) (lines []string) {
	for i, r := range m.Regions {
		lines = append(lines, fmt.Sprint(r.Word, r.Witness != nil))
		for _, e := range m.Edges[i] {
			lines = append(lines, fmt.Sprint(r.Word, e.After, m.Regions[e.To].Word, e.Witness != nil))
		}
	}
	return lines
}
