package sim

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/instant"
	"github.com/etcetera-go/etcetera/etc/sched"
)

// A sampler decides when the loops ask for a channel.
type sampler interface {
	// next returns the time of the next decision, or +Inf.
	next() float64
	// requests returns the loops that ask at a time, which is no later than that.
	requests(now float64) []int
	// clock returns that time as the plant of a loop has it.
	clock(loop int, now float64) float64
	// served tells whose samples arrived at that time.
	served(now float64, requests, arrived []int) error
}

// triggers lets each loop sample by its own trigger or strategy. A loop learns at once that a
// sample has not arrived, and asks again at its next check, or after one holding time if it has
// no checks.
type triggers struct {
	stations []*station
	due      []float64 // on each plant's clock
}

func newTriggers(stations []*station) (*triggers, error) {
	t := &triggers{stations, make([]float64, len(stations))}
	for i, s := range stations {
		var err error
		if t.due[i], err = s.due(); err != nil {
			return nil, s.blame(err)
		}
	}
	return t, nil
}

func (t *triggers) next() float64 {
	next := math.Inf(1)
	for i, s := range t.stations {
		next = min(next, s.onBus(t.due[i]))
	}
	return next
}

func (t *triggers) isDue(loop int, now float64) bool {
	return !math.IsInf(t.due[loop], 1) && instant.Same(t.stations[loop].onBus(t.due[loop]), now)
}

func (t *triggers) requests(now float64) (loops []int) {
	for i := range t.stations {
		if t.isDue(i, now) {
			loops = append(loops, i)
		}
	}
	return loops
}

func (t *triggers) clock(loop int, now float64) float64 {
	if t.isDue(loop, now) {
		return t.due[loop]
	}
	return now - t.stations[loop].phase
}

func (t *triggers) served(_ float64, requests, arrived []int) (err error) {
	for _, i := range requests {
		if s := t.stations[i]; !slices.Contains(arrived, i) {
			check, err := s.checkAfter(t.due[i])
			if err != nil {
				return s.blame(err)
			}
			t.due[i] = cmp.Or(check, t.due[i]+s.hold)
		}
	}
	for _, i := range arrived {
		if t.due[i], err = t.stations[i].due(); err != nil {
			return t.stations[i].blame(err)
		}
	}
	return nil
}

// A dispatcher samples a loop only when a scheduler says so. It tells the scheduler of each
// sample that does not arrive at its tick.
type dispatcher struct {
	stations []*station
	stepper  *sched.Stepper
	states   [][]float64
	ticks    instant.Grid
	done     int
}

func newDispatcher(stations []*station, options Options) (*dispatcher, error) {
	d := &dispatcher{stations: stations, ticks: instant.NewGrid(options.Scheduler.Tick())}
	for _, s := range stations {
		state := s.trace().States[0] // as the user gave it, since an error names it
		if _, general := s.plant.(*generalPlant); general {
			state = s.measured()
		}
		d.states = append(d.states, state)
	}
	var err error
	d.stepper, err = options.Scheduler.Start(d.states, options.Policy)
	return d, err
}

func (d *dispatcher) next() float64 { return d.ticks.Time(d.done + 1) }

func (d *dispatcher) requests(now float64) []int {
	if !instant.Same(now, d.next()) {
		return nil
	}
	return d.stepper.Next()
}

func (d *dispatcher) clock(loop int, now float64) float64 { return now - d.stations[loop].phase }

func (d *dispatcher) served(now float64, requests, arrived []int) error {
	if !instant.Same(now, d.next()) {
		return nil
	}
	for _, i := range requests {
		if d.states[i] = d.stations[i].measured(); !slices.Contains(arrived, i) {
			d.stepper.Lose(i)
		}
	}
	d.done++
	if _, err := d.stepper.Step(d.states); err != nil {
		return fmt.Errorf("at %.6g s: %w", now, err)
	}
	return nil
}
