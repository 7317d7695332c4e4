package cetc_test

import (
	"context"
	"testing"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
)

func BenchmarkBuild(b *testing.B) {
	for _, p := range []problem{
		{"grid_7x8", paper, grid(7, 8)},
		{"grid_22x25", paper, grid(22, 25)},
		{"perturbed_7x8", perturbed, grid(7, 8)},
		{"manifolds", paper, paperManifolds},
		{"cones", homogeneous, paperCones},
		{"pendulum_5x5", pendulum, grid(5, 5)},
		{"three_states_5x5x5", rigidBody, grid(5, 5, 5)},
		{"three_states_relative_5x5x5", cubic3, grid(5, 5, 5)},
		{"three_states_cones", cubic3, automatic},
	} {
		b.Run(p.name, func(b *testing.B) {
			b.ReportAllocs()
			reference.ReportCPU(b)
			for b.Loop() {
				build(b, p.system, p.options)
			}
		})
	}
}

// BenchmarkReach asks for every tick of half a millisecond up to each lower bound.
func BenchmarkReach(b *testing.B) {
	const tick = 0.0005
	m := build(b, paper, grid(7, 8))
	windows := make([][]cetc.Window, len(m.Regions()))
	for i, r := range m.Regions() {
		for t := tick; t <= r.Lower; t += tick {
			windows[i] = append(windows[i], cetc.Window{From: t, To: t})
		}
	}
	reference.ReportCPU(b)
	for b.Loop() {
		if _, err := m.Reach(context.Background(), windows); err != nil {
			b.Fatal(err)
		}
	}
}
