package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/sim"
)

// runFlags describe a run of a network, for the commands simulate and omnet.
type runFlags struct {
	work                       workFlags
	network                    networkFlags
	x0, scheduler, onCollision string
	until, loss                float64
	unscheduled                bool
	seed                       uint64
}

// register takes the help for --seed.
func (f *runFlags) register(cmd *cobra.Command, seed string) {
	flags := cmd.Flags()
	flags.StringVar(&f.x0, "x0", "", "the starting `states`, with ; between loops")
	flags.Float64Var(&f.until, "until", 0, "simulate for this many `seconds`")
	flags.BoolVar(&f.unscheduled, "no-scheduler", false, "let every loop sample by its own trigger")
	flags.StringVar(&f.scheduler, "scheduler", "", "use the scheduler saved in `FILE`")
	flags.Float64Var(&f.loss, "loss", 0, "lose each transmission with the probability `P`")
	flags.StringVar(&f.onCollision, "on-collision", "ignore", "`what` to do with a sample that finds no free channel: ignore, queue or drop")
	flags.Uint64Var(&f.seed, "seed", 0, seed)
	f.network.register(cmd)
	f.work.register(cmd)
	cmd.MarkFlagsMutuallyExclusive("scheduler", "no-scheduler")
}

// idle names the kind of run, and returns the flags that have no effect on it.
func (f *runFlags) idle(files []string) (kind string, flags []string) {
	switch {
	case f.scheduler != "":
		return "with --scheduler", slices.Concat(searchFlags, []string{"tick", "stagger", "phases"})
	case f.unscheduled || len(files) == 1:
		return "without a scheduler", searchFlags
	}
	return "", nil
}

func refuseIdle(cmd *cobra.Command, kind string, flags []string) error {
	if i := slices.IndexFunc(flags, cmd.Flags().Changed); i >= 0 {
		return badinput.Errorf("--%s has no effect %s", flags[i], kind)
	}
	return nil
}

// apply says who samples the loops of some files, and what becomes of their samples.
func (f *runFlags) apply(cmd *cobra.Command, n etc.NetworkOfLoops, files []string) (etc.NetworkOfLoops, error) {
	if f.scheduler != "" {
		scheduler, err := etc.LoadScheduler(f.scheduler)
		if err != nil {
			return n, err
		}
		if n = n.Under(scheduler); !cmd.Flags().Changed("channels") {
			n = n.Channels(scheduler.Channels())
		}
	}
	if f.unscheduled {
		n = n.WithoutScheduler()
	}
	return n.OnCollision(sim.Arbitration(f.onCollision)).Loss(f.loss, f.seed).Names(loopNames(files)...), nil
}

// printRun also writes the run's states, unless the path is empty.
func printRun(cmd *cobra.Command, asJSON bool, result *sim.Result, csv string) error {
	if err := printResult(cmd, asJSON, result, result.Warnings); err != nil || csv == "" {
		return err
	}
	return writeFile(cmd, csv, result.WriteCSV)
}
