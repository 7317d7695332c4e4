package inputfile

import (
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/lazy"
)

// Linear is a linear loop as its file gives it. Every number is finite, but the
// sizes of the matrices have not been compared. What the file leaves out is zero.
type Linear struct {
	A, B, C, K *mat.Dense
	Heartbeat  float64    // in seconds, positive
	Trigger    *mat.Dense // Q, or else
	Formula    string     // the trigger in the loop's signals, not yet parsed
	Lyapunov   *mat.Dense // P
	Options    LinearOptions
}

// LinearOptions are named after the options of the file. Those that it does not
// set are zero.
type LinearOptions struct {
	Depth                int
	Solver               string // "auto", "sdr" or "z3"
	ETCOnly              bool
	EarlyTriggerOnly     bool
	MaxDelaySteps        int
	KMaxExtra            int
	ReducedActions       bool
	StopIfMACEEquivalent bool
	SmartMACE            bool
}

func (o *LinearOptions) table() []option {
	return []option{
		into("depth", &o.Depth, wholeFrom(1)),
		into("solver", &o.Solver, oneOf("auto", "sdr", "z3")),
		into("etc_only", &o.ETCOnly, truth),
		into("early_trigger_only", &o.EarlyTriggerOnly, truth),
		into("max_delay_steps", &o.MaxDelaySteps, wholeFrom(0)),
		into("kmaxextra", &o.KMaxExtra, wholeFrom(1)),
		into("reduced_actions", &o.ReducedActions, truth),
		into("stop_if_mace_equivalent", &o.StopIfMACEEquivalent, truth),
		into("smart_mace", &o.SmartMACE, truth),
		// Rounding is always accounted for, so symbolic has nothing to switch.
		into("symbolic", new(bool), truth),
		offOnly("mu_threshold", "it discards regions that look alike, and a model without them is not sound"),
		offOnly("min_eig_threshold", "it discards thin regions, and a model without them is not sound"),
		offOnly("cost_computation", "edges carry no Lyapunov costs here"),
		offOnly("consider_noise", `the key "Hyperbox Noise" gives a loop its noise`),
		offOnly("stop_around_origin", "regions are cones, which do not know the distance to the origin"),
		offOnly("end_level", "it belongs to stop_around_origin, and regions do not know the distance to the origin"),
		offOnly("stop_if_omega_bisimilar", "deepening has no such test (stop_if_mace_equivalent stops once the SAIST is exact)"),
	}
}

// offOnly is an option of the original tool that is accepted only as False or 0.
func offOnly(name, reason string) option {
	return option{name, func(v value) error {
		if on, err := truth(v); err == nil && !on {
			return nil
		}
		if x, err := scalar(v); err == nil && x == 0 {
			return nil
		}
		return v.errorf("%s=%s is not supported: %s; remove it", name, v.span, reason)
	}}
}

func (r *Reading) readLinear(k *key, v value) (err error) {
	switch loop := r.Linear; k {
	case keyDynamics:
		err = r.readPlant(v.span)
	case keyController:
		if factors := r.file.factors(v.span, linearFeedback()); factors != nil {
			if err := r.checkFeedback(v.span); err != nil {
				return err
			}
			v.span = factors[0]
		}
		if loop.K, err = r.labelled(v, "K"); err == nil {
			r.scope.Offer("K", loop.K)
		}
	case keyTrigger:
		if r.file.hasSignals(v.span) || compares(v.String()) {
			loop.Formula, err = condition(v.span, linear)
		} else {
			loop.Trigger, err = r.labelled(v, "Q")
		}
	case keyLyapunov:
		if loop.Lyapunov, err = r.labelled(v, "P"); err == nil {
			r.scope.Offer("P", loop.Lyapunov)
		}
	case keyOutput:
		if factors := r.file.factors(v.span, linearFeedback()); factors != nil {
			v.span = factors[0]
		}
		if loop.C, err = r.labelled(v, "C"); err == nil {
			r.scope.Offer("C", loop.C)
		}
	case keyHeartbeat:
		loop.Heartbeat, err = seconds(v)
	default:
		err = r.readOptions(v, linear, loop.Options.table())
	}
	return err
}

// checkFeedback refuses a product such as K*x if the controller sees another signal.
func (r *Reading) checkFeedback(s span) error {
	signal, seen := s.tail(strings.LastIndexAny(s.String(), "*@")+1).trim(), []string{"x", "xh", "x̂", "y", "yh"}
	if r.file.has(keyObserver) {
		seen = []string{"xc", "x", "xh", "x̂"}
	} else if r.file.has(keyOutput) {
		seen = []string{"y", "yh"}
	}
	if !slices.Contains(seen, signal.String()) {
		return signal.errorf("the controller of this loop sees %s, not %s", seen[0], signal)
	}
	return nil
}

// factor matches one product, outside its brackets, up to its last *.
const factor = `(-? *[^-+,;\s*@]+(?: *[*@] *[^-+,;\s*@]+)*) *[*@] *`

var (
	linearField    = lazy.Regexp(`^` + factor + `x *\+ *` + factor + `u$`)
	linearFeedback = lazy.Regexp(`^` + factor + `(?:x|xh|x̂|y|yh|xc)$`)
)

// factors returns the matrices of a value such as "A*x + B*u", or nil if it has another form.
func (f *File) factors(s span, form *regexp.Regexp) (factors []span) {
	_, s = cutLabel(s)
	at := form.FindStringSubmatchIndex(s.outer())
	for i := 2; i < len(at); i += 2 {
		m := s.slice(at[i], at[i+1])
		if f.hasSignals(m) || slices.ContainsFunc([]string{"x", "xh", "u"}, f.Definitions.Has) {
			return nil
		}
		factors = append(factors, m)
	}
	return factors
}

// readPlant reads "A, B" or "A*x + B*u".
func (r *Reading) readPlant(s span) error {
	parts, err := cutPair(s)
	if err != nil {
		return err
	}
	if factors := r.file.factors(s, linearField()); factors != nil {
		parts = factors
	}
	if parts == nil {
		return s.errorf(`linear dynamics are two matrices, A and B, with a comma between them; write them as in "%s"`, keyDynamics.example(linear))
	}
	r.note(parts[0], "A")
	r.note(parts[1], "B")
	a, b, err := r.pair(parts, "A", "B")
	if err != nil {
		return err
	}
	r.Linear.A, r.Linear.B = a, b
	r.scope.Offer("A", a)
	r.scope.Offer("B", dense.Upright(b, a.RawMatrix().Rows))
	return nil
}
