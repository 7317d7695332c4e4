package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/etc/internal/notebook/card"
	"github.com/etcetera-go/etcetera/etc/sim"
)

// reportSamples is the length of a report's runs, in typical inter-sample times.
const reportSamples = 25

// reportBudget keeps the verdict on a loop from holding up the page.
const reportBudget = 0.1

// A report holds the loops of a page, one for each file.
type report struct {
	files, names []string
	loops        []etc.Loop
	network      func([]etc.Loop) etc.NetworkOfLoops
	x0           [][]float64
	records      []*sim.Result // in place of the loops, if the files are runs
	brief        bool
	// until is the length of a run, or 0 to take it from slowest, the longest of the
	// loops' typical inter-sample times.
	until, slowest float64
	// tooLate reports whether one more part would cost the time to write the page.
	tooLate func() bool
}

// reportStart checks a loop, and returns a state to simulate it from.
func reportStart(loop etc.Loop) ([]float64, error) {
	if linear, ok := loop.(etc.LinearLoop); ok {
		_, err := linear.Loop()
		return slices.Repeat([]float64{1}, loop.Dim()), err
	}
	checked, err := loop.(etc.NonlinearLoop).Loop()
	if err != nil {
		return nil, err
	}
	var start []float64
	for _, side := range checked.States() {
		start = append(start, 0.25*side[0]+0.75*side[1])
	}
	return start, nil
}

// sections does all the work of a page. A file that is named twice gets one section.
func (r *report) sections(ctx context.Context) ([]card.Section, error) {
	var sections []card.Section
	for i, run := range r.records {
		sections = append(sections, card.Section{Heading: r.files[i], Parts: []card.Part{reportPart("Simulation in OMNeT++", runCard(run, nil))}})
	}
	if r.records != nil {
		return sections, nil
	}
	for i, file := range r.files {
		if first := slices.Index(r.files, file); first < i {
			r.loops[i] = r.loops[first]
			continue
		}
		section := card.Section{Heading: file}
		var err error
		switch loop := r.loops[i].(type) {
		case etc.LinearLoop:
			section.Parts, err = r.linearParts(loop.WithContext(ctx))
		case etc.NonlinearLoop:
			section.Parts, err = r.nonlinearParts(i, loop.WithContext(ctx))
		}
		if err != nil {
			return nil, err
		}
		sections = append(sections, section)
	}
	switch {
	case r.brief:
	case len(r.loops) == 1:
		run := r.runPart("Simulation", etc.Network(r.loops...).WithContext(ctx))
		sections[0].Parts = append(sections[0].Parts, run)
	default:
		sections = append(sections, card.Section{Heading: "Network", Parts: r.networkParts(r.network(r.loops).WithContext(ctx))})
	}
	return sections, nil
}

// inTime does the work of a part that the page can do without.
func inTime[T any](r *report, work func() (T, error)) (result T, err error) {
	if r.tooLate() {
		return result, errors.New("time ran out")
	}
	return work()
}

// reportCard shows a result, or why there is none.
func reportCard[T fmt.Stringer](result T, err error) card.Card {
	if err != nil {
		return card.Of(err)
	}
	return card.Of(result)
}

func reportPart(heading string, cards ...card.Card) card.Part {
	return card.Part{Heading: heading, Cards: cards}
}

func (r *report) linearParts(loop etc.LinearLoop) ([]card.Part, error) {
	model, err := loop.Traffic()
	if err != nil {
		return nil, err
	}
	seconds := 0.0
	for i := range model.Regions() {
		lower, _ := model.Bounds(i)
		seconds += lower
	}
	r.slowest = max(r.slowest, seconds/float64(len(model.Regions())))
	cards, single := []card.Card{{Summary: loop.String()}, card.Of(model)}, model.HasDeadlines()
	if single { // any other model shows its bounds anyway
		cards = append(cards, card.Of(etc.PlotBounds(model)))
	}
	parts := []card.Part{reportPart("Traffic model", cards...), reportPart("Stability", reportCard(inTime(r, loop.Budget(reportBudget).Stability)))}
	if r.brief || !single {
		return parts, nil
	}
	return append(parts,
		reportPart("Smallest average inter-sample time", reportCard(inTime(r, loop.SAIST))),
		reportPart("Optimized strategy", reportCard(inTime(r, loop.Optimize)))), nil
}

// nonlinearParts replaces loop i by its model, so that the network reuses it. A
// linear loop stays, since its model depends on the network's late samples.
func (r *report) nonlinearParts(i int, loop etc.NonlinearLoop) ([]card.Part, error) {
	model, err := loop.Traffic()
	if err != nil {
		return nil, err
	}
	r.loops[i] = model
	regions, total := model.Regions(), 0.0
	for _, region := range regions {
		total += region.Upper
	}
	r.slowest = max(r.slowest, total/float64(len(regions)))
	return []card.Part{reportPart("Loop", card.Of(model.Loop())), reportPart("Traffic model", card.Of(model))}, nil
}

func (r *report) networkParts(network etc.NetworkOfLoops) []card.Part {
	result, err := inTime(r, network.Schedule)
	var order []string
	for i, name := range r.names {
		order = append(order, fmt.Sprintf("loop %d is %s", i+1, name))
	}
	parts := []card.Part{reportPart("Scheduling", card.Card{Summary: strings.Join(order, ", ")}, reportCard(result, err))}
	if err == nil && result.Scheduler != nil {
		network = network.Phases(result.Phases...) // for both runs
		parts = append(parts, r.runPart("Simulation under the scheduler", network.Under(result.Scheduler)))
	}
	return append(parts, r.runPart("Simulation without a scheduler", network.WithoutScheduler()))
}

func (r *report) runPart(heading string, network etc.NetworkOfLoops) card.Part {
	until := r.until
	if until == 0 {
		until, _ = strconv.ParseFloat(fmt.Sprintf("%.0e", reportSamples*r.slowest), 64) // one digit
	}
	run, err := inTime(r, func() (*sim.Result, error) { return network.Names(r.names...).Simulate(r.x0, until) })
	return reportPart(heading, runCard(run, err))
}

func runCard(run *sim.Result, err error) card.Card {
	c := reportCard(run, err)
	if len(c.Figures) == 0 {
		return c
	}
	var starts []string
	for _, trace := range run.Loops {
		starts = append(starts, fmt.Sprintf("%s from %v", trace.Name, trace.States[0]))
	}
	c.Summary += "\nstarted " + strings.Join(starts, ", ")
	c.Figures = slices.Insert(c.Figures, 1, etc.PlotIntervals(run))
	return c
}
