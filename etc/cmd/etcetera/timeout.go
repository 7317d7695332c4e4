package main

import (
	"context"
	"time"

	"github.com/spf13/cobra"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
)

// A command has one time limit, counted from its start. The deadline of its context
// comes a little earlier, so that a result can still be written.
const (
	// The deadline leaves one part in reserveParts of the limit, but at most
	// maxReserve, which writes the largest model.
	reserveParts, maxReserve = 10, 10 * time.Second
	// overtime is how long after the limit a check or a figure is given up.
	overtime = 500 * time.Millisecond
	// backstop is how long after the limit the command is. The rest of a second is
	// for the system to free its memory.
	backstop = 800 * time.Millisecond
)

func reserve(limit time.Duration) time.Duration { return min(limit/reserveParts, maxReserve) }

// limitTime applies --timeout to the context of a command, and to its supervisor.
func limitTime(cmd *cobra.Command) (context.CancelFunc, error) {
	limit, _ := cmd.Flags().GetDuration("timeout") // 0 for a command without one, such as help
	switch {
	case limit < 0:
		return func() {}, badinput.Errorf("the timeout must not be negative, but is %v", limit)
	case limit == 0:
		return func() {}, nil
	}
	s := supervisorOf(cmd.Context())
	s.limits <- limit
	ctx, cancel := parallel.WithTimeout(cmd.Context(), limit-reserve(limit)-time.Since(s.start))
	cmd.SetContext(ctx)
	return cancel, nil
}

// liftLimit lets a command run on for as long as it has input.
func liftLimit(ctx context.Context) (context.Context, context.CancelFunc) {
	supervisorOf(ctx).limits <- 0
	return parallel.WithoutDeadline(ctx)
}

// afterWork returns the context of what follows the work, which may have used up
// the time of the command's own.
func (f *workFlags) afterWork(ctx context.Context) (context.Context, context.CancelFunc) {
	return parallel.Extend(ctx, reserve(f.timeout)+overtime)
}
