package main

import (
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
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

The verdict is "schedulable" if that works from every combination of starting
regions, "partly" if from some, "unschedulable" if from none, and "undecided"
if time or memory ran out. The exit status is 0 for all four.`,
		Example: `  etcetera schedule first.txt second.txt
  etcetera schedule first.txt first.txt second.txt --hold 0.02 --c bus.c --name bus`,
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
			printed.Warnings = slices.Concat(r.Warnings, network.holdWarnings(r.Scheduler), files.regionWarnings(r.Scheduler))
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

// networkFlags are the flags that describe the channels and the search for a scheduler.
type networkFlags struct {
	hold, tick            float64
	channels, late, repay int
	method                string
	memory                uint32 // MiB
	given                 func(flag string) bool
}

func (f *networkFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.Float64Var(&f.hold, "hold", 0, "a sample holds a channel for this many `seconds` (default: one tick)")
	flags.IntVar(&f.channels, "channels", 1, "`N` transmissions may overlap")
	flags.Float64Var(&f.tick, "tick", 0, "the scheduler decides every so many `seconds` (default: from the loops)")
	flags.StringVar(&f.method, "method", "auto", "the `method`: auto, explicit, symbolic, refined, cyclic or overload")
	flags.IntVar(&f.late, "late", 0, "allow `L` late checks in a row")
	flags.IntVar(&f.repay, "repay", 1, "each late check is earned back by `R` timely ones")
	flags.Uint32Var(&f.memory, "memory", 1024, "give up a game that needs more than this many `MiB`")
	f.given = flags.Changed
}

func (f *networkFlags) validate() error {
	if f.given("repay") && f.late == 0 {
		return badinput.Errorf("--repay has no effect without --late")
	}
	return nil
}

// network loads the loops and applies the flags.
func (f *networkFlags) network(cmd *cobra.Command, files []string) (etc.NetworkOfLoops, error) {
	if err := f.validate(); err != nil {
		return etc.NetworkOfLoops{}, err
	}
	loops, err := loadLoops(cmd, files...)
	if err != nil {
		return etc.NetworkOfLoops{}, err
	}
	return f.of(loops), nil
}

// of applies the flags to a network of the given loops.
func (f *networkFlags) of(loops []etc.Loop) etc.NetworkOfLoops {
	n := etc.Network(loops...).Channels(f.channels).Method(sched.Method(f.method)).Late(f.late, f.repay).MemoryLimit(int64(f.memory) << 20)
	if f.given("hold") {
		n = n.Hold(f.hold)
	}
	if f.given("tick") {
		n = n.Tick(f.tick)
	}
	return n
}

// holdWarnings tells when the holding time comes from the default tick of nonlinear
// loops, which is chosen so short that they fit.
func (f *networkFlags) holdWarnings(s *sched.Scheduler) []string {
	models := s.Models()
	isNonlinear := func(m sched.Model) bool { _, is := m.(*cetc.Model); return is }
	if f.given("hold") || f.given("tick") || len(models) <= s.Channels() || !slices.ContainsFunc(models, isNonlinear) {
		return nil
	}
	return []string{fmt.Sprintf("the verdict assumes that a sample takes the channel for only %.6g s, a time chosen to suit the loops: give yours with --hold", s.Tick())}
}

// schedulerFiles are the flags that save and export a scheduler.
type schedulerFiles struct{ json, c, goFile, name string }

func (f *schedulerFiles) register(cmd *cobra.Command) {
	cmd.Flags().StringVarP(&f.json, "output_file", "o", "", "save the scheduler in `FILE` (a bare -o means "+bareOutput+")")
	cmd.Flags().StringVar(&f.c, "c", "", "export the scheduler as C to `FILE`")
	cmd.Flags().StringVar(&f.goFile, "go", "", "export the scheduler as Go to `FILE`")
	cmd.Flags().StringVar(&f.name, "name", "scheduler", "the `prefix` of the C names, and the Go package")
}

// validate refuses flags that could only fail after the work. It tries the name on
// the scheduler of the smallest network.
func (f *schedulerFiles) validate(cmd *cobra.Command, inputs []string) error {
	if err := checkOutputs(inputs, f.json, f.c, f.goFile); err != nil || !cmd.Flags().Changed("name") {
		return err
	}
	if f.c == "" && f.goFile == "" {
		return badinput.Errorf("--name has no effect without --c or --go")
	}
	r, err := etc.Network(&sched.Table{Period: 1, Deadlines: []int{1}, Edges: []sched.Edge{{After: 1}}}).Schedule()
	if err != nil {
		return err
	}
	return f.export(r.Scheduler, func(_ string, fill func(io.Writer) error) error { return fill(io.Discard) })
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
	return f.export(s, func(path string, fill func(io.Writer) error) error { return writeFile(cmd, path, fill) })
}

func (f *schedulerFiles) export(s *sched.Scheduler, write func(path string, fill func(io.Writer) error) error) error {
	if f.c != "" {
		if err := write(f.c, func(w io.Writer) error { return s.WriteC(w, f.name) }); err != nil {
			return err
		}
	}
	if f.goFile == "" {
		return nil
	}
	return write(f.goFile, func(w io.Writer) error { return s.WriteGo(w, f.name) })
}
