package petc

import (
	"testing"

	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
)

// jumping has a time that jumps from 1.151 to 0.350 s at the angle 2.5695.
func jumping() System {
	s := continuous(varied("2*x'*[1 0.25; 0.25 1]*(A*x + B*u) > -0.8*x'*[0.5 0.25; 0.25 1.5]*x", nil))
	s.Heartbeat = 2
	return s
}

// girard has the dynamic trigger of Girard's paper.
func girard() System {
	const g = "0.1*x'*[0.5 0.25; 0.25 1.5]*x - 2*x'*[1 0.25; 0.25 1]*B*K*e"
	s := continuous(firstLoop())
	s.Heartbeat, s.Trigger = 10, Dynamic("eta + ("+g+") <= 0", "-0.432*eta + "+g, nil)
	return s
}

// measuredReactor is the batch reactor under state feedback.
func measuredReactor(trigger string) System {
	s := reactor(0)
	return System{A: s.A, B: s.B, Period: 0.01, Heartbeat: 0.2, Trigger: When(trigger, nil),
		K: matrix(row{0.1006, -0.2469, -0.0952, -0.2447}, row{1.4099, -0.1966, 0.0139, 0.0823})}
}

func disturbedReactor() System {
	s := measuredReactor("norm(e)^2 > 0.01*norm(x)^2 + 0.02^2")
	s.E, s.Disturbances = s.B, [][2]float64{{-0.01, 0.01}, {-0.01, 0.01}}
	return s
}

func BenchmarkBuiltLoops(b *testing.B) {
	for _, c := range []struct {
		name   string
		system System
	}{
		{"output_feedback", reactor(0.1)},
		{"delay", delayed(0.05)},
		{"threshold", varied(relative+" + 0.05^2", nil)},
		{"disturbed", disturbed(" + 0.05^2")},
		{"disturbed_reactor", disturbedReactor()},
		{"continuous", continuous(varied(relative, nil))},
		{"continuous_jump", jumping()},
		{"continuous_disturbed", continuous(disturbed(" + 0.05^2"))},
		{"continuous_reactor", continuous(measuredReactor("norm(e) > 0.1*norm(x)"))},
		{"dynamic", girard()},
	} {
		b.Run(c.name, func(b *testing.B) {
			reference.ReportCPU(b)
			for b.Loop() {
				m := must(Build(b.Context(), must(NewLoop(c.system)), Options{}))
				b.ReportMetric(float64(len(m.regions)), "regions")
				b.ReportMetric(float64(len(m.edges)), "edges")
			}
		})
	}
}
