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
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/etcetera-go/etcetera/etc"
)

func main() {
	os.Exit(supervise(stopSignals(), os.Stderr, abandonAll, func(ctx context.Context) int {
		return execute(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr)
	}))
}

func commands() []*cobra.Command {
	return []*cobra.Command{
		modelCommand(),
		linearCommand(),
		nonlinearCommand(),
		locateCommand(),
		stabilityCommand(),
		tuneCommand(),
		saistCommand(),
		optimizeCommand(),
		scheduleCommand(),
		simulateCommand(),
		omnetCommand(),
		uppaalCommand(),
		reportCommand(),
	}
}

func rootCommand() *cobra.Command {
	build, _ := debug.ReadBuildInfo()
	root := &cobra.Command{
		Use:           "etcetera",
		Short:         "Traffic models, sampling performance and schedulers for event-triggered control",
		Version:       version(build),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.Flags().Bool("version", false, "print the version") // cobra's own would take -v
	root.CompletionOptions.HiddenDefaultCmd = true
	cobra.EnableCommandSorting = false
	root.SetFlagErrorFunc(suggestFlag)
	root.AddCommand(commands()...)
	return root
}

// execute runs a command line and returns its exit status.
func execute(ctx context.Context, args []string, in io.Reader, out, errs io.Writer) int {
	root, stdout := rootCommand(), &patientWriter{to: out}
	started, release := false, func() {}
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) (err error) {
		started = true
		release, err = limitTime(cmd)
		return err
	}
	root.SetArgs(completeBareOutput(args))
	root.SetIn(in)
	root.SetOut(stdout)
	root.SetErr(errs)

	cmd, err := root.ExecuteContextC(ctx)
	release()
	if err == nil {
		started, err = true, stdout.failure()
	} else if ctx.Err() == context.Canceled { // such as a program that was killed
		err = context.Canceled
	}
	switch {
	case err == nil:
		return 0
	case supervisorOf(ctx).gaveUp.Load():
		return 1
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
