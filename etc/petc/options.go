package petc

import (
	"cmp"
	"time"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/child"
	"github.com/etcetera-go/etcetera/etc/internal/cone"
	"github.com/etcetera-go/etcetera/etc/internal/proof/quadratic"
)

// A Solver says how hard to try on loops that do not have two states. Planar
// loops are solved in closed form whatever it is.
type Solver string

const (
	// Auto searches for witnesses, relaxes, and splits cones. It is the default.
	Auto Solver = "auto"
	// SDR stops at the semidefinite relaxation.
	SDR Solver = "sdr"
	// Z3 asks the z3 program about whatever Auto leaves open.
	Z3 Solver = "z3"
)

// defaultZ3Timeout is the time that z3 gets for one question.
const defaultZ3Timeout = 10 * time.Second

// Options choose the regions and edges of a model. The zero value gives depth 1,
// and from every region each sampling time up to the largest deadline. The JSON
// names are those of input files.
type Options struct {
	// Depth is the number of deadlines in a region's word. 0 means 1.
	Depth int `json:"depth,omitempty"`
	// Solver is Auto if empty.
	Solver Solver `json:"solver,omitempty"`
	// Z3Timeout is the time for each question to z3. 0 means 10 s.
	Z3Timeout time.Duration `json:"z3_timeout_ns,omitempty"`
	// NaturalOnly keeps only the samples at a region's deadline.
	NaturalOnly bool `json:"etc_only,omitempty"`
	// EarlyOnly keeps only the samples up to MaxDelay checks past the deadline.
	EarlyOnly bool `json:"early_trigger_only,omitempty"`
	// MaxDelay above 0 implies EarlyOnly.
	MaxDelay int `json:"max_delay_steps,omitempty"`
	// MaxAfter is the latest sample of any edge, in checks. It may lie past the
	// heartbeat. 0 means the largest deadline.
	MaxAfter int `json:"kmaxextra,omitempty"`
	// ReducedActions keeps only the sampling times that are some region's deadline.
	ReducedActions bool `json:"reduced_actions,omitempty"`
	// StopAtSAIST stops deepening, short of Depth, once the model's smallest
	// cycle mean is the SAIST of the real loop.
	StopAtSAIST bool `json:"stop_if_mace_equivalent,omitempty"`
	// RefineCycle implies StopAtSAIST, and deepens only the regions on the
	// cheapest cycle, so words differ in length.
	RefineCycle bool `json:"smart_mace,omitempty"`
}

func (o Options) validate() error {
	switch {
	case o.Depth < 0 || o.Depth > maxDepth:
		return badinput.Fieldf("depth", "the depth must lie between 1 and %d, not %d", maxDepth, o.Depth)
	case o.Solver != "" && o.Solver != Auto && o.Solver != SDR && o.Solver != Z3:
		return badinput.Fieldf("solver", "the solver must be auto, sdr or z3, not %q", o.Solver)
	case o.Z3Timeout < 0:
		return badinput.Errorf("the time limit for z3 must be positive, not %v", o.Z3Timeout)
	case o.MaxDelay < 0 || o.MaxDelay > maxChecks:
		return badinput.Fieldf("max_delay_steps", "max_delay_steps must lie between 0 and %d, not %d", maxChecks, o.MaxDelay)
	case o.MaxAfter < 0 || o.MaxAfter > maxChecks:
		return badinput.Fieldf("kmaxextra", "kmaxextra must lie between 1 and %d, not %d", maxChecks, o.MaxAfter)
	case o.NaturalOnly && o.MaxDelay > 0:
		return badinput.Fieldf("max_delay_steps", "etc_only allows no late samples, but max_delay_steps asks for them: drop one of the two")
	}
	return nil
}

// actions says after how many checks each region of a model may be sampled.
type actions struct {
	Options
	first, last int
	isDeadline  map[int]bool
}

func (l *Loop) newActions(o Options, regions []cone.Region) actions {
	o.EarlyOnly = o.EarlyOnly || l.earlier > 0
	a := actions{Options: o, first: l.soonest(), last: o.MaxAfter, isDeadline: map[int]bool{}}
	for _, r := range regions {
		a.isDeadline[r.Word[0]] = true
		if o.MaxAfter == 0 {
			a.last = max(a.last, r.Word[0])
		}
	}
	return a
}

// of lists the sampling times of a region with the given deadline, in order.
func (a actions) of(deadline int) []int {
	first, last := a.first, a.last
	if a.NaturalOnly {
		first = deadline
	}
	if a.NaturalOnly || a.EarlyOnly || a.MaxDelay > 0 {
		last = min(last, deadline+a.MaxDelay)
	}
	var list []int
	for k := first; k <= last; k++ {
		if !a.ReducedActions || a.isDeadline[k] {
			list = append(list, k)
		}
	}
	return list
}

// times lists the sampling times of each region.
func (l *Loop) times(o Options, regions []cone.Region) ([][]int, error) {
	allowed, lists, total := l.newActions(o, regions), make([][]int, len(regions)), 0
	for i, r := range regions {
		if i > 0 && r.Word[0] == regions[i-1].Word[0] {
			lists[i] = lists[i-1]
		} else {
			lists[i] = allowed.of(r.Word[0])
		}
		if total += len(lists[i]); total > cone.MaxEdges {
			return nil, cone.ErrTooManyEdges
		}
	}
	return lists, nil
}

// plan returns what the options ask of the engine. If z3 is missing, it returns that
// error and the plan without it.
func (l *Loop) plan(o Options) (p cone.Plan, err error) {
	p = cone.Plan{Depth: max(1, o.Depth), StopAtMean: o.StopAtSAIST, RefineCycle: o.RefineCycle, Times: func(regions []cone.Region) ([][]int, error) { return l.times(o, regions) }}
	if p.RelaxOnly = o.Solver == SDR; o.Solver == Z3 {
		p.Z3, err = quadratic.FindZ3(cmp.Or(o.Z3Timeout, defaultZ3Timeout), child.Run)
	}
	return p, err
}
