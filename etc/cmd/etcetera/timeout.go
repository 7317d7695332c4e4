package main

import (
	"context"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
)

// A command has one time limit, counted from its start. The deadline of its context
// comes a little earlier, so that a result can still be written.
const (
	// maxReserve is the most that it comes earlier, which writes the largest model.
	maxReserve = 10 * time.Second
	// overtime is how long after the limit a check or a figure is given up.
	overtime = 500 * time.Millisecond
	// backstop is how long after the limit the command is. The rest of a second is
	// for the system to free its memory.
	backstop = 750 * time.Millisecond
)

// timeLimit returns the value of --timeout, and the part of it that the work must leave.
func timeLimit(cmd *cobra.Command) (limit, reserve time.Duration) {
	limit, _ = cmd.Flags().GetDuration("timeout") // 0 for a command without one, such as help
	if slices.ContainsFunc([]string{"output_file", "dot", "csv", "c", "go"}, cmd.Flags().Changed) {
		return limit, min(limit/4, maxReserve)
	}
	return limit, min(limit/10, maxReserve)
}

// limitTime applies --timeout to the context of a command, and to its supervisor.
func limitTime(cmd *cobra.Command) (context.CancelFunc, error) {
	limit, reserve := timeLimit(cmd)
	switch {
	case limit < 0:
		return func() {}, badinput.Errorf("the timeout must not be negative, but is %v", limit)
	case limit == 0:
		return func() {}, nil
	}
	s := supervisorOf(cmd.Context())
	s.limits <- limit
	ctx, cancel := parallel.WithTimeout(cmd.Context(), limit-reserve-time.Since(s.start))
	cmd.SetContext(ctx)
	return cancel, nil
}

// liftLimit lets a command run on for as long as it has input.
func liftLimit(ctx context.Context) (context.Context, context.CancelFunc) {
	supervisorOf(ctx).limits <- 0
	return parallel.WithoutDeadline(ctx)
}

// pastLimit returns a context that ends some time after the limit, for what follows
// work that may have used up the command's own.
func pastLimit(cmd *cobra.Command, extra time.Duration) (context.Context, context.CancelFunc) {
	_, reserve := timeLimit(cmd)
	return parallel.Extend(cmd.Context(), reserve+extra)
}
