package etc

import (
	"math"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/petc"
)

// SampleEvery makes the loop sample by a clock, once every period seconds. It replaces
// any Trigger, Dwell, CheckEvery and Heartbeat. A discrete plant, or a controller with a state,
// keeps its checks, of which the period must be a multiple.
func (l LinearLoop) SampleEvery(period float64) LinearLoop {
	clocked := l.with(checkClock(period), func(p *linearParts) {
		s := &p.system
		if p.trigger, p.eta, s.Dwell, s.Heartbeat = (Trigger{rule: petc.Clock()}), nil, 0, period; s.Period == 0 || !s.Discrete && s.Ac == nil {
			s.Period, s.Heartbeat = period, 0
		}
	})
	clocked.unsampled, clocked.blame = nil, l.blame // a mistake in the plant is still the file's
	return clocked
}

// SampleEvery makes the loop sample by a clock, once every period seconds. It replaces
// what [LinearLoop.SampleEvery] does. Such a loop can be simulated, but has no traffic model.
func (l NonlinearLoop) SampleEvery(period float64) NonlinearLoop {
	clocked := l.withSystem(checkClock(period), func(s *cetc.System) {
		if s.Trigger, s.TriggerDynamics, s.Dwell, s.Period, s.Heartbeat = "", nil, 0, period, 0; !s.Discrete && s.Ac == nil {
			s.CheckPeriod = 0
		}
	})
	clocked.unsampled, clocked.blame = nil, l.blame
	return clocked
}

func checkClock(period float64) error {
	if !(period > 0 && period < math.Inf(1)) {
		return badinput.Errorf("the period of a clock must be a positive number of seconds, not %v", period)
	}
	return nil
}
