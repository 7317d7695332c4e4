package omnet

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/sim"
)

const (
	// maxLoops is that of a simulation.
	maxLoops = 1000
	// instant is the seconds within which the project takes two times for one.
	instant = 2e-11
)

var errUnfinished = badinput.Errorf("this is not the whole record of a project that etcetera wrote: the run may have stopped with an error, or some vectors were not recorded")

// ReadRun reads the vector file of one run of a project, such as results/Scheduled.vec. A loop
// has the name of its module. Its held state is the sensor's, and its input the plant's, so with
// a delay the input changes after the sample. Vectors that the project does not record are ignored.
func ReadRun(r io.Reader) (*sim.Result, error) {
	if r == nil {
		return nil, badinput.Errorf("the reader is nil")
	}
	modules, err := readVectors(r)
	if err != nil {
		return nil, err
	}
	paths := slices.Sorted(maps.Keys(modules))
	at := slices.IndexFunc(paths, func(path string) bool { return modules[path]["arbitration"] != nil })
	if at < 0 {
		return nil, errUnfinished
	}
	run, err := readBus(modules[paths[at]])
	if err != nil {
		return nil, err
	}
	for _, path := range paths {
		if times := modules[path].of("unguaranteed").times; len(times) > 0 {
			run.Warnings = append(run.Warnings, fmt.Sprintf("at %.6g s the scheduler missed a sample or could not follow one, so deadlines are not guaranteed", times[0]))
		}
		parent, isSensor := strings.CutSuffix(path, ".sensor")
		if loop := modules[path].whole("loop", len(run.Loops)-1); isSensor && loop >= 0 {
			if run.Loops[loop], err = readLoop(modules[parent+".plant"], modules[path], run, loop); err != nil {
				return nil, badinput.Errorf("%.80q: %w", parent, err)
			}
			run.Loops[loop].Name, run.Hold = parent[strings.LastIndexByte(parent, '.')+1:], max(run.Hold, run.Loops[loop].Hold)
		}
	}
	if slices.ContainsFunc(run.Loops, func(t sim.Trace) bool { return t.Times == nil }) {
		return nil, errUnfinished
	}
	return run, nil
}

// readBus returns the run with empty traces.
func readBus(bus module) (*sim.Result, error) {
	arbitrations := []sim.Arbitration{sim.Ignore, sim.Queue, sim.Drop}
	loops, channels, arbitration, scheduled := bus.whole("loops", maxLoops), bus.whole("channels", math.MaxInt32), bus.whole("arbitration", len(arbitrations)-1), bus.whole("scheduled", 1)
	if min(loops-1, channels-1, arbitration, scheduled) < 0 {
		return nil, errUnfinished
	}
	run := &sim.Result{Until: slices.Max(bus["loops"].times), Channels: channels, OnCollision: arbitrations[arbitration], Scheduled: scheduled == 1, Loops: make([]sim.Trace, loops)}
	collisions := bus.of("collision")
	for i, time := range collisions.times {
		loop := wholeUpTo(collisions.values[i], loops-1)
		if loop < 0 || time > run.Until {
			return nil, badinput.Errorf("the collision at %v s is after the end, or is of a loop that does not exist", time)
		}
		if i == 0 || time > collisions.times[i-1] || collisions.values[i] <= collisions.values[i-1] {
			run.Collisions = append(run.Collisions, sim.Collision{Time: time})
		}
		last := &run.Collisions[len(run.Collisions)-1]
		last.Loops = append(last.Loops, loop)
	}
	return run, nil
}

func readLoop(plant, sensor module, run *sim.Result, loop int) (t sim.Trace, err error) {
	t = sim.Trace{Phase: sensor.last("phase"), Hold: sensor.last("hold"), Cost: plant.last("cost"),
		Missed: sensor.of("missed").values, Lost: sensor.of("lost").times, Dropped: sensor.of("dropped").times}
	var inputTimes []float64
	var errStates, errInputs error
	t.Times, t.States, t.StateNames, errStates = plant.rows("x")
	inputTimes, t.Inputs, _, errInputs = plant.rows("u")
	heldTimes, held, _, errHeld := sensor.rows("held")
	switch err := errors.Join(errStates, errInputs, errHeld); {
	case err != nil:
		return t, err
	case t.Times == nil || t.Times[len(t.Times)-1] != run.Until || math.IsNaN(t.Cost) || !dense.Finite(t.Phase, t.Hold) || !dense.Finite(t.Missed...):
		return t, errUnfinished
	case inputTimes == nil:
		t.Inputs = make([][]float64, len(t.Times))
	case !slices.Equal(inputTimes, t.Times):
		return t, errors.New("its inputs and its states have different times")
	}
	if held == nil && t.Phase >= run.Until { // it never started
		heldTimes, held = t.Times, t.States
	}
	if held == nil || len(held[0]) != len(t.States[0]) {
		return t, errUnfinished
	}
	last := 0
	for _, time := range t.Times {
		for last+1 < len(held) && heldTimes[last+1] <= time {
			last++
		}
		t.Held = append(t.Held, held[last])
	}
	t.Cost = dense.Cost(t.Cost)
	t.Samples, err = readSamples(t, sensor, slices.DeleteFunc(slices.Clone(run.Collisions), func(c sim.Collision) bool { return !slices.Contains(c.Loops, loop) }))
	return t, err
}

// readSamples marks those that were in one of a loop's collisions, from when they were asked for
// to the end of their frames.
func readSamples(t sim.Trace, sensor module, collisions []sim.Collision) (samples []sim.Sample, _ error) {
	kinds, asked := sensor.of("sample"), sensor.of("asked")
	if !slices.Equal(kinds.times, asked.times) {
		return nil, errUnfinished
	}
	for i, time := range kinds.times {
		point, recorded := slices.BinarySearch(t.Times, time)
		kind := wholeUpTo(kinds.values[i]+1, 2)
		if !recorded || kind < 0 {
			return nil, fmt.Errorf("its sample at %v s has no state, or is of no known kind", time)
		}
		for len(collisions) > 0 && collisions[0].Time < asked.values[i]-instant {
			collisions = collisions[1:]
		}
		samples = append(samples, sim.Sample{Time: time, Kind: []sim.Kind{sim.Early, sim.Natural, sim.Late}[kind], State: t.Held[point],
			Collided: len(collisions) > 0 && collisions[0].Time < time+t.Hold-instant})
	}
	return samples, nil
}
