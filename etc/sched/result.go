package sched

import (
	"fmt"
	"math/big"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/wording"
	"github.com/etcetera-go/etcetera/etc/petc"
)

// A Verdict says from which starts a network can be kept safe. A start is one
// region for each loop. A verdict is about the models: a finer model of the same
// loops may win where a coarser one loses.
type Verdict string

const (
	// Schedulable means that every start wins.
	Schedulable Verdict = "schedulable"
	// Partly means that some starts win and some lose.
	Partly Verdict = "partly"
	// Unschedulable means that every start loses.
	Unschedulable Verdict = "unschedulable"
	// Undecided means that time or memory ran out, that a method that can prove
	// only one verdict did not, or that a game with phases was lost.
	Undecided Verdict = "undecided"
)

// A Result is the answer of [Solve].
type Result struct {
	Verdict Verdict
	// Reason says in a sentence what the verdict rests on.
	Reason string
	// Method is the one that gave the verdict, never Auto.
	Method Method
	// Tick is the time between two decisions, in seconds.
	Tick float64
	// Phases has the time of each loop's first sample, from which its checks are counted,
	// in seconds.
	Phases []float64
	// Load is what the loops take of the channels, with the scheduler and without.
	Load Load
	// Scheduler is nil unless some start is known to win.
	Scheduler *Scheduler
	// WinningStates counts the winning states of the composed wait-trigger system
	// in which no more loops are sending than there are channels. It is nil unless
	// the whole winning set is known.
	WinningStates *big.Int
	// LosingStart holds one region index for each loop, from which the network is
	// proved to lose. It is nil if none is known.
	LosingStart []int
	// Stability has each loop's under the scheduler, as [Scheduler.Stability] does.
	Stability []*petc.Stability
	// Warnings lists the limits of the answer.
	Warnings []string

	network string   // its summary
	on      *network // that network, until the result is complete
}

// String summarises the result in up to five lines.
func (r *Result) String() string {
	if r == nil || r.Verdict == "" {
		return "no result"
	}
	lines := []string{fmt.Sprintf("%s: %s", r.Verdict, r.Reason)}
	if r.Verdict == Partly {
		lines[0] = "partly schedulable: " + r.Reason
	}
	if r.network != "" {
		lines = append(lines, r.network)
	}
	switch s := r.Scheduler; {
	case s.MostPermissive() && r.WinningStates != nil:
		lines = append(lines, fmt.Sprintf("%s, %s winning states (%s method)", s.kind(), wording.Grouped(r.WinningStates.String()), r.Method))
	case s.valid() && s.rules != nil:
		lines = append(lines, s.kind()+": safe, but not the most permissive scheduler")
	}
	if load := r.Load.String(); load != "" {
		lines = append(lines, load)
	}
	if r.Stability != nil {
		lines = append(lines, summarise(r.Stability))
	}
	return strings.Join(lines, "\n")
}
