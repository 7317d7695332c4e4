package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/sched"
	"github.com/etcetera-go/etcetera/etc/uppaal"
)

// uppaalFlags are the flags of the command uppaal.
type uppaalFlags struct {
	work                       workFlags
	output, verifyta, strategy string
	hold, window, tick         float64
	channels, early            int
	names                      []string
	automaton, noVerify        bool
}

func uppaalCommand() *cobra.Command {
	var f uppaalFlags
	cmd := &cobra.Command{
		Use:   "uppaal FILE... -o NET.xml",
		Short: "Export loops that share a channel as a timed game for UPPAAL",
		Long: `Export loops that share a channel as a timed game for UPPAAL.

Each FILE is an input file or a saved model, linear or nonlinear. The game goes
to NET.xml, and its query beside it, to NET.q. If UPPAAL's verifyta is on PATH or
given, it is run on the game, for ten minutes at most unless --timeout is given.

This command has not been run against UPPAAL itself. The command "schedule" finds
a scheduler without it.`,
		Example: `  etcetera uppaal first.txt second.txt -o net.xml
  etcetera uppaal first.txt second.txt -o net.xml --hold 0.02 --window 0.04 --early 2
  etcetera uppaal first.txt --automaton -o loop.xml`,
		Args: func(cmd *cobra.Command, args []string) error {
			return cmp.Or(someFiles(cmd, args), cmd.ValidateRequiredFlags())
		},
		RunE: f.run,
	}
	flags := cmd.Flags()
	flags.StringVarP(&f.output, "output_file", "o", "", "write the model to `FILE`, which ends in .xml")
	flags.Float64Var(&f.hold, "hold", 0, "a sample holds a channel for this many `seconds` (default: one tick of schedule)")
	flags.IntVar(&f.channels, "channels", 1, "`N` transmissions may overlap")
	flags.Float64Var(&f.window, "window", 0, "sample up to this many `seconds` early (default: the hold times the number of loops)")
	flags.IntVar(&f.early, "early", 0, "allow a loop `N` early samples in a row (default: no limit)")
	flags.Float64Var(&f.tick, "tick", 0, "a clock counts 1 every so many `seconds` (default: from the loops)")
	flags.StringSliceVar(&f.names, "names", nil, "the `names` of the automata, with commas between (default: those of the files)")
	flags.BoolVar(&f.automaton, "automaton", false, "write one loop's plain timed automaton instead of a game")
	flags.StringVar(&f.verifyta, "verifyta", "", "the `PATH` of verifyta")
	flags.BoolVar(&f.noVerify, "no-verify", false, "only write the files")
	flags.StringVar(&f.strategy, "strategy", "", "save the strategy that verifyta finds in `FILE`")
	f.work.register(cmd)
	cobra.CheckErr(cmd.MarkFlagRequired("output_file"))
	return cmd
}

// An uppaalReport is what the command prints.
type uppaalReport struct {
	Model   string        `json:"model"`
	Query   string        `json:"query"`
	Unit    float64       `json:"unit"`
	Hold    float64       `json:"hold,omitempty"`
	Names   []string      `json:"names,omitempty"`
	Verdict sched.Verdict `json:"verdict,omitempty"`
	summary string
}

func (r uppaalReport) String() string { return r.summary }

func (r uppaalReport) MarshalJSON() ([]byte, error) {
	type fields uppaalReport
	return json.Marshal(fields(r))
}

func (f *uppaalFlags) validate(cmd *cobra.Command, files []string) error {
	ending := filepath.Ext(f.output)
	var kind string
	var idle []string
	switch {
	case !strings.EqualFold(ending, ".xml"):
		return badinput.Errorf("UPPAAL knows a model by its ending, so %q must end in .xml", f.output)
	case f.names != nil && len(f.names) != len(files):
		return badinput.Errorf("--names needs one name for each file, but has %d for %d", len(f.names), len(files))
	case f.automaton && len(files) > 1:
		return badinput.Errorf("--automaton is for one loop, not %d", len(files))
	case cmd.Flags().Changed("early") && f.early == 0 && cmd.Flags().Changed("window"):
		return badinput.Errorf("--window has no effect with --early 0")
	case f.automaton:
		kind, idle = "automaton", []string{"hold", "channels", "window", "early", "verifyta", "strategy"}
	case f.noVerify:
		kind, idle = "no-verify", []string{"verifyta", "strategy"}
	}
	if i := slices.IndexFunc(idle, cmd.Flags().Changed); i >= 0 {
		return badinput.Errorf("--%s has no effect with --%s", idle[i], kind)
	}
	return checkOutputs(files, f.output, strings.TrimSuffix(f.output, ending)+".q", f.strategy)
}

func (f *uppaalFlags) run(cmd *cobra.Command, files []string) error {
	if err := f.validate(cmd, files); err != nil {
		return err
	}
	if f.names == nil {
		f.names = loopNames(files)
	}
	if f.automaton {
		return f.exportAutomaton(cmd, files[0])
	}
	game, err := f.game(cmd, files)
	if err != nil {
		return err
	}
	printWarnings(cmd, game.Warnings())
	report := uppaalReport{Model: f.output, Unit: game.Unit(), Hold: game.Hold(), Names: game.Names(), summary: game.String()}
	doing(cmd.Context(), "writing "+f.output)
	if report.Query, err = game.Save(f.output); err != nil {
		return err
	}
	fmt.Fprintln(cmd.ErrOrStderr(), "wrote", report.Model, "and", report.Query)
	if !f.noVerify {
		if err := f.verify(cmd, game, &report); err != nil {
			return err
		}
	}
	return printResult(cmd, f.work.json, report, nil)
}

func (f *uppaalFlags) game(cmd *cobra.Command, files []string) (*uppaal.Game, error) {
	loops, err := loadLoops(cmd, files...)
	if err != nil {
		return nil, err
	}
	n, given := etc.Network(loops...).Names(f.names...).Channels(f.channels), cmd.Flags().Changed
	if given("hold") {
		n = n.Hold(f.hold)
	}
	if given("tick") {
		n = n.Tick(f.tick)
	}
	if given("window") {
		n = n.EarlyWindow(f.window)
	}
	if given("early") {
		n = n.EarlyInARow(f.early)
	}
	ctx, done := f.work.watch(cmd)
	defer done()
	return n.WithContext(ctx).UPPAAL()
}

// verify adds verifyta's answer to the report, or how to get one.
func (f *uppaalFlags) verify(cmd *cobra.Command, game *uppaal.Game, report *uppaalReport) error {
	doing(cmd.Context(), "running verifyta")
	outcome, err := game.Verify(cmd.Context(), f.verifyta)
	switch {
	case errors.Is(err, uppaal.ErrNoVerifyta):
		advice := fmt.Sprintf("verifyta is not on PATH. To solve the game, give --verifyta PATH, open the model in UPPAAL, or run\n"+
			"  verifyta %s %s", uppaalArgument(report.Model), uppaalArgument(report.Query))
		if report.summary += "\n" + advice; f.work.json {
			fmt.Fprintln(cmd.ErrOrStderr(), advice)
		}
		outcome = &uppaal.Outcome{}
	case err != nil:
		return err
	default:
		printWarnings(cmd, outcome.Warnings)
		report.Verdict, report.summary = outcome.Verdict, report.summary+"\n"+outcome.String()
	}
	if f.strategy == "" {
		return nil
	}
	if outcome.StrategyText == "" {
		printWarnings(cmd, []string{"there is no strategy, so " + f.strategy + " was not written"})
		return nil
	}
	return writeFile(cmd, f.strategy, func(w io.Writer) error {
		_, err := io.WriteString(w, outcome.StrategyText)
		return err
	})
}

// uppaalArgument quotes a path if a shell would take it apart.
func uppaalArgument(path string) string {
	if !strings.ContainsAny(path, " \t\n'\"$`&|;<>()[]{}*?!#") {
		return path
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}

func (f *uppaalFlags) exportAutomaton(cmd *cobra.Command, path string) error {
	model, err := f.model(cmd, path)
	if err != nil {
		return err
	}
	automaton, err := uppaal.NewAutomaton(uppaal.Loop{Name: f.names[0], Model: model}, f.tick)
	if err != nil {
		return err
	}
	report := uppaalReport{Model: f.output, Unit: automaton.Unit(), summary: automaton.String()}
	doing(cmd.Context(), "writing "+f.output)
	if report.Query, err = automaton.Save(f.output); err != nil {
		return err
	}
	fmt.Fprintln(cmd.ErrOrStderr(), "wrote", report.Model, "and", report.Query)
	return printResult(cmd, f.work.json, report, automaton.Warnings())
}

func (f *uppaalFlags) model(cmd *cobra.Command, path string) (sched.Model, error) {
	loops, err := loadLoops(cmd, path)
	if err != nil {
		return nil, err
	}
	ctx, done := f.work.watch(cmd)
	defer done()
	if linear, ok := loops[0].(etc.LinearLoop); ok {
		return linear.WithContext(ctx).Traffic()
	}
	return loops[0].(etc.NonlinearLoop).WithContext(ctx).Traffic()
}
