// Command etcetera builds traffic models of event-triggered control loops,
// analyses them and schedules them. Run it without arguments for its commands.
//
// It exits with 0 for any answer, 2 for bad input, and 1 for any other failure.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/etc/internal/format/atomicfile"
)

func main() {
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	os.Exit(interruptible(signals, os.Stderr, atomicfile.Abandon, func(ctx context.Context) int {
		return execute(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr)
	}))
}

// grace is the time that interrupted work gets to stop other programs and remove
// their files. Some steps, such as decoding a large model, never look up.
const grace = 1500 * time.Millisecond

const interrupted = "etcetera: interrupted"

// interruptible returns the exit status of work. A signal abandons the outputs and
// cancels the work, which is left behind after the grace or a second signal.
func interruptible(signals <-chan os.Signal, errs io.Writer, abandon func(), work func(context.Context) int) int {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	finished := make(chan int, 1)
	go func() { finished <- work(ctx) }()
	select {
	case status := <-finished:
		return status
	case <-signals:
	}
	cancel()
	abandon()
	select {
	case status := <-finished:
		return status
	case <-signals:
	case <-time.After(grace):
	}
	fmt.Fprintln(errs, interrupted)
	return 1
}

func commands() []*cobra.Command {
	return []*cobra.Command{
		linearCommand(),
		nonlinearCommand(),
		locateCommand(),
		saistCommand(),
		optimizeCommand(),
		scheduleCommand(),
		simulateCommand(),
		uppaalCommand(),
		reportCommand(),
	}
}

// execute runs a command line and returns its exit status.
func execute(ctx context.Context, args []string, in io.Reader, out, errs io.Writer) int {
	started := false
	root := &cobra.Command{
		Use:              "etcetera",
		Short:            "Traffic models, sampling performance and schedulers for event-triggered control",
		SilenceErrors:    true,
		SilenceUsage:     true,
		PersistentPreRun: func(*cobra.Command, []string) { started = true },
	}
	root.CompletionOptions.HiddenDefaultCmd = true
	cobra.EnableCommandSorting = false
	root.SetFlagErrorFunc(suggestFlag)
	root.AddCommand(commands()...)
	root.SetArgs(completeBareOutput(args))
	root.SetIn(in)
	root.SetOut(out)
	root.SetErr(errs)

	cmd, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return 0
	case !started: // the command line itself is wrong
		fmt.Fprintf(errs, "etcetera: %v\nRun '%s --help' for usage.\n", err, cmd.CommandPath())
		return 2
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(errs, interrupted)
		return 1
	}
	fmt.Fprintln(errs, "etcetera:", err)
	if errors.Is(err, etc.ErrInput) {
		return 2
	}
	return 1
}
