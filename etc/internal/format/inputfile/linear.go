package inputfile

import (
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/lazy"
)

// Linear is a linear loop as its file gives it. Every number is finite, but the
// sizes of the matrices have not been compared. If the file is [File.Unsampled], some
// of Period, Heartbeat and Trigger are zero.
type Linear struct {
	A, B, K           *mat.Dense
	Period, Heartbeat float64    // in seconds, positive
	Trigger           *mat.Dense // Q
	Lyapunov          *mat.Dense // P, or nil
	Options           LinearOptions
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
		offOnly("consider_noise", "linear models have no measurement noise"),
		offOnly("stop_around_origin", "regions are cones, which do not know the distance to the origin"),
		offOnly("end_level", "it belongs to stop_around_origin, and regions do not know the distance to the origin"),
		offOnly("stop_if_omega_bisimilar", "deepening has no such test (stop_if_mace_equivalent stops once the SAIST is exact)"),
	}
}

// offOnly is an option of the original tool that is accepted only as False or 0.
func offOnly(name, reason string) option {
	return option{name, func(value span) error {
		if on, err := truth(value); err == nil && !on {
			return nil
		}
		if x, err := number(value); err == nil && x == 0 {
			return nil
		}
		return value.errorf("%s=%s is not supported: %s; remove it", name, value, reason)
	}}
}

func (f *File) readLinear(e entry) (err error) {
	switch loop := f.Linear; e.key {
	case keyDynamics:
		err = f.readPlant(e.value)
	case keyController:
		loop.K, err = f.readMatrix(e.value, "K")
	case keyTrigger:
		loop.Trigger, err = f.readMatrix(e.value, "Q")
	case keyLyapunov:
		loop.Lyapunov, err = f.readMatrix(e.value, "P")
	case keyPeriod:
		loop.Period, err = seconds(e.value)
	case keyHeartbeat:
		loop.Heartbeat, err = seconds(e.value)
	default:
		err = f.readOptions(e.value, linear, loop.Options.table())
	}
	return err
}

// readPlant reads "A, B".
func (f *File) readPlant(s span) error {
	parts, err := cutPair(s)
	if err != nil {
		return err
	}
	if parts == nil {
		return s.errorf(`linear dynamics are two matrices, A and B, each in brackets; write them as in "%s"`, keyDynamics.example(linear))
	}
	f.note(parts[0], "A")
	f.note(parts[1], "B")
	f.Linear.A, f.Linear.B, err = f.readPair(parts, "A", "B")
	return err
}

// readPair reads the parts from cutPair as the matrices with the given symbols.
func (f *File) readPair(parts []span, first, second string) (a, b *mat.Dense, err error) {
	if a, err = f.readMatrix(parts[0], first); err == nil {
		b, err = f.readMatrix(parts[1], second)
	}
	return a, b, err
}

// cutPair cuts s into two matrices. It returns nil if there are not two.
func cutPair(s span) ([]span, error) {
	parts, err := s.split(",;")
	if err != nil {
		return nil, err
	}
	if len(parts) == 1 {
		parts = cutAfterBrackets(s)
	}
	if len(parts) != 2 || parts[0].empty() || parts[1].empty() {
		return nil, nil
	}
	if !strings.ContainsAny(s.String(), "[( \n") {
		return nil, decimalComma(s)
	}
	return parts, nil
}

// cutAfterBrackets cuts s, whose brackets match, where the first one closes.
func cutAfterBrackets(s span) []span {
	depth := 0
	for i, c := range []byte(s.String()) {
		switch c {
		case '[', '(':
			depth++
		case ']', ')':
			if depth--; depth == 0 {
				return []span{s.slice(0, i+1), s.tail(i + 1).trim()}
			}
		}
	}
	return []span{s}
}

var label = lazy.Regexp(`^(\pL)\s*=`)

// readMatrix reads a matrix that may be labelled with its symbol, as in "K = [1 -4]".
func (f *File) readMatrix(s span, symbol string) (*mat.Dense, error) {
	if match := label().FindStringSubmatch(s.String()); match != nil {
		if !strings.EqualFold(match[1], symbol) {
			return nil, s.errorf("this is the place of %s, not of %s; move the matrix, or mend its label", symbol, match[1])
		}
		s = s.tail(len(match[0])).trim()
	}
	if variable().MatchString(s.String()) {
		return nil, s.errorf("%q is an expression, but the Dynamics are matrices; write the matrix %s, or the whole loop as expressions", s, symbol)
	}
	if parts := cutAfterBrackets(s); len(parts) == 2 && startsLineWithWord(parts[1]) {
		return nil, notAKey(parts[1])
	}
	all, err := readItems(s)
	if err != nil {
		return nil, err
	}
	if f.commaDoubt.empty() {
		f.commaDoubt = all.doubtfulComma()
	}
	return all.matrix()
}

func startsLineWithWord(s span) bool {
	if s.empty() || !strings.HasSuffix(strings.TrimRight(s.src.text[:s.from], " "), "\n") {
		return false
	}
	head, _ := cutHead(s)
	return !head.empty()
}
