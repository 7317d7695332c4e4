package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
)

// averageFlags are the flags of the commands that refine bounds.
type averageFlags struct {
	workFlags
	sweepFlags
	budget float64
	output string
}

func (f *averageFlags) register(cmd *cobra.Command) {
	f.workFlags.register(cmd)
	cmd.Flags().Float64Var(&f.budget, "budget", 1, "allow this `multiple` of the default work")
	cmd.Flags().StringVarP(&f.output, "output_file", "o", "", "save the result in `FILE` (a bare -o means "+bareOutput+")")
}

func (f *averageFlags) validate(input string) error {
	if !(f.budget > 0) {
		return badinput.Errorf("--budget must be positive, not %v", f.budget)
	}
	if f.csv != "" && f.sweep == "" {
		return badinput.Errorf("--csv writes the table of --sweep, which is not given")
	}
	return checkOutputs([]string{input}, f.output, f.csv)
}

func (f *averageFlags) deliver(cmd *cobra.Command, r result, warnings []string) error {
	if err := printResult(cmd, f.json, r, warnings); err != nil {
		return err
	}
	return saveResult(cmd, f.output, r)
}

func saistCommand() *cobra.Command {
	var flags averageFlags
	var largest bool
	cmd := &cobra.Command{
		Use:   "saist FILE",
		Short: "Prove bounds on a linear loop's smallest average inter-sample time",
		Long: `Prove bounds on a linear loop's smallest average inter-sample time (SAIST).

FILE is an input file or a saved model. The bounds are fractions, in checks. When
they meet, the answer has a periodic run with that average. When they do not, a
warning says whether the budget, the time or the precision ran out.`,
		Example: "  etcetera saist loop.txt\n  etcetera saist loop.txt --largest --budget 10 --json",
		Args:    oneFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := flags.validate(args[0]); err != nil {
				return err
			}
			find := etc.LinearLoop.SAIST
			if largest {
				find = etc.LinearLoop.LAIST
			}
			loop, err := loadLinear(cmd, args[0])
			if err != nil {
				return err
			}
			if flags.sweep != "" && largest {
				return badinput.Errorf("--sweep bounds only the smallest average: drop --largest")
			} else if flags.sweep != "" {
				return flags.tabulate(cmd, loop, etc.LinearLoop.Sweep)
			}
			ctx, done := flags.watch(cmd)
			average, err := find(loop.Budget(flags.budget).WithContext(ctx))
			done()
			if err != nil {
				return err
			}
			return flags.deliver(cmd, average, average.Warnings)
		},
	}
	flags.register(cmd)
	flags.sweepFlags.register(cmd)
	cmd.Flags().BoolVar(&largest, "largest", false, "bound the largest average instead")
	return cmd
}

func optimizeCommand() *cobra.Command {
	var flags averageFlags
	var depth depthFlag
	var rate float64
	var code codeFlags
	cmd := &cobra.Command{
		Use:   "optimize FILE",
		Short: "Find when to sample a linear loop early, so that it samples less often in the long run",
		Long: `Find when to sample a linear loop early, so that it samples less often in the long run.

FILE is an input file or a saved model. The strategy gives each region a sampling
time, never past its deadline. Its SAIST and its stability are verified on the real
loop, and are no worse than the trigger's. A greater depth looks further ahead, and
often finds a better strategy.`,
		Example: "  etcetera optimize loop.txt --depth 2 -o strategy.json",
		Args:    oneFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := cmp.Or(flags.validate(args[0]), code.validate(cmd, args, flags.output, flags.csv)); err != nil {
				return err
			}
			loop, err := depth.load(cmd, args[0])
			if err != nil {
				return err
			}
			if loop = loop.LeastRate(rate); flags.sweep != "" {
				if err := refuseIdle(cmd, "with --sweep", []string{"c", "go"}); err != nil {
					return err
				}
				return flags.tabulate(cmd, loop, etc.LinearLoop.SweepOptimized)
			}
			ctx, done := flags.watch(cmd)
			strategy, err := loop.Budget(flags.budget).WithContext(ctx).Optimize()
			done()
			if err != nil {
				return err
			}
			if err := flags.deliver(cmd, strategy, strategy.Warnings()); err != nil {
				return err
			}
			return code.write(cmd, strategy)
		},
	}
	flags.register(cmd)
	flags.sweepFlags.register(cmd)
	depth.register(cmd)
	code.register(cmd, "the strategy as a self-triggered rule", "rule")
	cmd.Flags().Float64Var(&rate, "rate", 0, "the least decay `rate` that the strategy must be proved to keep, in 1/s")
	return cmd
}
