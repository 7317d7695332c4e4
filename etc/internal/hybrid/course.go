package hybrid

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/etcetera-go/etcetera/etc/internal/instant"
)

// A Course is a long run that can be looked at between its samples, with no bearing on them.
//
// Its triggers watch a twin that has only the part of the state which they see, in that part's own
// scale. So it samples correctly when that part is too small for a float, or for the digits of
// the rest. At each sample the run that is shown is put together from the twin again.
type Course struct {
	// Shown is the true run. It may be advanced up to the next sample.
	Shown *Run
	// seen stands at the last sample, and is 2^exponent times too small.
	seen     *Run
	exponent int
	// ahead is seen when its triggers are due, or as far as they have been watched.
	ahead *Run
	due   []int
}

// NewCourse is [System.Start] for a Course.
func (s *System) NewCourse(x []float64, outside Surroundings) (*Course, error) {
	r, err := s.Start(x, outside)
	if err != nil {
		return nil, err
	}
	r.pending = nil
	c := &Course{Shown: r, seen: r.Clone()}
	return c, c.restart(nil)
}

// Due returns the first time after the last sample at which a trigger or a heartbeat is due, or
// +Inf if that is past the given one.
func (c *Course) Due(until float64) (_ float64, err error) {
	if c.due == nil {
		c.due, err = c.ahead.Watch(until)
	}
	if c.due == nil || instant.Before(until, c.ahead.now.time) {
		return math.Inf(1), err
	}
	return c.ahead.now.time, nil
}

// Sample samples at a time, and returns the triggers that it serves: those that are due by then,
// or else all.
func (c *Course) Sample(t float64) (served []int, err error) {
	deadline, err := c.Due(t)
	if err != nil {
		return nil, err
	}
	if deadline < math.Inf(1) {
		served = c.due
	}
	if !instant.Before(t, c.ahead.now.time) {
		c.seen = c.ahead
	}
	for _, r := range []*Run{c.seen, c.Shown} {
		if err := r.Advance(t); err != nil {
			return nil, err
		}
	}
	if len(c.seen.triggers) > 1 && served != nil {
		if served, err = c.seen.chain(served, instant.Before(deadline, t)); err != nil {
			return nil, err
		}
	}
	if served == nil {
		served = indexes(span{0, len(c.seen.triggers)})
	}
	return served, c.restart(served)
}

// chain adds to some triggers those that have come due while their sample was late, and without
// checks those that their sample sets off at once.
func (r *Run) chain(due []int, late bool) ([]int, error) {
	for at := r; late || r.Period == 0; late = false {
		more, err := at.Due()
		before := len(due)
		if due = union(due, more); err != nil || r.Period > 0 || at != r && len(due) == before {
			return due, err
		}
		at = r.Clone()
		if err := at.Sample(due); err != nil {
			return nil, err
		}
	}
	return due, nil
}

// restart samples both runs, and starts to watch anew.
func (c *Course) restart(triggers []int) error {
	if c.seen.Seen == nil || len(c.seen.pending) == 0 { // an input on its way is no part of the whole state
		c.recentre()
	}
	for _, r := range []*Run{c.Shown, c.seen} {
		if err := r.Sample(triggers); err != nil {
			return err
		}
	}
	c.ahead, c.due = c.seen.Clone(), nil
	return nil
}

func (c *Course) recentre() {
	r, cost := c.seen, c.Shown.z[c.Shown.cost.from]
	rest := make([]float64, r.Dim())
	if r.Seen != nil {
		floats.SubTo(rest, c.Shown.wholeState(), r.Seen(c.Shown.wholeState()))
		r.setWhole(r.Seen(r.wholeState()))
	}
	if r.Homogeneous {
		_, shift := math.Frexp(floats.Norm(r.wholeState(), math.Inf(1)))
		r.scale(-shift)
		c.exponent += shift
	}
	c.Shown = r.Clone()
	c.Shown.scale(c.exponent)
	c.Shown.setWhole(floats.AddTo(rest, rest, c.Shown.wholeState()))
	c.Shown.z[r.cost.from] = cost
}

// scale multiplies all signals by a power of two.
func (r *Run) scale(exponent int) {
	for _, i := range union(indexes(r.x, r.xc, r.held, r.sent, r.acting), indexes(r.heldOutput)) {
		r.z[i] = math.Ldexp(r.z[i], exponent)
	}
	for k := 0; k < len(r.pending) && exponent != 0; k++ {
		input := slices.Clone(r.pending[k].input)
		for i := range input {
			input[i] = math.Ldexp(input[i], exponent)
		}
		r.pending[k].input = input
	}
}

// Measured returns a whole state that lies in the region of the last sample.
func (c *Course) Measured() []float64 { return c.seen.Measured() }
