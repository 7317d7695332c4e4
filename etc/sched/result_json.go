package sched

import (
	"encoding/json"
	"math/big"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/format/saved"
)

type savedResult struct {
	saved.Header
	Verdict       Verdict    `json:"verdict"`
	WinningStates string     `json:"winning_states,omitempty"`
	Reason        string     `json:"reason"`
	Method        Method     `json:"method"`
	Network       string     `json:"network,omitempty"`
	Tick          float64    `json:"tick"`
	Phases        []float64  `json:"phases,omitempty"`
	Load          Load       `json:"load,omitzero"`
	LosingStart   []int      `json:"losing_start,omitempty"`
	Warnings      []string   `json:"warnings,omitempty"`
	Scheduler     *Scheduler `json:"scheduler,omitempty"`

	Stability savedVerdicts `json:"stability,omitempty"`
}

// maxCountDigits is above the digits of maxStates to the power maxGameLoops.
const maxCountDigits = 500

// MarshalJSON saves the result, with its scheduler if it has one. The count of
// winning states is a string, since it may not fit a JSON reader's numbers.
func (r *Result) MarshalJSON() ([]byte, error) {
	if r == nil || r.Verdict == "" {
		return nil, badinput.Errorf("there is no result: make one with Solve")
	}
	verdicts, err := saveVerdicts(r.Stability)
	if err != nil {
		return nil, err
	}
	doc := savedResult{saved.NewHeader(resultKind), r.Verdict, "", r.Reason, r.Method, r.network, r.Tick, r.Phases, r.Load, r.LosingStart, r.Warnings, r.Scheduler, verdicts}
	if r.WinningStates != nil {
		doc.WinningStates = r.WinningStates.String()
	}
	return json.Marshal(doc)
}

// UnmarshalJSON loads a saved result.
func (r *Result) UnmarshalJSON(data []byte) error {
	if r == nil {
		return errNilTarget
	}
	var doc savedResult
	if err := saved.Decode(data, resultKind, &doc, saved.Nested("scheduler", &doc.Scheduler)); err != nil {
		return err
	}
	if !slices.Contains([]Verdict{Schedulable, Partly, Unschedulable, Undecided}, doc.Verdict) || doc.Verdict == Unschedulable && doc.Scheduler != nil {
		return badinput.Errorf("%q is no verdict, or none that has a scheduler", doc.Verdict)
	}
	if err := (Options{Method: doc.Method, Tick: doc.Tick, Each: &PerLoop{Phases: doc.Phases}}).Validate(); err != nil {
		return err
	}
	loaded := Result{Verdict: doc.Verdict, Reason: doc.Reason, Method: doc.Method, Tick: doc.Tick, Phases: doc.Phases, Load: doc.Load, Scheduler: doc.Scheduler,
		LosingStart: doc.LosingStart, Stability: doc.Scheduler.Stability(), Warnings: doc.Warnings, network: doc.Network}
	if doc.Scheduler != nil {
		loaded.Phases = doc.Scheduler.Phases()
	}
	for _, doubt := range doc.Scheduler.doubts() {
		if !slices.Contains(loaded.Warnings, doubt) {
			loaded.Warnings = append(loaded.Warnings, doubt)
		}
	}
	if doc.Scheduler == nil {
		var err error
		if loaded.Stability, err = doc.Stability.load(); err != nil {
			return err
		}
	}
	if digits := doc.WinningStates; digits != "" {
		loaded.WinningStates, _ = new(big.Int).SetString(digits[:min(len(digits), maxCountDigits)], 10) // nil on failure
		if n := loaded.WinningStates; n == nil || n.Sign() < 0 || n.String() != digits {
			return badinput.Errorf(`"winning_states" must be a whole number in a string`)
		}
	}
	if !loaded.agreesWithScheduler() {
		return badinput.Errorf(`"verdict" and "losing_start" do not agree with each other, or with the scheduler`)
	}
	*r = loaded
	return nil
}

// agreesWithScheduler reports whether a loaded result claims no start that its
// scheduler lacks, and gives up none that it has.
func (r *Result) agreesWithScheduler() bool {
	s, start := r.Scheduler, r.LosingStart
	if start != nil && (r.Verdict == Schedulable || len(start) == 0 || slices.Min(start) < 0) {
		return false
	}
	if s == nil {
		return true
	}
	if start != nil {
		isRegion := func(region int, w *WaitTrigger) bool { return region < len(w.traffic.deadlines) }
		return slices.EqualFunc(start, s.network.loops, isRegion) && !s.winsStart(start)
	}
	return r.Verdict != Schedulable || s.winsEveryStart()
}
