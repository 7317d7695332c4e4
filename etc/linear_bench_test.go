package etc_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
)

// firstLoop is the paper's first loop.
func firstLoop() etc.LinearLoop {
	return etc.Linear(etc.Mat("0 1; -2 3"), etc.Mat("0; 1")).Gain(etc.Mat("1 -4")).
		CheckEvery(0.01).Heartbeat(0.40).Trigger(etc.RelativeError(math.Sqrt(0.05)))
}

// stableLoop draws a plant of n states and inputs, with a gain that stabilises it.
// Its deadlines spread over most of its 20 checks.
func stableLoop(n int) etc.LinearLoop {
	random := rand.New(rand.NewPCG(1, uint64(n)))
	a, k := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	b := mat.NewDiagDense(n, nil)
	for i := range n {
		b.SetDiag(i, 1)
		for j := range n {
			a.Set(i, j, random.NormFloat64())
		}
		for j := range i {
			turn := 0.5 * random.NormFloat64()
			k.Set(i, j, turn)
			k.Set(j, i, -turn)
		}
		k.Set(i, i, -0.5-8*float64(i)/float64(n))
	}
	k.Sub(k, a)
	return etc.Linear(a, b).Gain(k).CheckEvery(0.01).Heartbeat(0.2).Trigger(etc.RelativeError(0.25))
}

func BenchmarkLinearTraffic(b *testing.B) {
	for _, c := range []struct {
		name string
		loop func(*testing.B) etc.LinearLoop
	}{
		{"hscc1", func(*testing.B) etc.LinearLoop { return firstLoop() }},
		{"hscc1_kmax400", func(*testing.B) etc.LinearLoop { return firstLoop().CheckEvery(0.001) }},
		{"hscc1_depth3", func(*testing.B) etc.LinearLoop { return firstLoop().Depth(3) }},
		{"ifac2020", func(b *testing.B) etc.LinearLoop { return referenceLoop(b, "linear_ifac2020") }},
		{"ifac2020_kmax200", func(b *testing.B) etc.LinearLoop {
			return referenceLoop(b, "linear_ifac2020").CheckEvery(0.001).NaturalOnly()
		}},
		{"8_states", func(*testing.B) etc.LinearLoop { return stableLoop(8) }},
		{"16_states", func(*testing.B) etc.LinearLoop { return stableLoop(16) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			reference.ReportCPU(b)
			for b.Loop() {
				model := etc.Must(c.loop(b).Traffic())
				_, undecided := model.Undecided()
				b.ReportMetric(float64(len(model.Regions())), "regions")
				b.ReportMetric(float64(len(model.Edges())), "edges")
				b.ReportMetric(float64(undecided), "undecided")
			}
		})
	}
}

func BenchmarkSAIST(b *testing.B) {
	paper := firstLoop().CheckEvery(0.1).Heartbeat(2).Trigger(etc.LyapunovDerivative(0.8).Predictive()).
		Lyapunov(etc.Mat("1 0.25; 0.25 1")).Dissipation(etc.Mat("0.5 0.25; 0.25 1.5"))
	for _, c := range []struct {
		name string
		work func(*testing.B)
	}{
		{"paper_three_steps", func(*testing.B) { etc.Must(paper.SAIST()); etc.Must(paper.Optimize()) }},
		{"paper_depth4", func(*testing.B) { etc.Must(paper.Depth(4).Optimize()) }},
		{"hscc1", func(*testing.B) { etc.Must(firstLoop().SAIST()) }},
		{"hscc2", func(b *testing.B) { etc.Must(referenceLoop(b, "linear_hscc2").SAIST()) }},
		{"ifac2020", func(b *testing.B) { etc.Must(referenceLoop(b, "linear_ifac2020").SAIST()) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			reference.ReportCPU(b)
			for b.Loop() {
				c.work(b)
			}
		})
	}
}
