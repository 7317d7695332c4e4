package cetc

import (
	"cmp"
	"slices"
	"time"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/proof/taylor"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// Options choose the regions of a model, and how hard to work on it. The zero
// value is a grid of 5 cells an axis. No option affects soundness.
type Options struct {
	// Grid gives the number of cells along each axis.
	Grid []int `json:"grid,omitempty"`
	// Manifolds cuts the regions further, along isochronous manifolds. A homogeneous
	// loop with the origin inside its box has Cones in place of the Grid.
	Manifolds bool `json:"manifolds,omitempty"`
	// Times gives the rising inter-sample times of the manifolds. By default they are
	// spread evenly, on a logarithmic scale, over the simulated times.
	Times []float64 `json:"times,omitempty"`
	// Cones gives the number of equal parts of each spherical angle; the last angle
	// is the full turn. One number n stands for n parts of the full turn and n/2 of
	// the others. The default is 8, or 4 above two states.
	Cones []int `json:"cones,omitempty"`

	// Precision is the relative gap that a timing bound may keep from the best that
	// splitting its region can give. It is 0.001 by default, and 0.01 with Manifolds
	// above two states.
	Precision float64 `json:"precision,omitempty"`
	// EdgePrecision is the size of piece, as a share of the box, at which an edge
	// that is still not refuted is kept. The default is 0.0001.
	EdgePrecision float64 `json:"edge_precision,omitempty"`
	// ManifoldPrecision is the relative error in time of the manifolds: by default
	// 0.02 for up to two states, and 0.15 for more.
	ManifoldPrecision float64 `json:"manifold_precision,omitempty"`
	// Order is the degree in the state, from 1 to 5, of the Taylor models. It is 2 by
	// default, and is lowered where there are too many states for it.
	Order int `json:"order,omitempty"`
	// Budget multiplies the work that each stage may do to reach its precision. The
	// default, 1, is some seconds.
	Budget float64 `json:"budget,omitempty"`

	// These end one stage early, as the deadline of the context ends all of them.
	ManifoldTimeout time.Duration `json:"manifold_timeout,omitempty"`
	TimingTimeout   time.Duration `json:"timing_timeout,omitempty"`
	EdgeTimeout     time.Duration `json:"edge_timeout,omitempty"`
}

func (o Options) clone() Options {
	o.Grid, o.Times, o.Cones = slices.Clone(o.Grid), slices.Clone(o.Times), slices.Clone(o.Cones)
	return o
}

func (o Options) validate(l *Loop) error {
	n := l.Dim()
	switch {
	case len(o.Grid) > 0 && len(o.Grid) != n:
		return badinput.Fieldf("grid", "the grid has %s, but the loop has %s", wording.Count(len(o.Grid), "number"), wording.Count(n, "state"))
	case len(o.Grid) > 0 && slices.Min(o.Grid) < 1:
		return badinput.Fieldf("grid", "the grid needs at least one cell along each axis, but is %v", o.Grid)
	case len(o.Cones) > 1 && len(o.Cones) != n-1:
		return badinput.Fieldf("cones", "the cones have %d numbers, but a loop of %s has %s", len(o.Cones), wording.Count(n, "state"), wording.Count(n-1, "angle"))
	case len(o.Cones) > 0 && slices.Min(o.Cones) < 1:
		return badinput.Fieldf("cones", "the cones need at least one part of each angle, but are %v", o.Cones)
	case o.Order < 0 || o.Order > taylor.MaxDegree:
		return badinput.Fieldf("order", "the order must be from 1 to %d, but is %d", taylor.MaxDegree, o.Order)
	case !(o.Budget >= 0 && o.Budget <= maxBudget):
		return badinput.Fieldf("budget", "the budget must be positive and at most %d, but is %v", maxBudget, o.Budget)
	case min(o.ManifoldTimeout, o.TimingTimeout, o.EdgeTimeout) < 0:
		return badinput.Errorf("a timeout must not be negative")
	}
	return cmp.Or(
		checkTimes(o.Times, l.Heartbeat()),
		checkPrecision("precision", "timing bounds", o.Precision),
		checkPrecision("precision_transitions", "edges", o.EdgePrecision),
		checkPrecision("precision_deltas", "manifolds", o.ManifoldPrecision))
}

func checkTimes(times []float64, heartbeat float64) error {
	if len(times) > maxTimes {
		return badinput.Fieldf("times", "there can be at most %d manifolds, but there are %d", maxTimes, len(times))
	}
	before := 0.0
	for _, t := range times {
		if !(t > before) {
			return badinput.Fieldf("times", "the times of the manifolds must be positive and rise, but are %v", times)
		}
		if before = t; t > heartbeat {
			return badinput.Fieldf("times", "the manifold time %v is past the heartbeat, %v s, so no state has it", t, heartbeat)
		}
	}
	return nil
}

func checkPrecision(field, of string, precision float64) error {
	if precision != 0 && !(precision >= finestPrecision && precision <= 1) {
		return badinput.Fieldf(field, "the precision of the %s must be from %g to 1, but is %v", of, finestPrecision, precision)
	}
	return nil
}

// withDefaults fills in all but the times, for a loop of n states.
func (o Options) withDefaults(n int) Options {
	if len(o.Grid) == 0 {
		o.Grid = slices.Repeat([]int{5}, n)
	}
	turn, manifolds, precision := 8, 0.02, 1e-3
	if n > 2 {
		turn, manifolds = 4, 0.15
	}
	if n > 2 && o.Manifolds {
		precision = 1e-2
	}
	if len(o.Cones) == 1 {
		turn = o.Cones[0]
	}
	if len(o.Cones) <= 1 {
		o.Cones = append(slices.Repeat([]int{turn - turn/2}, max(n-2, 0)), turn)
	}
	o.Precision, o.EdgePrecision = cmp.Or(o.Precision, precision), cmp.Or(o.EdgePrecision, 1e-4)
	o.ManifoldPrecision, o.Budget = cmp.Or(o.ManifoldPrecision, manifolds), cmp.Or(o.Budget, 1)
	for o.Order = cmp.Or(o.Order, 2); taylor.Size(n, o.Order) > maxMonomials; {
		o.Order--
	}
	return o
}
