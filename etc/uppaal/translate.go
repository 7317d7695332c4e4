package uppaal

import (
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/reach"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sched"
)

// A translation turns traffic models into processes.
//
// It only ever adds behaviour for the environment: lower bounds are rounded down,
// and upper bounds and the holding time up. What the scheduler may do is rounded
// first, and its successors are then proved for the rounded times.
type translation struct {
	loops   []Loop
	options Options
	unit    unit
	// hold and window are in units.
	hold, window int
	processes    []*process
	edges        int
	warnings     []string
	// doubts are the warnings on stability, which the file also holds.
	doubts []string
}

func translate(ctx context.Context, loops []Loop, options Options) (*translation, error) {
	t, err := newTranslation(loops, options)
	if err != nil {
		return nil, err
	}
	if err := t.setRules(); err != nil {
		return nil, err
	}
	return t, t.addAll(ctx)
}

// newTranslation checks the models and chooses the unit.
func newTranslation(loops []Loop, options Options) (*translation, error) {
	var periods, deadlines, bounds []float64
	for i, loop := range loops {
		switch model := loop.Model.(type) {
		case *petc.Model:
			if len(model.Regions()) > 0 && model.Loop().Period() == 0 {
				for i := range model.Regions() {
					lower, upper := model.Bounds(i)
					bounds = append(bounds, lower, upper)
				}
				continue
			} else if len(model.Regions()) > 0 {
				h := model.Loop().Period()
				periods, deadlines = append(periods, h), append(deadlines, h*float64(model.Loop().MaxChecks()))
				continue
			}
		case *cetc.Model:
			if model != nil && len(model.Regions()) > 0 {
				for _, r := range model.Regions() {
					bounds = append(bounds, r.Lower, r.Upper)
				}
				continue
			}
		}
		return nil, badinput.Errorf("loop %d needs a model from petc.Build or cetc.Build", i+1)
	}
	t := &translation{loops: loops, options: options}
	return t, t.chooseUnit(periods, deadlines, bounds)
}

// chooseUnit is given the periods and last deadlines of the linear loops, and the
// time bounds of the nonlinear ones. Linear loops alone sample on their common
// tick, so no finer unit would tell more runs apart.
func (t *translation) chooseUnit(periods, deadlines, bounds []float64) error {
	if t.options.Unit > 0 {
		t.unit = newUnit(t.options.Unit)
		return nil
	}
	t.unit = newUnit(1)
	if len(periods) > 0 {
		tick, err := sched.CommonTick(periods...)
		if err != nil {
			return err
		}
		t.unit = newUnit(tidy(tick))
	}
	if len(bounds) == 0 {
		return nil
	}
	const resolution = 100
	shortest, longest := math.Inf(1), 0.0
	for _, span := range slices.Concat(bounds, deadlines, []float64{t.options.Hold}) {
		if span > 0 {
			shortest, longest = min(shortest, span), max(longest, span)
		}
	}
	for shortest < resolution*t.unit.seconds() && t.unit.tenth().ceil(longest) <= maxBound {
		t.unit = t.unit.tenth()
	}
	return nil
}

// setRules scales the holding time and the early window.
func (t *translation) setRules() error {
	hold := t.options.Hold
	if hold == 0 {
		models := make([]sched.Model, len(t.loops))
		for i, loop := range t.loops {
			models[i] = loop.Model
		}
		var err error
		if hold, err = sched.Tick(models, sched.Options{}); err != nil {
			return err
		}
	}
	var exact bool
	if t.hold, exact = t.unit.nearest(hold); !exact || t.hold == 0 {
		t.hold = t.unit.ceil(hold)
	}
	if t.hold > maxBound {
		return t.tooLong("hold", "the holding time")
	}
	if t.window, exact = t.unit.nearest(t.options.EarlyWindow); !exact {
		t.window = t.unit.floor(t.options.EarlyWindow)
	}
	if t.options.EarlyWindow == 0 {
		t.window = int(min(int64(t.hold)*int64(len(t.loops)), maxBound))
	}
	return nil
}

func (t *translation) tooLong(field, what string) error {
	return badinput.Fieldf(field, "%s is more than the limit of %d clock units of %v s", what, maxBound, t.unit.seconds())
}

func (t *translation) addAll(ctx context.Context) error {
	names := newNamespace()
	// Copies of a loop share their regions, which are proved once.
	known := map[sched.Model][]region{}
	for i, loop := range t.loops {
		if err := parallel.Interrupted(ctx); err != nil {
			return err
		}
		p := &process{title: loop.Name, regions: known[loop.Model]}
		if p.title == "" {
			p.title = "Loop" + strconv.Itoa(i+1)
		}
		p.name = names.claim(p.title)
		if p.regions == nil {
			if err := t.describe(ctx, p, loop.Model); err != nil {
				return err
			}
			known[loop.Model] = p.regions
		} else if err := t.count(p.regions...); err != nil {
			return err
		}
		if p.leaves() {
			t.warn(p, wording.MayLeave+": its automaton then samples no more, so what is proved holds only inside the box")
		}
		t.processes = append(t.processes, p)
	}
	return nil
}

func (t *translation) describe(ctx context.Context, p *process, model sched.Model) error {
	linear, ok := model.(*petc.Model)
	switch {
	case !ok:
		m := model.(*cetc.Model)
		return t.describeContinuous(ctx, p, continuous{m, m.Regions(), m.Reach})
	case linear.Loop().Period() > 0:
		return t.describeLinear(ctx, p, linear)
	}
	regions := make([]cetc.Region, len(linear.Regions()))
	for i := range regions {
		regions[i].Name = linear.Name(i)
		regions[i].Lower, regions[i].Upper = linear.Bounds(i)
	}
	return t.describeContinuous(ctx, p, continuous{watched{linear}, regions, reach.Linear(linear)})
}

func (t *translation) warn(p *process, warnings ...string) {
	for _, warning := range warnings {
		t.warnings = append(t.warnings, p.name+": "+warning)
	}
}

var errTooManyEdges = badinput.Errorf("the automata would have more than the limit of %d edges: "+
	"use fewer regions or a shorter early window", maxEdges)

// count refuses a file that grows too large.
func (t *translation) count(regions ...region) error {
	for _, r := range regions {
		t.edges += r.edges()
	}
	if t.edges > maxEdges {
		return errTooManyEdges
	}
	return nil
}
