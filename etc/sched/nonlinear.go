package sched

import (
	"math/rand/v2"

	"github.com/etcetera-go/etcetera/etc/cetc"
)

type nonlinearSource struct {
	*cetc.Model
	*continuous
}

func newNonlinearSource(m *cetc.Model) nonlinearSource {
	c := &continuous{heartbeat: m.Loop().Heartbeat(), notes: m.Warnings(), boxed: true, reach: m.Reach}
	for _, r := range m.Regions() {
		c.names, c.lowers = append(c.names, r.Name), append(c.lowers, r.Lower)
	}
	return nonlinearSource{m, c}
}

func (s nonlinearSource) model() Model           { return s.Model }
func (s nonlinearSource) rests(x []float64) bool { return s.Loop().Rests(x) }

func (s nonlinearSource) draw(rng *rand.Rand) []float64 { return drawFrom(s.Loop().States(), rng) }

func (s nonlinearSource) inside(region int, rng *rand.Rand) (x []float64) {
	const attempts = 1000 // the box may be only a hull
	for range attempts {
		x = drawFrom(s.Regions()[region].Box, rng)
		if found, err := s.Locate(x); err == nil && found == region {
			break
		}
	}
	return x
}

func drawFrom(box cetc.Box, rng *rand.Rand) []float64 {
	x := make([]float64, len(box))
	for i, side := range box {
		x[i] = side[0] + rng.Float64()*(side[1]-side[0])
	}
	return x
}

// follow starts anew from a state that has left the box.
func (s nonlinearSource) follow(x []float64, seconds float64, rng *rand.Rand) ([]float64, float64) {
	path, err := s.Loop().Simulate(x, cetc.Run{For: seconds})
	if err != nil {
		return nil, 0
	}
	if region, err := s.Locate(path.End); err != nil || region < 0 && !s.rests(path.End) {
		return s.draw(rng), path.Duration
	}
	return path.End, path.Duration
}
