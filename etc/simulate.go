package etc

import (
	"context"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sim"
)

// Simulate runs the loop for some seconds, from the plant's state x0 with the rest 0, or from the
// whole state. It samples when its trigger fires, and each disturbance stays at the centre of its
// box. A [Network] of this one loop also takes a disturbance, and a seed for its noise.
func (l LinearLoop) Simulate(x0 []float64, until float64) (*sim.Result, error) {
	return simulateAlone(l.job, l, sim.Loop{Start: x0}, until)
}

// SimulateUnder is Simulate with the samples that a strategy from Optimize chooses.
func (l LinearLoop) SimulateUnder(strategy *petc.Strategy, x0 []float64, until float64) (*sim.Result, error) {
	if strategy == nil {
		l.job = l.fail(badinput.Errorf("the strategy is nil"))
	}
	return simulateAlone(l.job, l, sim.Loop{Start: x0, Strategy: strategy}, until)
}

// Simulate runs the loop from the state x0 for some seconds. It samples when its
// trigger fires, and each disturbance stays at the centre of its box.
func (l NonlinearLoop) Simulate(x0 []float64, until float64) (*sim.Result, error) {
	return l.SimulateUnder(nil, x0, until)
}

// SimulateUnder is Simulate with a signal that gives the disturbances at each time.
func (l NonlinearLoop) SimulateUnder(disturbance cetc.Signal, x0 []float64, until float64) (*sim.Result, error) {
	return simulateAlone(l.job, l, sim.Loop{Start: x0, Disturbance: disturbance}, until)
}

func simulateAlone(j job, loop Loop, alone sim.Loop, until float64) (*sim.Result, error) {
	var err error
	if alone.Plant, err = simulatedPlant(loop); err != nil {
		return nil, err
	}
	j.blame = nil // the start, the time and the signal do not come from the loop's file
	return run(j, func(ctx context.Context) (*sim.Result, error) {
		return sim.Run(ctx, []sim.Loop{alone}, sim.Options{Until: until})
	})
}

// simulatedPlant returns a loop's plant without building its traffic model.
func simulatedPlant(loop Loop) (sim.Plant, error) {
	switch l := loop.(type) {
	case LinearLoop:
		return l.Loop()
	case NonlinearLoop:
		return l.Loop()
	}
	return loop, nil
}
