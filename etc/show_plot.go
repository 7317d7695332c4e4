package etc

import (
	"cmp"
	"context"
	"errors"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/figure"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sched"
	"github.com/etcetera-go/etcetera/etc/sim"
)

// A Figure is a picture to [Show], or to Save as SVG, PDF or PNG.
//
// Each Plot function returns one. It takes a value, or the two results of the call
// that makes the value: PlotCycle(loop.SAIST()). The figure carries any error to
// Show or Save. Where a traffic model is needed, a loop builds its own.
type Figure = figure.Figure

// plot draws a value, unless an error came with it.
func plot[T any](draw func(T) Figure, value T, errs []error) Figure {
	if err := errors.Join(errs...); err != nil {
		return figure.Failed(err)
	}
	return draw(value)
}

// plotModel draws the traffic model of a loop.
func plotModel(draw func(sched.Model) Figure, loop Loop, errs []error) Figure {
	return plot(func(loop Loop) Figure {
		model, err := plottedModel(loop)
		return plot(draw, model, []error{err})
	}, loop, errs)
}

func plottedModel(loop Loop) (sched.Model, error) {
	switch l := loop.(type) {
	case LinearLoop:
		return l.Traffic()
	case NonlinearLoop:
		return l.Traffic()
	case sched.Model:
		return l, nil
	}
	return nil, badinput.Errorf("a %T is not a LinearLoop, a NonlinearLoop or a traffic model", loop)
}

// PlotDeadlines draws how long a loop waits after a sample of each state, without
// building a model. See [figure.Deadlines].
func PlotDeadlines(loop Loop, err ...error) Figure {
	return plot(func(loop Loop) Figure {
		switch l := loop.(type) {
		case LinearLoop:
			return PlotDeadlines(l.Loop())
		case NonlinearLoop:
			return PlotDeadlines(l.Loop())
		case *petc.Model:
			return figure.Deadlines(l.Loop())
		case *cetc.Model:
			return figure.Deadlines(l.Loop())
		case *petc.Loop:
			return figure.Deadlines(l)
		case *cetc.Loop:
			return figure.Deadlines(l)
		}
		return figure.Failed(badinput.Errorf("a %T has no state space to draw", loop))
	}, loop, err)
}

// PlotRegions draws the regions of a loop's traffic model: cones, grid cells, or
// the bands between isochronous manifolds. See [figure.Regions].
func PlotRegions(loop Loop, err ...error) Figure { return plotModel(figure.Regions, loop, err) }

// PlotBounds draws the bounds on each region's inter-sample time. See [figure.Bounds].
func PlotBounds(loop Loop, err ...error) Figure { return plotModel(figure.Bounds, loop, err) }

// PlotTransitions draws the edges of a loop's traffic model as a matrix. See
// [figure.Transitions].
func PlotTransitions(loop Loop, err ...error) Figure { return plotModel(figure.Transitions, loop, err) }

// PlotAutomaton draws a loop's traffic model as a graph, or as a matrix if it is
// large. See [figure.Automaton].
func PlotAutomaton(loop Loop, err ...error) Figure { return plotModel(figure.Automaton, loop, err) }

// PlotWaitTrigger draws the wait-trigger model of a loop that is alone on its
// channel, as a graph, or as a matrix if it is large. See [figure.WaitTrigger].
func PlotWaitTrigger(loop Loop, err ...error) Figure {
	return plotModel(func(model sched.Model) Figure {
		w, err := run(job{}, func(ctx context.Context) (*sched.WaitTrigger, error) {
			return sched.NewWaitTrigger(ctx, model, sched.Options{})
		})
		return plot(figure.WaitTrigger, w, []error{err})
	}, loop, err)
}

// PlotCycle draws the periodic run that has the SAIST or LAIST, on the cones if
// it can. See [figure.Cycle].
func PlotCycle(average *petc.Average, err ...error) Figure { return plot(figure.Cycle, average, err) }

// PlotDecay draws the worst run that a proof of stability or instability has found. See
// [figure.Decay].
func PlotDecay(s *petc.Stability, err ...error) Figure { return plot(figure.Decay, s, err) }

// PlotStrategy draws when a strategy samples each state, as cones. See
// [figure.Strategy].
func PlotStrategy(s *petc.Strategy, err ...error) Figure { return plot(figure.Strategy, s, err) }

// PlotRules draws a strategy's sampling time beside each region's deadline.
func PlotRules(s *petc.Strategy, err ...error) Figure { return plot(figure.Rules, s, err) }

// PlotSweep draws an average inter-sample time, or a decay rate, against a parameter.
func PlotSweep(s *petc.Sweep, err ...error) Figure { return plot(figure.Sweep, s, err) }

// Sweeps holds sweeps of one parameter by the names that a legend gives them.
type Sweeps = map[string]*petc.Sweep

// PlotSweeps draws up to eight sweeps together.
func PlotSweeps(named Sweeps) Figure { return figure.Sweeps(named) }

// PlotWinningSet draws a slice of a scheduler's winning set, or the timetable of a
// cyclic plan. See [figure.WinningSet].
func PlotWinningSet[S *sched.Result | *sched.Scheduler](s S, err ...error) Figure {
	return plot(func(s S) Figure {
		scheduler, _ := any(s).(*sched.Scheduler)
		if result, _ := any(s).(*sched.Result); result != nil {
			if scheduler = result.Scheduler; scheduler == nil {
				return figure.Failed(badinput.Errorf("there is no scheduler to draw: the network is %s", cmp.Or(result.Verdict, sched.Undecided)))
			}
		}
		return figure.WinningSet(scheduler)
	}, s, err)
}

// PlotStates draws the true and the held states of a simulated run.
func PlotStates(run *sim.Result, err ...error) Figure { return plot(figure.States, run, err) }

// PlotOutputs draws the measured and the held outputs of a run; see [figure.Outputs].
func PlotOutputs(run *sim.Result, err ...error) Figure { return plot(figure.Outputs, run, err) }

// PlotInputs draws the inputs of a simulated run.
func PlotInputs(run *sim.Result, err ...error) Figure { return plot(figure.Inputs, run, err) }

// PlotTimeline draws the sampling times of a simulated run, with its early samples
// and its collisions.
func PlotTimeline(run *sim.Result, err ...error) Figure { return plot(figure.Timeline, run, err) }

// PlotIntervals draws the inter-sample times of a simulated run, and their average.
func PlotIntervals(run *sim.Result, err ...error) Figure { return plot(figure.Intervals, run, err) }
