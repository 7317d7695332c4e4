package petc

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/internal/suite"
)

// outline prints a model's regions and edges, with a mark on the undecided ones.
func outline(m *Model) []string {
	mark := func(witness []float64) string {
		if witness == nil {
			return "?"
		}
		return ""
	}
	var lines []string
	for _, r := range m.regions {
		lines = append(lines, r.String()+mark(r.Witness))
	}
	for _, e := range m.edges {
		lines = append(lines, fmt.Sprintf("%v -%d-> %v%s", m.regions[e.From], e.After, m.regions[e.To], mark(e.Witness)))
	}
	return lines
}

func TestRandomLoopsAgreeWithSimulation(t *testing.T) {
	var edges, undecided int
	for n := 1; n <= 6; n++ {
		for depth := 1; depth <= 3; depth++ {
			for seed := range suite.Trials[uint64](5) {
				t.Run(fmt.Sprintf("n=%d/depth=%d/seed=%d", n, depth, seed), func(t *testing.T) {
					random := rand.New(rand.NewPCG(seed, uint64(10*n+depth)))
					kmax := []int{12, 6, 4}[depth-1]
					m := checked(t, modelOf(t, randomLoop(random, n, kmax), Options{Depth: depth, MaxAfter: kmax + 1}))
					_, open := m.Undecided()
					edges, undecided = edges+len(m.edges), undecided+open
				})
			}
		}
	}
	// Keeping every candidate would be sound too.
	if undecided*200 > edges {
		t.Errorf("%d of %d edges are undecided", undecided, edges)
	}
}

// awkwardLoops changes a random loop of n states in ways that break naive methods.
func awkwardLoops(random *rand.Rand, n int) map[string]System {
	base := randomLoop(random, n, 5)
	base.Trigger = RelativeError(0.2)
	_, inputs := base.B.Dims()
	with := func(change func(*System)) System {
		s := base
		change(&s)
		return s
	}
	singular, units := mat.DenseCopyOf(base.A), make([]float64, n)
	singular.SetCol(0, make([]float64, n))
	for i := range units {
		units[i] = math.Pow(1e6, float64(i%3-1))
	}
	flat := mat.NewDense(2*n, 2*n, nil)
	flat.Apply(func(_, _ int, _ float64) float64 { return -1 }, flat)
	return map[string]System{
		"singular A":      with(func(s *System) { s.A = singular }),
		"zero A":          with(func(s *System) { s.A = mat.NewDense(n, n, nil) }),
		"zero gain":       with(func(s *System) { s.K = mat.NewDense(inputs, n, nil) }),
		"nothing moves":   with(func(s *System) { s.A, s.K = mat.NewDense(n, n, nil), mat.NewDense(inputs, n, nil) }),
		"zero trigger":    with(func(s *System) { s.Trigger = Quadratic(mat.NewDense(2*n, 2*n, nil)) }),
		"never fires":     with(func(s *System) { s.Trigger = Quadratic(flat) }),
		"always fires":    with(func(s *System) { s.Trigger = Quadratic(identity(2 * n)) }),
		"one check":       with(func(s *System) { s.Heartbeat = s.Period }),
		"badly scaled":    inUnits(base, units),
		"badly scaled BK": with(func(s *System) { s.B, s.K = scaled(1e12, s.B), scaled(1e-12, s.K) }),
		"tiny trigger":    with(func(s *System) { s.Trigger = Quadratic(scaled(1e-200, must(NewLoop(base)).Q(1))) }),
		"fast": with(func(s *System) {
			s.A, s.B, s.Period, s.Heartbeat = scaled(1e9, s.A), scaled(1e9, s.B), s.Period/1e9, s.Heartbeat/1e9
		}),
	}
}

func TestAwkwardLoops(t *testing.T) {
	for n := 1; n <= 6; n++ {
		for depth := 1; depth <= 3; depth++ {
			if testing.Short() && n+depth > 5 {
				continue
			}
			for name, s := range awkwardLoops(rand.New(rand.NewPCG(7, uint64(n))), n) {
				t.Run(fmt.Sprintf("%s/n=%d/depth=%d", name, n, depth), func(t *testing.T) {
					m := modelOf(t, s, Options{Depth: depth, NaturalOnly: n+depth > 5})
					if _, err := m.Check(t.Context(), 300, 1); err != nil {
						t.Fatal(err)
					}
					only, ok := map[string]int{"nothing moves": 5, "zero trigger": 5, "never fires": 5, "always fires": 1, "one check": 1}[name]
					if ok && (len(m.regions) != 1 || m.regions[0].Deadline() != only || !m.Exact()) {
						t.Errorf("want the one exact region %d, got %v", only, m)
					}
				})
			}
		}
	}
}

func TestUnitsDoNotChangeTheModel(t *testing.T) {
	for _, s := range []System{firstLoop(), randomLoop(rand.New(rand.NewPCG(3, 3)), 3, 10)} {
		n, _ := s.A.Dims()
		want := outline(modelOf(t, s, Options{}))
		got := outline(checked(t, modelOf(t, inUnits(s, []float64{1e-9, 1e8, 3}[:n]), Options{})))
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%d states: %s", n, diff)
		}
	}
}

func TestCoresDoNotChangeTheModel(t *testing.T) {
	s := randomLoop(rand.New(rand.NewPCG(4, 4)), 4, 6)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	for _, options := range []Options{{Depth: 2}, {Depth: 2, NaturalOnly: true}} {
		runtime.GOMAXPROCS(1)
		one := modelOf(t, s, options)
		runtime.GOMAXPROCS(7)
		if diff := cmp.Diff(one.edges, modelOf(t, s, options).edges); diff != "" {
			t.Error(diff)
		}
	}
}

// With A = 0 and BK = −2·diag(1, 1/2, …), the first axis reaches the origin at
// the first check. All others have the deadline 1 for ever.
func TestStatesThatReachTheOrigin(t *testing.T) {
	for n := 1; n <= 3; n++ {
		k := mat.NewDense(n, n, nil)
		for i := range n {
			k.Set(i, i, -2/float64(i+1))
		}
		s := System{A: mat.NewDense(n, n, nil), B: identity(n), K: k, Period: 0.5, Heartbeat: 1.5, Trigger: RelativeError(0.1)}
		m := checked(t, modelOf(t, s, Options{Depth: 3}))
		x := make([]float64, n)
		x[0] = 1
		region, err := m.Locate(x)
		if err != nil || m.regions[region].String() != "1,3,3" || len(m.Successors(region, 1)) == 0 {
			t.Errorf("%d states: region %d, %v, of %v", n, region, err, outline(m))
		}
	}
}
