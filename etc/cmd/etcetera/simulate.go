package main

import (
	"cmp"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/format/inputfile"
	"github.com/etcetera-go/etcetera/etc/internal/formula"
	"github.com/etcetera-go/etcetera/etc/internal/proof/expr"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
	"github.com/etcetera-go/etcetera/etc/sched"
	"github.com/etcetera-go/etcetera/etc/sim"
)

// simulateFlags are the flags of the command simulate.
type simulateFlags struct {
	runFlags
	period                     periodFlag
	strategy, disturbance, csv string
}

func simulateCommand() *cobra.Command {
	var f simulateFlags
	cmd := &cobra.Command{
		Use:   "simulate FILE... --x0 STATES --until SECONDS",
		Short: "Simulate a loop, or loops that share a channel",
		Long: `Simulate a loop, or loops that share a channel.

Each FILE is an input file or a saved model, linear or nonlinear. One loop
samples by its own trigger. Several loops get the scheduler that the command
"schedule" finds, unless --no-scheduler or --scheduler is given. If there is
none for the start, they run without one, and a warning says why. With
--period every loop samples by a clock, and the files need no trigger.

Collisions and missed deadlines are counted from the real plants and triggers,
whoever chooses the samples. With --on-collision and --loss they have
consequences: a sample then comes late or not at all. Each loop's cost is the
integral of x'Qx + u'Ru over the run, with the weights of its file's
"Cost: Q, R", or else identities.`,
		Example: `  etcetera simulate first.txt second.txt --x0 "1 1; 1 -1" --until 5 --csv run.csv
  etcetera simulate first.txt second.txt --x0 "1 1; 1 -1" --until 5 --no-scheduler
  etcetera simulate first.txt second.txt --x0 "1 1; 1 -1" --until 5 --no-scheduler --on-collision drop --loss 0.05
  etcetera simulate first.txt --x0 "1 1" --until 5 --period 0.1
  etcetera simulate disturbed.txt --x0 "1 1" --until 2 --disturbance "0.1*sin(20*t)"`,
		Args: func(cmd *cobra.Command, args []string) error {
			return cmp.Or(someFiles(cmd, args), cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
		},
		RunE: f.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&f.strategy, "strategy", "", "sample one linear loop by the strategy saved in `FILE`")
	flags.StringVar(&f.disturbance, "disturbance", "", "the disturbances as `expressions` in t, with , within a loop and ; between loops")
	flags.StringVar(&f.csv, "csv", "", "write the states and inputs to `FILE`")
	f.period.register(cmd)
	f.register(cmd, "seed the noise with `N`, and the losses of --loss or else a random pick of safe actions (default: sample as late as possible)")
	cobra.CheckErr(cmp.Or(cmd.MarkFlagRequired("x0"), cmd.MarkFlagRequired("until")))
	return cmd
}

// validate refuses the flags that would have no effect on this kind of run.
func (f *simulateFlags) validate(cmd *cobra.Command, files []string) error {
	kind, idle := f.idle(files)
	var seed []string
	if cmd.Flags().Changed("seed") && !cmd.Flags().Changed("loss") && !noisy(cmd, files) {
		seed = []string{"seed"}
	}
	switch {
	case f.period.given():
		kind, idle = "with --period", slices.Concat(searchFlags, seed, []string{"scheduler", "strategy"})
	case f.strategy != "" && len(files) > 1:
		return badinput.Errorf("--strategy is for one loop, not %d", len(files))
	case f.strategy != "":
		kind, idle = "with --strategy", slices.Concat(searchFlags, busFlags, []string{"seed", "scheduler", "disturbance", "loss", "on-collision"})
	case f.scheduler == "" && kind != "":
		idle = slices.Concat(idle, seed)
	}
	if err := refuseIdle(cmd, kind, idle); err != nil {
		return err
	}
	return checkOutputs(append([]string{f.scheduler, f.strategy}, files...), f.csv)
}

// noisy reports whether any of the files gives its loop noise. One that does not load is refused later.
func noisy(cmd *cobra.Command, files []string) bool {
	settings, _ := cmd.Flags().GetStringArray("set")
	loops, _ := etc.LoadAll(files, settings...)
	return slices.ContainsFunc(loops, func(loop etc.Loop) bool {
		if linear, ok := loop.(etc.LinearLoop); ok {
			checked, _ := linear.Loop()
			return checked.System().Noise != nil
		}
		checked, _ := loop.(etc.NonlinearLoop).Loop()
		return checked.System().Noise != nil
	})
}

func (f *simulateFlags) run(cmd *cobra.Command, files []string) error {
	if err := f.validate(cmd, files); err != nil {
		return err
	}
	x0, err := readStarts(f.x0, len(files))
	if err != nil {
		return err
	}
	simulate := f.simulateNetwork
	if f.strategy != "" {
		simulate = f.simulateStrategy
	}
	result, err := simulate(cmd, files, x0)
	if err != nil {
		return err
	}
	return printRun(cmd, f.work.json, result, f.csv)
}

func (f *simulateFlags) simulateStrategy(cmd *cobra.Command, files []string, x0 [][]float64) (*sim.Result, error) {
	strategy, err := etc.LoadStrategy(f.strategy)
	if err != nil {
		return nil, err
	}
	loop, err := loadLinear(cmd, files[0])
	if err != nil {
		return nil, err
	}
	ctx, done := f.work.watch(cmd)
	defer done()
	result, err := loop.WithContext(ctx).SimulateUnder(strategy, x0[0], f.until)
	if err == nil {
		result.Loops[0].Name = loopNames(files)[0]
	}
	return result, err
}

// load returns the network of the files' loops. Clocks leave a scheduler no choice, and
// are staggered evenly.
func (f *simulateFlags) load(cmd *cobra.Command, files []string) (n etc.NetworkOfLoops, err error) {
	if !f.period.given() {
		return f.network.network(cmd, files)
	}
	loops, err := loadLoops(cmd, files...)
	if err != nil {
		return n, err
	}
	phases := make([]float64, len(loops))
	for i, loop := range loops {
		loops[i], phases[i] = f.period.apply(loop), f.period.seconds*float64(i)/float64(len(loops))
	}
	if n = f.network.of(loops).WithoutScheduler(); f.network.stagger {
		n = n.Phases(phases...)
	}
	return n, f.network.validate()
}

func (f *simulateFlags) simulateNetwork(cmd *cobra.Command, files []string, x0 [][]float64) (*sim.Result, error) {
	n, err := f.load(cmd, files)
	if err == nil {
		n, err = f.apply(cmd, n, files)
	}
	if err != nil {
		return nil, err
	}
	if cmd.Flags().Changed("seed") && !cmd.Flags().Changed("loss") {
		n = n.Policy(sched.Random(f.seed))
	}
	if n, err = disturb(n, f.disturbance, len(files)); err != nil {
		return nil, err
	}
	ctx, done := f.work.watch(cmd)
	defer done()
	return n.WithContext(ctx).Simulate(x0, f.until)
}

// loopNames names loops after their files, and numbers those that would be alike.
func loopNames(files []string) []string {
	names, count := make([]string, len(files)), map[string]int{}
	for i, path := range files {
		names[i] = strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
		count[names[i]]++
	}
	for i, name := range names {
		if count[name] > 1 {
			names[i] += "_" + strconv.Itoa(i+1)
		}
	}
	return names
}

// disturb applies the text of --disturbance, in which a loop's part may be empty.
func disturb(n etc.NetworkOfLoops, text string, loops int) (etc.NetworkOfLoops, error) {
	if text == "" {
		return n, nil
	}
	parts := strings.Split(text, ";")
	if len(parts) != loops {
		return n, badinput.Errorf("--disturbance has %s for %s; put ; between loops, also after one that has none",
			wording.Count(len(parts), "part"), wording.Count(loops, "loop"))
	}
	for i, part := range parts {
		if strings.TrimSpace(part) == "" {
			continue
		}
		signal, err := parseSignal(part)
		if err != nil {
			return n, badinput.Errorf("--disturbance: %w", err)
		}
		n = n.Disturb(i, signal)
	}
	return n, nil
}

// parseSignal compiles expressions in t that are separated by commas.
func parseSignal(text string) (cetc.Signal, error) {
	formulas, err := inputfile.Expressions(text)
	if err != nil {
		return nil, err
	}
	var outputs []*expr.Node
	graph := expr.NewGraph()
	scope := formula.NewSignalScope(graph, nil)
	scope.Declare("t", graph.Var(0))
	for _, text := range formulas {
		equation, err := scope.Equation(text)
		if err != nil {
			return nil, err
		}
		outputs = append(outputs, equation.Entries...)
	}
	machine := expr.Compile(1, 0, 1, outputs...).Floats()
	return func(t float64) []float64 {
		machine.In[0] = t
		machine.Run()
		values := make([]float64, len(outputs))
		for i := range values {
			values[i] = *machine.Out(i)
		}
		return values
	}, nil
}
