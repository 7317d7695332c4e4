package petc

import (
	"cmp"
	"math"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/format/inputfile"
	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// parts holds what a [System] has besides a plant under state feedback, as it is saved.
type parts struct {
	Discrete     bool         `json:"discrete,omitempty"`
	C            rows         `json:"C,omitempty"`
	Ac           rows         `json:"Ac,omitempty"`
	Bc           rows         `json:"Bc,omitempty"`
	Cc           rows         `json:"Cc,omitempty"`
	Observer     rows         `json:"observer,omitempty"`
	Delay        float64      `json:"delay,omitempty"`
	Dwell        float64      `json:"dwell,omitempty"`
	E            rows         `json:"E,omitempty"`
	Disturbances [][2]float64 `json:"disturbances,omitempty"`
	Noise        [][2]float64 `json:"noise,omitempty"`
	Reference    []string     `json:"reference,omitempty"`
}

// fill copies the parts into a system.
func (p parts) fill(s *System) {
	given := func(r rows) mat.Matrix {
		if r == nil {
			return nil
		}
		return cmp.Or(r.matrix(), mat.NewDense(1, 1, []float64{math.NaN()})) // ragged rows must not pass for none
	}
	s.Discrete, s.Delay, s.Dwell, s.Disturbances, s.Noise = p.Discrete, p.Delay, p.Dwell, dense.FromBox(p.Disturbances), dense.FromBox(p.Noise)
	s.Reference = strings.Join(p.Reference, ", ")
	s.C, s.Ac, s.Bc, s.Cc, s.Observer, s.E = given(p.C), given(p.Ac), given(p.Bc), given(p.Cc), given(p.Observer), given(p.E)
}

// stateFeedback reports whether the plant follows ẋ = Ax + BKx̂, but for disturbances.
func (p parts) stateFeedback() bool {
	return !p.Discrete && p.C == nil && p.Ac == nil && p.Observer == nil && p.Delay == 0
}

func (p parts) disturbed() bool { return p.Disturbances != nil || p.Noise != nil }

// sizes counts the entries of a loop's vectors.
type sizes struct {
	n, inputs, outputs int
	// controller counts the states of a controller or an observer, and earlier the inputs
	// that a delay keeps acting.
	controller, earlier int
	// noises counts the errors of measurement that a trigger sees beside the state. Without
	// an output, the state is itself the measurement.
	noises int
}

// whole returns the length of the whole state.
func (s sizes) whole() int { return s.n + s.controller + s.earlier }

// variables returns the length of what a trigger sees: the whole state, the held one, the
// present errors of measurement, and the held ones. A constant 1 may follow them.
func (s sizes) variables() int { return 2 * (s.whole() + s.noises) }

func dims(m mat.Matrix) (rows, cols int) {
	if dense.Missing(m) {
		return 0, 0
	}
	return m.Dims()
}

// setParts checks and copies all of a system that lies between its plant and its trigger.
func (l *Loop) setParts(s System) error {
	n, m := l.n, l.inputs
	l.parts, l.outputs = parts{Discrete: s.Discrete, Delay: s.Delay, Dwell: s.Dwell}, n
	var err error
	take := func(field, name string, given mat.Matrix, r, c int) rows {
		if failed := checkMatrix(field, name, given, r, c); failed != nil {
			err = cmp.Or(err, failed)
			return nil
		}
		return rowsOf(mat.DenseCopyOf(given))
	}
	if p, _ := dims(s.C); p > 0 {
		l.outputs, l.parts.C = p, take("C", "the output matrix C", s.C, p, n)
	}
	fed, dynamic := l.outputs, !dense.Missing(s.Ac) || !dense.Missing(s.Bc) || !dense.Missing(s.Cc)
	switch gain := "the gain K"; {
	case dynamic && !dense.Missing(s.Observer):
		return badinput.Fieldf("observer", "a loop has an observer or a controller with a state of its own, but not both")
	case dynamic:
		l.controller, _ = dims(s.Ac)
		l.parts.Ac = take("K", "the controller's Ac", s.Ac, l.controller, l.controller)
		l.parts.Bc = take("K", "the controller's Bc", s.Bc, l.controller, l.outputs)
		l.parts.Cc = take("K", "the controller's Cc", s.Cc, m, l.controller)
		l.k = take("K", "the controller's Dc", s.K, m, fed).matrix()
	case !dense.Missing(s.Observer):
		l.controller, fed, l.parts.Observer = n, n, take("observer", "the observer's gain L", dense.Upright(s.Observer, n), n, l.outputs)
		fallthrough
	default:
		if l.parts.C != nil && l.controller == 0 {
			gain = "the gain K, which sees the output,"
		}
		l.k = take("K", gain, s.K, m, fed).matrix()
	}
	disturbances, _ := dims(s.Disturbances)
	box := func(field string, given mat.Matrix, count int, each string) [][2]float64 {
		sides, failed := boxOf(field, given, count, each)
		err = cmp.Or(err, failed)
		return sides
	}
	if e := dense.Upright(s.E, n); !dense.Missing(e) || disturbances > 0 {
		if _, q := dims(e); q == 0 && disturbances != n {
			return badinput.Fieldf("disturbances", "%s need a matrix E that says where they enter, unless there is one for each state", wording.Count(disturbances, "disturbance"))
		} else if q == 0 {
			e = identity(n)
		}
		_, q := dims(e)
		l.parts.E, l.parts.Disturbances = take("E", "the disturbance input E", e, n, q), box("disturbances", s.Disturbances, q, "column of E")
	}
	if !dense.Missing(s.Noise) {
		if l.parts.Noise = box("noise", s.Noise, l.outputs, "measurement"); l.parts.C != nil {
			l.noises = l.outputs
		}
	}
	if s.Reference != "" {
		var failed error
		if l.parts.Reference, failed = inputfile.Expressions(s.Reference); failed != nil {
			return badinput.Fieldf("reference signal", "%w", failed)
		}
	}
	if s.Delay > 0 {
		l.earlier = m
	}
	if max(l.outputs, l.controller, disturbances) > maxStates {
		return badinput.Errorf("a loop has at most %d outputs, states of its controller, and disturbances", maxStates)
	}
	return cmp.Or(err, l.checkTimes())
}

// boxOf checks and returns the intervals that are the rows of a matrix.
func boxOf(field string, m mat.Matrix, count int, each string) ([][2]float64, error) {
	if rows, cols := dims(m); rows != count {
		return nil, badinput.Fieldf(field, "the box of %s has %s, but needs %d: one for each %s", field, wording.Count(rows, "interval"), count, each)
	} else if cols != 2 {
		return nil, badinput.Fieldf(field, "the box of %s has %s, but each of its rows must be [low high]", field, wording.Count(cols, "column"))
	}
	box := dense.Box(m)
	for i, side := range box {
		if !(side[0] <= side[1] && max(-side[0], side[1]) <= 1e100) {
			return nil, badinput.Fieldf(field, "interval %d of the %s is [%v %v], but needs finite ends in rising order", i+1, field, side[0], side[1])
		}
	}
	return box, nil
}

// checkTimes checks the delay and the dwell time against the period.
func (l *Loop) checkTimes() error {
	p := l.parts
	switch {
	case !(p.Delay >= 0 && p.Delay < math.Inf(1)):
		return badinput.Fieldf("delay", "the delay must be a number of seconds from 0 up, not %v", p.Delay)
	case !(p.Dwell >= 0 && p.Dwell < math.Inf(1)):
		return badinput.Fieldf("dwell", "the dwell time must be a number of seconds from 0 up, not %v", p.Dwell)
	case l.period == 0 && (p.Discrete || p.Ac != nil):
		return badinput.Fieldf("period", "the checking period is missing: a discrete plant or a controller with a state steps at each check")
	case l.period > 0 && max(p.Delay, p.Dwell) > maxChecks*l.period:
		return badinput.Fieldf("delay", "a delay or a dwell time is at most %d checks long", maxChecks)
	case l.heartbeat > 0 && p.Dwell > l.heartbeat*(1+sameTime):
		return badinput.Fieldf("dwell", "the dwell time %v is longer than the heartbeat %v", p.Dwell, l.heartbeat)
	case p.Discrete && math.Abs(float64(l.checksIn(p.Delay))*l.period-p.Delay) > sameTime*p.Delay:
		return badinput.Fieldf("delay", "the delay %v of a discrete plant is no multiple of its period %v", p.Delay, l.period)
	}
	return nil
}

// sameTime is the share of a time by which it may miss a check, and still be that check.
const sameTime = 1e-9

// checksIn returns the first check that is no sooner than a time.
func (l *Loop) checksIn(t float64) int { return int(math.Ceil(t / l.period * (1 - sameTime))) }

// soonest returns the first check at which the input of the last sample acts.
func (l *Loop) soonest() int { return max(1, l.checksIn(l.parts.Delay)) }

// dwells reports whether the trigger of a loop with checks is ignored until its delay has passed.
func (l *Loop) dwells() bool { return l.soonest() <= max(1, l.checksIn(l.parts.Dwell)) }

// centres returns the middle of each interval of a box, and a radius that reaches both ends.
func centres(box [][2]float64) (centre, radius []float64) {
	for _, side := range box {
		c, r := interval.Interval{Lo: side[0], Hi: side[1]}.Ball()
		if side[0] == side[1] || side[0] == -side[1] {
			c, r = side[0]/2+side[1]/2, side[1]/2-side[0]/2
		}
		centre, radius = append(centre, c), append(radius, r)
	}
	return centre, radius
}
