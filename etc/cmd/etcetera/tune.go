package main

import (
	"cmp"
	"slices"

	"github.com/spf13/cobra"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/format/inputfile"
)

func tuneCommand() *cobra.Command {
	var flags averageFlags
	var sampling samplingFlags
	var parameter, between string
	var rate float64
	cmd := &cobra.Command{
		Use:   "tune FILE --parameter NAME --between \"LOW HIGH\"",
		Short: "Find the largest value of a parameter at which a linear loop is proved stable",
		Long: `Find the largest value of a parameter at which a linear loop is proved stable.

FILE is an input file that defines the parameter. Stability is not monotone, so the
search walks up from LOW to the first failure, and claims only the value that it prints.`,
		Example: `  etcetera tune loop.txt --parameter sigma --between "0.1 1"
  etcetera tune loop.txt --parameter sigma --between "0.1 1" --rate 0.5 --sampling early`,
		Args: oneFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			rows, err := inputfile.Rows(between)
			ends := slices.Concat(rows...)
			if err != nil || len(ends) != 2 {
				return badinput.Errorf("--between needs two numbers, as in \"0.1 1\", not %.40q", between)
			}
			if err := flags.validate(args[0]); err != nil {
				return err
			}
			loop, err := loadLinear(cmd, args[0])
			if err != nil {
				return err
			}
			if loop, err = sampling.apply(loop); err != nil {
				return err
			}
			ctx, done := flags.watch(cmd)
			tuning, err := loop.LeastRate(rate).Budget(flags.budget).WithContext(ctx).Tune(parameter, ends[0], ends[1], nil)
			if done(); err != nil {
				return err
			}
			return flags.deliver(cmd, tuning, tuning.Warnings())
		},
	}
	flags.register(cmd)
	sampling.register(cmd)
	cmd.Flags().StringVar(&parameter, "parameter", "", "the `name` of a number that the file defines")
	cmd.Flags().StringVar(&between, "between", "", "its lowest and its highest `values`")
	cmd.Flags().Float64Var(&rate, "rate", 0, "the least decay `rate` that must be proved, in 1/s")
	cobra.CheckErr(cmp.Or(cmd.MarkFlagRequired("parameter"), cmd.MarkFlagRequired("between")))
	return cmd
}
