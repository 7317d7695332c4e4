package petc

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/cone"
	"github.com/etcetera-go/etcetera/etc/internal/format/saved"
	"github.com/etcetera-go/etcetera/etc/internal/notebook/interrupt"
)

const stabilityKind = "stability"

var errNoStability = badinput.Errorf("there is no stability result: make one with Certify")

func (s *Stability) valid() bool { return s != nil && s.Loop.valid() }

// A savedStability leaves out its loop where it is part of another result.
type savedStability struct {
	saved.Header
	Verdict         Verdict           `json:"verdict"`
	RateLower       *float64          `json:"rate_lower"`
	RateUpper       *float64          `json:"rate_upper"`
	Cycle           []int             `json:"cycle"`
	State           []float64         `json:"state,omitempty"`
	CostUpper       *float64          `json:"cost_upper,omitempty"`
	Neutral         []float64         `json:"neutral,omitempty"`
	Sampling        Sampling          `json:"sampling"`
	Scheduled       bool              `json:"scheduled,omitempty"`
	Warnings        []string          `json:"warnings,omitempty"`
	Loop            *Loop             `json:"loop,omitempty"`
	Certificate     *cone.Certificate `json:"certificate,omitempty"`
	CostCertificate *cone.Certificate `json:"cost_certificate,omitempty"`
	ToNeutral       float64           `json:"rate_to_neutral,omitempty"`
	Radius          *float64          `json:"radius,omitempty"`
	// Seen is what the certificate proves, where the trigger does not see all states.
	Seen *float64    `json:"rate_seen,omitempty"`
	Ball *provedBall `json:"ball,omitempty"`
}

// finite returns nil, which JSON writes as null, for a number that is not.
func finite(x float64) *float64 {
	if math.IsInf(x, 0) || math.IsNaN(x) {
		return nil
	}
	return &x
}

func orInfinity(x *float64, sign int) float64 {
	if x == nil {
		return math.Inf(sign)
	}
	return *x
}

// part returns the document without its loop, or nil for nil.
func (s *Stability) part() *savedStability {
	if s == nil {
		return nil
	}
	doc := &savedStability{saved.NewHeader(stabilityKind), s.Verdict(), finite(s.RateLower), finite(s.RateUpper), append([]int{}, s.Cycle...), s.State,
		finite(s.CostUpper), s.Neutral, s.Sampling, s.scheduled, s.Warnings, nil, s.certificate, s.costCertificate, s.ToNeutral, nil, nil, s.ball}
	if s.Loop.affine {
		doc.Radius = finite(s.Radius)
	}
	if s.Loop.unseen != nil {
		doc.Seen = finite(s.seen)
	}
	return doc
}

// claim returns what a document says of a loop, or nil for nil.
func (doc *savedStability) claim(loop *Loop) *Stability {
	if doc == nil {
		return nil
	}
	s := &Stability{RateLower: orInfinity(doc.RateLower, -1), RateUpper: orInfinity(doc.RateUpper, 1), Cycle: doc.Cycle, State: doc.State,
		CostUpper: orInfinity(doc.CostUpper, 1), Neutral: doc.Neutral, ToNeutral: doc.ToNeutral, Warnings: doc.Warnings, Sampling: doc.Sampling, Loop: loop,
		certificate: doc.Certificate, costCertificate: doc.CostCertificate, ball: doc.Ball, scheduled: doc.Scheduled}
	if s.seen = s.RateLower; orZero(loop).unseen != nil {
		s.seen = orInfinity(doc.Seen, -1)
	}
	if orZero(loop).affine {
		s.Radius = orInfinity(doc.Radius, 1)
	}
	if len(s.Cycle) == 0 {
		s.Cycle, s.State = nil, nil
	}
	return s
}

// MarshalJSON saves the result with its loop and its certificates. An infinite bound is
// written as null, and an unknown cycle as an empty list.
func (s *Stability) MarshalJSON() ([]byte, error) {
	if !s.valid() {
		return nil, errNoStability
	}
	doc := s.part()
	doc.Loop = s.Loop
	return json.Marshal(doc)
}

// UnmarshalJSON loads a saved result, and checks its certificates and its run. If one
// fails, the bounds are found anew, and a result that they contradict is refused.
func (s *Stability) UnmarshalJSON(data []byte) error {
	var doc savedStability
	if err := saved.Decode(data, stabilityKind, &doc); err != nil {
		return err
	}
	claim := doc.claim(doc.Loop)
	if s == nil || !claim.valid() || claim.RateLower > claim.RateUpper || claim.Verdict() != doc.Verdict {
		return badinput.Errorf(`a saved stability needs a "loop", and the "verdict" that follows from "rate_lower" and "rate_upper"`)
	}
	ctx, stop := interrupt.Watch(context.Background())
	defer stop()
	if doubt := claim.check(ctx); doubt != nil {
		var err error
		if claim, err = claim.proveAgain(ctx, doubt); err != nil {
			return err
		}
	}
	*s = *claim
	return nil
}

// check proves all that a loaded result claims. Only the states that the trigger never sees take a search.
func (s *Stability) check(ctx context.Context) error {
	l := s.Loop
	d, runs, err := l.runsUnder(ctx, s.Sampling)
	switch {
	case err != nil:
		return err
	case runs.Plan == nil && (l.affine || l.period == 0):
		if s.seen > math.Inf(-1) || s.Radius < math.Inf(1) && l.affine {
			err = s.checkBall(ctx)
		}
	case s.Radius < math.Inf(1) && l.affine:
		err = errors.New("a plan has no radius")
	case s.seen > math.Inf(-1):
		err = cone.CheckRate(ctx, d, runs, s.certificate, l.perCheck(s.seen))
	}
	if err != nil {
		return fmt.Errorf("its certificate fails: %w", err)
	}
	whole := Stability{RateLower: s.seen, RateUpper: math.Inf(1), Radius: s.Radius, Sampling: s.Sampling, Loop: l, seen: s.seen}
	if err := whole.addUnseen(ctx, orZero(d).Flows()); err != nil || s.RateLower > whole.RateLower || s.ToNeutral > whole.ToNeutral || s.Radius < whole.Radius {
		return cmp.Or(err, errors.New("its bounds do not hold for the states that its trigger never sees"))
	}
	if s.CostUpper < math.Inf(1) {
		cost, ok := l.relativeCost(d)
		if !ok || runs.Plan != nil {
			return errors.New("its cost can have no bound")
		}
		if err := cone.CheckCost(ctx, d, runs, cost, s.costCertificate, s.CostUpper); err != nil {
			return fmt.Errorf("the certificate of its cost fails: %w", err)
		}
	}
	if s.Neutral != nil {
		mode := l.neutralMode()
		if mode == nil {
			return errors.New("the loop has no neutral mode")
		}
		if s.Neutral = mode.state; mode.exact && !l.parts.disturbed() && s.RateUpper >= 0 && s.Cycle == nil {
			return nil
		}
	}
	switch {
	case s.RateUpper >= whole.RateUpper && (s.Cycle == nil || slices.Equal(s.Cycle, whole.Cycle)):
		s.Cycle, s.State = whole.Cycle, whole.State
		return nil
	case l.period == 0 || l.affine && runs.Plan == nil && !(l.keepsFarRuns(s.Sampling) && s.Cycle != nil):
		return errors.New("no run can show its upper bound")
	}
	return s.checkRun(ctx, d, runs)
}

// sameBound is the share of a proved bound by which another machine's may differ.
const sameBound = 1e-9

func (s *Stability) checkRun(ctx context.Context, d *cone.Dynamics, runs cone.Sampling) error {
	var cycles [][]int
	if s.Cycle != nil {
		if slices.Min(s.Cycle) < 1 || slices.Max(s.Cycle) > d.Flows() || len(s.Cycle) > maxPlan || runs.Plan != nil && !slices.Equal(s.Cycle, runs.Plan) {
			return errors.New("its cycle has times that the sampling does not allow")
		}
		cycles = append(cycles, s.Cycle)
	}
	found, err := cone.SlowestRun(ctx, d, runs, nil, cycles...)
	if err != nil {
		return err
	}
	proved := s.Loop.newStability(s.Sampling, found)
	switch {
	case proved.RateUpper-sameBound*math.Abs(proved.RateUpper) > s.RateUpper || proved.RateUpper > s.RateUpper && math.IsInf(proved.RateUpper, 1) || s.Cycle != nil && found.Run == nil:
		return errors.New("its run does not show its upper bound")
	case s.Cycle != nil && !(slices.Equal(s.Cycle, proved.Cycle) && len(s.State) == len(proved.State) && floats.EqualApprox(s.State, proved.State, sameBound)):
		s.Cycle, s.State = proved.Cycle, proved.State
	}
	s.RateUpper = max(s.RateUpper, proved.RateUpper)
	return nil
}

// proveAgain replaces a loaded result that its checks did not confirm.
func (s *Stability) proveAgain(ctx context.Context, doubt error) (*Stability, error) {
	found, err := Certify(ctx, s.Loop, s.Sampling, Aim{Cost: s.costCertificate != nil})
	switch {
	case err != nil:
		return nil, err
	case found.RateUpper < s.RateLower || found.RateLower > s.RateUpper:
		return nil, saved.Foreign("stability", fmt.Errorf("%w, and the decay rate, in 1/s, is %s", doubt, found.rates()))
	}
	found.Warnings = append(found.Warnings, fmt.Sprintf("the saved stability was found anew, as %v", doubt))
	return found, nil
}
