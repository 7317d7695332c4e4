package shell

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
	"github.com/etcetera-go/etcetera/etc/internal/proof/logic"
)

type row = []float64

func exact(rows ...row) ball.Matrix {
	return ball.Exact(mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...)))
}

func normal(random *rand.Rand, rows, cols int) ball.Matrix {
	m := ball.Zero(rows, cols)
	for i := range m.Mid {
		m.Mid[i] = random.NormFloat64()
	}
	return m
}

func apply(m ball.Matrix, x row) row { return m.Mul(ball.Column(x)).Mid }

func TestDisturbedHoldsTheWorstPushInEveryDirection(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 20 {
		const steps = 400
		a, e, p, seconds := normal(random, 3, 3), normal(random, 3, 2), normal(random, 3, 1).Mid, 2*random.Float64()
		reach := floats.Norm(apply(Disturbed(a, e, seconds).Around(ball.Zero(3, 1)).Spread.T(), p), 2)
		var step mat.Dense
		step.Exp(a.T().Times(seconds / steps).Dense())
		worst := 0.0 // the integral of ‖Eᵀexp(Aᵀs)p‖₁
		for range steps {
			worst, p = worst+floats.Norm(apply(e.T(), p), 1)*seconds/steps, apply(ball.Exact(&step), p)
		}
		if !(0.99*worst <= reach && reach < 20*worst) {
			t.Errorf("the shape reaches %v, and disturbances %v", reach, worst)
		}
	}
}

func TestReadingBoundsAFormOverAnImage(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 300 {
		im, q := Image{normal(random, 3, 3), normal(random, 3, 2)}, normal(random, 3, 3)
		q = q.Add(q.T())
		z := row{3 * random.NormFloat64(), random.NormFloat64(), 1}
		sin, cos := math.Sincos(7 * random.Float64())
		y := apply(im.Map.Beside(im.Spread), append(slices.Clone(z), sin, cos))
		r, value := im.read(q), floats.Dot(y, apply(q, y))
		for _, sign := range (row{1, -1}) {
			if most, above := r.Most(z), floats.Dot(z, apply(r.above(2), z)); !(sign*value <= most && most <= above) {
				t.Fatalf("the value %v has the bounds %v and %v", sign*value, most, above)
			}
			r = r.negated()
		}
	}
}

func TestOverflowRaisesTheAlarm(t *testing.T) {
	signals := Box(exact(row{1e200}, row{1e200}, row{0})).Around(ball.Identity(3))
	second := logic.Leaf(exact(row{0, 0, 0}, row{0, 1, 0}, row{0, 0, -1})) // x2² > 1
	d := Periodic([]Check{{Trigger: &second, Signals: signals}, {Signals: signals}})
	if first := d.First(row{0, 0, 1}); first != 1 {
		t.Errorf("the first alarm is at check %d", first)
	}
}

// integrator is ẋ = −x̂ + d for |d| ≤ bound, sampled when |x̂ − x| > √(x²/4 + threshold²). Its
// vector is (x, x̂, 1).
func integrator(bound, threshold float64) *Watch {
	return &Watch{Field: exact(row{0, -1, 0}, row{0, 0, 0}, row{0, 0, 0}), Input: exact(row{bound}, row{0}, row{0}),
		Fresh: exact(row{1, 0}, row{1, 0}, row{0, 1}), Next: exact(row{1, 0, 0}, row{0, 0, 1}), Plant: exact(row{1, 0, 0}),
		Trigger: logic.Leaf(exact(row{0.75, -1, 0}, row{-1, 1, 0}, row{0, 0, -threshold * threshold})), Affine: true, Heartbeat: 0.6}
}

func TestExtremesOfAnIntegrator(t *testing.T) {
	w := &Watch{Field: exact(row{0, -1}, row{0, 0}), Input: ball.Zero(2, 0), Fresh: exact(row{1}, row{1}), Next: exact(row{1, 0}), Plant: exact(row{1, 0}),
		Trigger: logic.Leaf(exact(row{0.75, -1}, row{-1, 1})), Heartbeat: 1}
	const want = 1.0 / 3 // t = (1 − t)/2
	least := w.Least(t.Context())
	if greatest := w.Greatest(t.Context(), least); !(least <= want && want <= greatest && greatest-least < 1e-6) {
		t.Errorf("the times run from %v to %v", least, greatest)
	}
}

func TestWatchedModelHoldsDisturbedRuns(t *testing.T) {
	const bound, threshold, dt = 1, 0.2, 1e-4
	w := integrator(bound, threshold)
	least := w.Least(t.Context())
	p := w.Dynamics(least, row{0.2, 0.25, 0.3, 0.35, 0.4, w.Heartbeat}).Cut(t.Context(), row{1}, row{0.25, 1, 4, 64})
	edges, err := p.Connect(t.Context(), false, math.MaxInt64)
	if err != nil || least < 0.09 {
		t.Fatal(least, err)
	}
	random := rand.New(rand.NewPCG(3, 3))
	for range 500 {
		held := random.NormFloat64() * math.Exp(2*random.NormFloat64())
		x, seconds, d, turn := held, 0.0, math.Copysign(bound, random.NormFloat64()), random.Float64()
		for ; seconds < w.Heartbeat-dt/2 && (held-x)*(held-x) <= x*x/4+threshold*threshold; seconds += dt {
			x += dt * (d*math.Copysign(1, turn-seconds) - held)
		}
		from, to := p.Locate(row{held, 1}), p.Locate(row{x, 1})
		if !slices.Contains(edges, Edge{from, 0, to}) || seconds < p.Regions[from].Lower-dt || seconds > p.Regions[from].Upper+dt {
			t.Fatalf("%v goes to %v in %v s, from region %d to %d of %v", held, x, seconds, from, to, p.Regions)
		}
	}
}

// Each new input swings x1 far out and back again within the dwell time. The vector is (x, u, 1).
func TestRadiusHoldsBeforeTheTriggerCanFire(t *testing.T) {
	const dwell, steps = 12, 6000
	w := &Watch{Field: exact(row{-1, -20, 0, 20, 0}, row{0, -1, 0, 1, 0}, row{0, 0, -1, 0, 0}, make(row, 5), make(row, 5)),
		Input: exact(row{0}, row{0}, row{1}, row{0}, row{0}), Fresh: ball.Identity(4).Block(0, 0, 3, 4).Stack(ball.Identity(4).Block(2, 0, 2, 4)),
		Plant: ball.Identity(5).Block(0, 0, 3, 5), Trigger: logic.Leaf(ball.Identity(5)), Affine: true, Dwell: dwell, Heartbeat: dwell}
	w.Next = w.Plant.Stack(exact(row{0, 0, 0, 0, 1}))
	var x1, x2, x3, farthest float64
	for sample := range 10 {
		const dt = float64(dwell) / steps
		u, d := x3, float64(sample%2*2-1)
		for range steps {
			x1, x2, x3 = x1+dt*(20*(u-x2)-x1), x2+dt*(u-x2), x3+dt*(d-x3)
			farthest = max(farthest, math.Abs(x1))
		}
	}
	b := w.Dynamics(dwell, row{dwell}).Settle(t.Context(), row{0.25, 0, 0, 0, 0.25, 0, 0, 0, 1}, 0.01, false)
	if t.Log(b, farthest); b == nil || b.Radius < farthest || b.Radius > 30*farthest {
		t.Errorf("a run keeps reaching %v, but the ball is %v", farthest, b)
	}
}
