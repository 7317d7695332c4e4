package etc

import (
	"math"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/petc"
)

// SampleEvery makes the loop sample by a clock, once every period seconds. It replaces
// any Trigger, CheckEvery and Heartbeat.
func (l LinearLoop) SampleEvery(period float64) LinearLoop {
	l.system.Trigger, l.system.Period, l.system.Heartbeat = petc.Clock(), period, 0
	l.job = l.fail(checkClock(period))
	l.loop, l.model, l.unsampled = nil, nil, nil // a mistake in the plant is still the file's
	return l
}

// SampleEvery makes the loop sample by a clock, once every period seconds. It replaces
// any TriggerWhen and Heartbeat. Such a loop can be simulated, but has no traffic model.
func (l NonlinearLoop) SampleEvery(period float64) NonlinearLoop {
	l.system.Trigger, l.system.Period, l.system.Heartbeat = "", period, 0
	l.job = l.fail(checkClock(period))
	l.loop, l.model, l.unsampled = nil, nil, nil
	return l
}

func checkClock(period float64) error {
	if !(period > 0 && period < math.Inf(1)) {
		return badinput.Errorf("the period of a clock must be a positive number of seconds, not %v", period)
	}
	return nil
}
