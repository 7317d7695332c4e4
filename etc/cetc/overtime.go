package cetc

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/proof/flow"
	"github.com/etcetera-go/etcetera/etc/internal/proof/paving"
)

// At the deadline of a stage, the regions that it has not got to are gathered into
// blocks, and each block is enclosed once. That is given up too after some overtime.
// What is then still unproved keeps the answer that needs no proof: the bounds 0 and
// the heartbeat, and every edge.
//
// Stages that start past the deadline count from the same instant, so each has a
// little more overtime than the one before.
const (
	manifoldOvertime = 50 * time.Millisecond
	timingOvertime   = 150 * time.Millisecond
	edgeOvertime     = 400 * time.Millisecond
	// searchOvertime lets a search for edges enclose the pieces that still wait.
	searchOvertime = 100 * time.Millisecond
)

// blockTime is a generous guess at what each region or window adds to the time that
// its block takes.
const blockTime = 15 * time.Microsecond

// beforeBlocks returns the context of a search through so many regions or windows. If
// they are many it ends early, since overtime would not suffice for their blocks.
func beforeBlocks(ctx context.Context, count int) (context.Context, context.CancelFunc) {
	deadline, timed := ctx.Deadline()
	if !timed {
		return context.WithCancel(ctx)
	}
	left := max(time.Until(deadline), 0)
	return parallel.WithTimeout(ctx, left-min(time.Duration(count)*blockTime, left/2))
}

// A loop whose steps have the usual cost gets up to mostBlocks blocks, and a costly
// one no fewer than fewestBlocks.
const mostBlocks, fewestBlocks = 1024, 64

var errOutOfTime error = outOfTime{}

type outOfTime struct{}

func (outOfTime) Error() string {
	return fmt.Sprintf("time ran out while over %d edges were still possible: allow more time, or use fewer regions", maxEdges)
}

func (outOfTime) Unwrap() error { return context.DeadlineExceeded }

// A block is some regions that lie close together, and a piece that covers them.
type block struct {
	piece   paving.Piece
	regions []int
}

// inBlocks calls job for blocks that hold the given regions, on every core. Once ctx
// has ended, the worker loses every run at once.
func (p *prover) inBlocks(ctx context.Context, regions []int, hulls []paving.Piece, job func(*worker, block) error) error {
	if len(regions) == 0 {
		return nil
	}
	blocks := p.divide(regions, hulls, max(int(mostBlocks*p.cheapness()), fewestBlocks))
	return parallel.For(len(blocks), func(i int) (err error) {
		p.with(ctx, func(w *worker) { err = job(w, blocks[i]) })
		return err
	})
}

// divide reorders regions into at most so many blocks, by halving the widest side.
func (p *prover) divide(regions []int, hulls []paving.Piece, most int) []block {
	whole := hulls[regions[0]].With(slices.Clone(hulls[regions[0]].Box))
	for _, r := range regions {
		for i, side := range hulls[r].Box {
			whole.Box[i] = whole.Box[i].Hull(side)
		}
	}
	shares := make([]float64, len(whole.Box))
	whole.Shares(shares, p.states)
	for most > 1 && slices.Max(shares) > 0 {
		axis, low := slices.Index(shares, slices.Max(shares)), 0
		cut := whole.Box[axis].Mid()
		for i, r := range regions {
			if hulls[r].Box[axis].Mid() < cut {
				regions[i], regions[low], low = regions[low], r, low+1
			}
		}
		if 0 < low && low < len(regions) {
			first := p.divide(regions[:low], hulls, min(max(most*low/len(regions), 1), most-1))
			return append(first, p.divide(regions[low:], hulls, most-len(first))...)
		}
		shares[axis] = 0
	}
	return []block{{whole, regions}}
}

// shareBounds narrows the bounds of regions to those of their blocks.
func (b *builder) shareBounds(ctx context.Context, regions []int) {
	if ctx.Err() != nil {
		return
	}
	hulls, _ := b.tree.Hulls(len(b.regions))
	_ = b.inBlocks(ctx, regions, hulls, func(w *worker, block block) error { // always nil
		heartbeat := b.loop.Heartbeat()
		lower, upper := heartbeat, 0.0
		for _, piece := range b.cover(block.piece) {
			w.pipe.Start(piece, heartbeat, heartbeat)
			timing := w.pipe.Timing(flow.Both)
			lower, upper = min(lower, timing.Lower), max(upper, timing.Upper)
		}
		for _, i := range block.regions {
			r := &b.regions[i]
			r.Upper = min(r.Upper, upper)
			r.Lower = min(max(r.Lower, lower), r.Upper)
		}
		return nil
	})
}

// sharedTimeSplits is maxTimeSplits for a block.
const sharedTimeSplits = 3

// A sharedReach answers the windows of a block's regions from the runs of the whole
// block. Each region is moved by as much as any state of the block can be, which
// touches far fewer regions than the block itself does.
type sharedReach struct {
	*worker
	*reachJob
}

func (s sharedReach) run(b block) error {
	horizon := smallest
	for _, region := range b.regions {
		s.results[region] = make([]Reach, len(s.windows[region]))
		for i, w := range s.windows[region] {
			s.results[region][i].Coarse, horizon = true, max(horizon, w.To)
		}
	}
	for _, piece := range s.cover(b.piece) {
		s.pipe.Start(piece, horizon, horizon)
		for stepped := true; stepped && s.pipe.End() < horizon; {
			stepped = s.pipe.Step()
			for _, region := range b.regions {
				if err := s.record(region, stepped); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// record adds to the answers of a region what the current step touches, or all
// targets where runs are lost.
func (s sharedReach) record(region int, stepped bool) error {
	for i, w := range s.windows[region] {
		r := &s.results[region][i]
		before := len(r.Regions)
		switch u0, u1, overlaps := s.pipe.Span(w.From, w.To); {
		case before == len(s.all) && r.Leaves:
		case !stepped && (w.To > s.pipe.End() || s.pipe.End() == 0), stepped && overlaps && s.pipe.Halted():
			r.Regions, r.Leaves = s.all, true
		case stepped && overlaps:
			s.touch(r, s.boxes[region], u0, u1, sharedTimeSplits)
			slices.Sort(r.Regions)
			r.Regions = slices.Compact(r.Regions)
		}
		if err := s.count(len(r.Regions) - before); err != nil {
			return err
		}
	}
	return nil
}

func (s sharedReach) touch(r *Reach, from paving.Box, u0, u1 float64, splits int) {
	image, long := s.pipe.ImageFrom(from, u0, u1)
	if long && splits > 0 {
		middle := (u0 + u1) / 2
		s.touch(r, from, u0, middle, splits-1)
		s.touch(r, from, middle, u1, splits-1)
		return
	}
	s.tree.Touch(image, func(target int) bool {
		if target == paving.Outside {
			r.Leaves = true
		} else {
			r.Regions = append(r.Regions, target)
		}
		return true
	})
}
