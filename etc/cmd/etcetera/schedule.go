package main

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
	"github.com/etcetera-go/etcetera/etc/sched"
)

func scheduleCommand() *cobra.Command {
	var work workFlags
	var network networkFlags
	var files schedulerFiles
	cmd := &cobra.Command{
		Use:   "schedule FILE...",
		Short: "Find a scheduler for loops that share a channel",
		Long: `Find a scheduler for loops that share a channel.

Each FILE is an input file or a saved model, linear or nonlinear. Name a file
twice for two copies of its loop. The scheduler samples loops early so that no
transmissions collide and no loop passes its deadline. Where it can, it keeps to
samples under which the linear loops are proved stable; the summary says which are.

All checks start at time 0, unless --stagger or --phases shifts them: give one of
those where a transmission is shorter than a checking period. A large network
gets a reservation scheduler, which books each sample as late as it can.

The verdict is "schedulable" if that works from every combination of starting
regions, "partly" if from some, "unschedulable" if from none, and "undecided"
if time or memory ran out. The exit status is 0 for all four.`,
		Example: `  etcetera schedule first.txt second.txt
  etcetera schedule first.txt first.txt second.txt --hold 0.02 --c bus.c --name bus
  etcetera schedule loops/*.txt --bitrate 500000 --frame 135 --stagger`,
		Args: someFiles,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := files.validate(cmd, args); err != nil {
				return err
			}
			n, err := network.network(cmd, args)
			if err != nil {
				return err
			}
			ctx, done := work.watch(cmd)
			r, err := n.WithContext(ctx).Schedule()
			done()
			if err != nil {
				return err
			}
			printed := *r
			printed.Warnings = slices.Concat(r.Warnings, network.holdWarnings(r.Scheduler), files.regionWarnings(r.Scheduler), files.sizeWarnings(r.Scheduler))
			if work.json {
				printed.Scheduler = nil // -o saves it
			}
			if err := printResult(cmd, work.json, &printed, printed.Warnings); err != nil {
				return err
			}
			return files.write(cmd, r.Scheduler)
		},
	}
	work.register(cmd)
	network.register(cmd)
	files.register(cmd)
	return cmd
}

// holdWarnings tells when the holding time comes from the default tick of nonlinear
// loops, which is chosen so short that they fit.
func (f *networkFlags) holdWarnings(s *sched.Scheduler) []string {
	models := s.Models()
	isNonlinear := func(m sched.Model) bool { _, is := m.(*cetc.Model); return is }
	if slices.ContainsFunc(holdFlags, f.given) || f.given("tick") || len(models) <= s.Channels() || !slices.ContainsFunc(models, isNonlinear) {
		return nil
	}
	return []string{fmt.Sprintf("the verdict assumes that a sample takes the channel for only %.6g s, a time chosen to suit the loops: give yours with --hold", s.Tick())}
}

// schedulerFiles are the flags that save and export a scheduler.
type schedulerFiles struct {
	json string
	codeFlags
}

func (f *schedulerFiles) register(cmd *cobra.Command) {
	cmd.Flags().StringVarP(&f.json, "output_file", "o", "", "save the scheduler in `FILE` (a bare -o means "+bareOutput+")")
	f.codeFlags.register(cmd, "the scheduler", "scheduler")
}

// validate refuses flags that could only fail after the work.
func (f *schedulerFiles) validate(cmd *cobra.Command, inputs []string) error {
	return cmp.Or(checkOutputs(inputs, f.json), f.codeFlags.validate(cmd, inputs, f.json))
}

// regionWarnings names the loops whose regions an exported file cannot find.
func (f *schedulerFiles) regionWarnings(s *sched.Scheduler) (warnings []string) {
	for i, model := range s.Models() {
		if m, is := model.(*cetc.Model); is && m.ManifoldTimes() != nil && f.c+f.goFile != "" {
			warnings = append(warnings, fmt.Sprintf("loop %d: exported code cannot find regions between manifolds, so its caller must: a grid needs no such help", i+1))
		}
	}
	return warnings
}

// manyStates is the number of wait-trigger states that take about 64 kB in exported code.
const manyStates = 3000

// sizeWarnings tells when the exported tables are too large for a microcontroller, and need not be.
func (f *schedulerFiles) sizeWarnings(s *sched.Scheduler) []string {
	if !s.MostPermissive() || f.c == "" {
		return nil
	}
	states, seen := 0, map[*sched.WaitTrigger]bool{}
	for i := range s.Models() {
		if w := s.WaitTrigger(i); !seen[w] {
			states, seen[w] = states+len(w.States()), true
		}
	}
	if states <= manyStates {
		return nil
	}
	return []string{fmt.Sprintf("the C file has tables for %s: if they are too large, try --method reservation, which needs none", wording.Count(states, "state"))}
}

func (f *schedulerFiles) write(cmd *cobra.Command, s *sched.Scheduler) error {
	if s == nil {
		if f.json+f.c+f.goFile != "" {
			fmt.Fprintln(cmd.ErrOrStderr(), "warning: there is no scheduler, so no file was written")
		}
		return nil
	}
	if err := saveResult(cmd, f.json, s); err != nil {
		return err
	}
	return f.codeFlags.write(cmd, s)
}
