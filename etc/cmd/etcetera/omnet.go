package main

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
)

// omnetFlags are the flags of the command omnet.
type omnetFlags struct {
	runFlags
	folder, results, csv string
}

func omnetCommand() *cobra.Command {
	var f omnetFlags
	cmd := &cobra.Command{
		Use:   "omnet FILE... -o FOLDER --x0 STATES --until SECONDS",
		Short: "Write a project for OMNeT++, or read its results",
		Long: `Write a project for OMNeT++ 6, or read its results.

The project has the run of the command "simulate": the plants, triggers,
controllers and scheduler are modules on a shared bus, whose bit rate, delay and
loss are parameters in omnetpp.ini. Its README says how to build and run it.
Files of an earlier project are replaced only if they have not been edited.

--read prints a run that OMNeT++ has recorded, and "report" draws one.`,
		Example: `  etcetera omnet first.txt second.txt --x0 "1 1; 1 -1" --until 5 -o project
  etcetera omnet --read project/results/Scheduled.vec --csv run.csv`,
		Args: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("read") {
				return cobra.NoArgs(cmd, args)
			}
			for _, flag := range []string{"output_file", "x0", "until"} {
				cobra.CheckErr(cmd.MarkFlagRequired(flag))
			}
			return cmp.Or(someFiles(cmd, args), cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return f.read(cmd)
			}
			return f.write(cmd, args)
		},
	}
	cmd.Flags().StringVarP(&f.folder, "output_file", "o", "", "write the project into `FOLDER`")
	cmd.Flags().StringVar(&f.results, "read", "", "print the run in the vector `FILE` that OMNeT++ recorded")
	cmd.Flags().StringVar(&f.csv, "csv", "", "with --read, write the states and inputs to `FILE`")
	f.register(cmd, "the seed `N` of the losses")
	return cmd
}

func (f *omnetFlags) write(cmd *cobra.Command, files []string) error {
	kind, idle := f.idle(files)
	if err := cmp.Or(refuseIdle(cmd, kind, idle), refuseIdle(cmd, "without --read", []string{"csv"})); err != nil {
		return err
	}
	if parent, err := os.Stat(filepath.Dir(filepath.Clean(f.folder))); f.folder == "" || err != nil || !parent.IsDir() {
		return badinput.Errorf("cannot write the project into %q: it needs a name, in a folder that exists", f.folder)
	}
	x0, err := readStarts(f.x0, len(files))
	if err != nil {
		return err
	}
	n, err := f.network.network(cmd, files)
	if err == nil {
		n, err = f.apply(cmd, n, files)
	}
	if err != nil {
		return err
	}
	ctx, done := f.work.watch(cmd)
	project, err := n.WithContext(ctx).OMNeT(x0, f.until)
	if done(); err != nil {
		return err
	}
	if err := produce(cmd, f.folder, func() error { return project.Save(f.folder) }); err != nil {
		return err
	}
	return printResult(cmd, f.work.json, project, project.Warnings)
}

func (f *omnetFlags) read(cmd *cobra.Command) error {
	var idle []string
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		if !slices.Contains([]string{"read", "csv", "json", "verbose", "timeout"}, flag.Name) {
			idle = append(idle, flag.Name)
		}
	})
	if err := cmp.Or(refuseIdle(cmd, "with --read", idle), checkOutputs([]string{f.results}, f.csv)); err != nil {
		return err
	}
	doing(cmd.Context(), "loading "+f.results)
	result, err := etc.LoadOMNeT(f.results)
	if err != nil {
		return err
	}
	return printRun(cmd, f.work.json, result, f.csv)
}
