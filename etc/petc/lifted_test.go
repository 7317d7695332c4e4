package petc

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// varied returns the first loop with a trigger as a formula, after a change.
func varied(trigger string, change func(*System)) System {
	s := firstLoop()
	if s.Trigger = When(trigger, nil); change != nil {
		change(&s)
	}
	return s
}

const relative = "norm(e)^2 > 0.05*norm(x)^2"

func delayed(delay float64) System { return varied(relative, func(s *System) { s.Delay = delay }) }

func disturbed(threshold string) System {
	return varied(relative+threshold, func(s *System) { s.E, s.Disturbances = s.B, [][2]float64{{-0.1, 0.1}} })
}

func continuous(s System) System {
	s.Period, s.Heartbeat = 0, 0
	return s
}

func consensus() System {
	return System{A: mat.NewDense(2, 2, nil), B: identity(2), K: matrix(row{-1, 1}, row{1, -1}), Period: 0.01, Heartbeat: 2,
		Trigger: Quadratic(matrix(row{0.875, 0.125, -1, 0}, row{0.125, 0.875, 0, -1}, row{-1, 0, 1, 0}, row{0, -1, 0, 1}))}
}

// reactor is the batch reactor under a PI controller that sees two outputs.
func reactor(sigma float64) System {
	s := System{
		A: matrix(row{1.38, -0.208, 6.715, -5.676}, row{-0.581, -4.29, 0, 0.675}, row{1.067, 4.273, -6.654, 5.893}, row{0.048, 4.273, 1.343, -2.104}),
		B: matrix(row{0, 0}, row{5.679, 0}, row{1.136, -3.146}, row{1.136, 0}), C: matrix(row{1, 0, 1, -1}, row{0, 1, 0, 0}),
		Ac: identity(2), Bc: matrix(row{0, 0.01}, row{0.01, 0}), Cc: matrix(row{-2, 0}, row{0, 8}), K: matrix(row{0, -2}, row{5, 0}), Period: 0.01, Heartbeat: 0.25,
	}
	s.Trigger = When("norm([y - yh; Cc*xc + K*yh - u]) > sigma*norm([y; Cc*xc + K*yh])", map[string]mat.Matrix{"Cc": s.Cc, "sigma": matrix(row{sigma})})
	return s
}

func TestLiftedLoopsHaveKnownDeadlines(t *testing.T) {
	for name, c := range map[string]struct {
		system System
		start  row
		want   []int
	}{
		"delay":       {delayed(0.05), row{1, 0, 0}, []int{13, 17, 23, 29, 23, 17}},
		"short delay": {delayed(0.004), row{1, 0, 0}, []int{17, 22, 29, 30, 25, 21}},
		"dwell":       {varied(relative, func(s *System) { s.Dwell = 0.2 }), row{1, 0}, []int{20, 23, 31, 29, 24, 21, 20, 20}},
		"threshold":   {varied(relative+" + 0.05^2", nil), row{1, 0}, []int{18, 23, 31, 31, 25, 22, 21, 19, 19, 19, 19, 21, 24, 31, 40}},
		"consensus":   {consensus(), row{4, 2}, []int{17, 17, 17}},
		"outputs":     {reactor(0.1), row{10, -10, -10, 10, 0, 0}, []int{3, 2, 2, 2, 2, 2, 3, 5, 6, 6, 7, 8, 9, 10, 13, 20}},
		"discrete": {System{Discrete: true, A: matrix(row{0.1, 1.2}, row{0.007, 1.05}), B: matrix(row{300, 200}, row{0.5, 0.001}), Period: 0.5, Heartbeat: 10,
			K: matrix(row{-0.00246253, -0.33621292}, row{0.00319099, 0.49788365}), Trigger: RelativeError(0.4)}, row{-0.2, 0.5}, []int{2, 3, 1, 3, 1, 3, 1, 3, 1}},
	} {
		t.Run(name, func(t *testing.T) {
			m := modelOf(t, c.system, Options{NaturalOnly: true})
			x, before := mat.NewVecDense(len(c.start), c.start), -1
			for i, want := range c.want {
				region := must(m.Locate(x.RawVector().Data))
				if got := m.regions[region].Deadline(); got != want || before >= 0 && !slices.Contains(m.Successors(before, c.want[i-1]), region) {
					t.Fatalf("deadline %d is %d, want %d, or it has no edge", i, got, want)
				}
				x.MulVec(must(m.loop.Flow(float64(want)*c.system.Period)), mat.VecDenseCopyOf(x))
				before = region
			}
			if !m.Exact() || strings.Contains(fmt.Sprint(m.Warnings()), "unstable") {
				t.Error(m, m.Warnings())
			}
		})
	}
}
