package main

import (
	"cmp"
	"slices"

	"github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/spf13/cobra"
)

// samplingFlags say who picks a loop's samples.
type samplingFlags struct {
	kind        string
	late, repay int
	given       func(flag string) bool
}

func (f *samplingFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.kind, "sampling", "trigger", "`who` samples: the trigger, anyone early, or anyone early or late")
	cmd.Flags().IntVar(&f.late, "late", 1, "allow `L` late checks in a row; implies --sampling late")
	cmd.Flags().IntVar(&f.repay, "repay", 1, "each late check is earned back by `R` timely ones")
	f.given = cmd.Flags().Changed
}

func (f *samplingFlags) apply(loop etc.LinearLoop) (etc.LinearLoop, error) {
	switch kind := f.kind; {
	case kind == "late" || f.given("late") && !f.given("sampling"):
		return loop.SampledLate(f.late, f.repay), nil
	case kind != "trigger" && kind != "early":
		return loop, badinput.Errorf("--sampling must be trigger, early or late, not %q", kind)
	case f.given("late") || f.given("repay"):
		return loop, badinput.Errorf("--late and --repay have no effect without --sampling late")
	case kind == "early":
		return loop.SampledEarly(), nil
	}
	return loop, nil
}

func stabilityCommand() *cobra.Command {
	var flags averageFlags
	var sampling samplingFlags
	var period periodFlag
	var strategy, scheduler string
	var clock, check bool
	cmd := &cobra.Command{
		Use:   "stability FILE",
		Short: "Prove a linear loop stable or unstable, and bound its decay rate",
		Long: `Prove a linear loop stable or unstable, and bound its decay rate.

FILE is an input file or a saved model. "Stable" comes with a certificate and a
bound on the cost, "unstable" with a run that grows. The exit status is 0 for
these and for "undecided".`,
		Example: `  etcetera stability loop.txt
  etcetera stability loop.txt --sampling late --late 1 --repay 2
  etcetera stability loop.txt --clock`,
		Args: oneFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := cmp.Or(flags.validate(args[0]), oneQuestion(cmd), checkPaths([]string{strategy, scheduler}, flags.output)); err != nil {
				return err
			}
			if check && cmd.Flags().Changed("set") {
				return badinput.Errorf("--set has no effect with --check")
			} else if check {
				s, err := etc.LoadStability(args[0])
				if err != nil {
					return err
				}
				return flags.deliver(cmd, s, s.Warnings)
			}
			loop, err := loadLinear(cmd, args[0])
			if err != nil {
				return err
			}
			if loop, err = sampling.apply(clocked(&period, loop)); err != nil {
				return err
			}
			if flags.sweep != "" {
				return flags.tabulate(cmd, loop, etc.LinearLoop.SweepStability)
			}
			ctx, done := flags.watch(cmd)
			defer done()
			if loop = loop.Budget(flags.budget).WithContext(ctx); clock {
				c, err := loop.CompareClock()
				if done(); err != nil {
					return err
				}
				return flags.deliver(cmd, c, c.Warnings())
			}
			s, err := stabilityUnder(loop, strategy, scheduler)
			if done(); err != nil {
				return err
			}
			return flags.deliver(cmd, s, s.Warnings)
		},
	}
	flags.register(cmd)
	flags.sweepFlags.register(cmd)
	sampling.register(cmd)
	period.register(cmd)
	cmd.Flags().StringVar(&strategy, "strategy", "", "answer for the strategy that optimize saved in `FILE`")
	cmd.Flags().StringVar(&scheduler, "scheduler", "", "answer for the scheduler that schedule saved in `FILE`")
	cmd.Flags().BoolVar(&clock, "clock", false, "compare the trigger with a clock of the same traffic")
	cmd.Flags().BoolVar(&check, "check", false, "FILE is a result that -o saved: check its certificates and its run")
	return cmd
}

// oneQuestion refuses a flag that chooses the samples beside another that does.
func oneQuestion(cmd *cobra.Command) error {
	given := slices.DeleteFunc([]string{"strategy", "scheduler", "clock", "check", "sampling", "late", "repay", "period", "sweep"},
		func(flag string) bool { return !cmd.Flags().Changed(flag) })
	if len(given) > 1 && !slices.Contains([]string{"sampling", "late", "repay", "period"}, given[0]) {
		return badinput.Errorf("--%s and --%s ask different questions: give one of them", given[0], given[1])
	}
	return nil
}

// stabilityUnder takes the paths of a saved strategy and a saved scheduler, or empty ones.
func stabilityUnder(loop etc.LinearLoop, strategy, scheduler string) (*petc.Stability, error) {
	switch {
	case strategy != "":
		s, err := etc.LoadStrategy(strategy)
		if err != nil {
			return nil, err
		}
		return loop.StabilityUnder(s)
	case scheduler != "":
		s, err := etc.LoadScheduler(scheduler)
		if err != nil {
			return nil, err
		}
		return loop.StabilityScheduled(s)
	}
	return loop.Stability()
}
