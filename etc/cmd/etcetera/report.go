package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/notebook/card"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// reportFlags are the flags of the command report.
type reportFlags struct {
	work              workFlags
	network           networkFlags
	output, title, x0 string
	until             float64
	brief             bool
}

func reportCommand() *cobra.Command {
	var f reportFlags
	cmd := &cobra.Command{
		Use:   "report FILE... -o PAGE.html",
		Short: "Write one self-contained page of figures",
		Long: `Write one self-contained page of figures, the same that a notebook shows.

Each FILE is an input file or a saved model, linear or nonlinear. Each loop gets
its traffic model, and a linear one also its stability, its SAIST and its strategy.
One loop then gets a simulated run. Several get the verdict on sharing a channel,
and a run with and without the scheduler. FILEs that end in .vec are runs that
OMNeT++ has recorded, and are drawn as they are.

A loop or a model that fails is an error. If a later part fails, the page and a
warning say why, and the rest is kept.`,
		Example: `  etcetera report loop.txt -o loop.html
  etcetera report first.txt second.txt --x0 "1 1; 1 -1" --until 5 -o network.html`,
		Args: func(cmd *cobra.Command, args []string) error {
			return cmp.Or(someFiles(cmd, args), cmd.ValidateRequiredFlags())
		},
		RunE: f.run,
	}
	flags := cmd.Flags()
	flags.StringVarP(&f.output, "output_file", "o", "", "write the page to `FILE`")
	flags.StringVar(&f.title, "title", "", "the `text` at the top of the page (default: the names of the files)")
	flags.BoolVar(&f.brief, "brief", false, "show only the loops, their traffic models and their stability")
	flags.StringVar(&f.x0, "x0", "", "simulate from these `states`, with ; between loops (default: ones, or a point of the box)")
	flags.Float64Var(&f.until, "until", 0, "simulate for this many `seconds` (default: for a few dozen samples)")
	f.network.register(cmd)
	f.work.register(cmd)
	cobra.CheckErr(cmd.MarkFlagRequired("output_file"))
	return cmd
}

// validate refuses flags that would have no effect, or could only fail after the work.
func (f *reportFlags) validate(cmd *cobra.Command, files []string) error {
	idle := slices.Concat(busFlags, searchFlags)
	if slices.ContainsFunc(files, isRecord) {
		if err := refuseIdle(cmd, "on a recorded run", slices.Concat(idle, []string{"x0", "until", "brief", "set"})); err != nil {
			return err
		}
	}
	if i := slices.IndexFunc(idle, cmd.Flags().Changed); i >= 0 && len(files) == 1 {
		return badinput.Errorf("--%s has no effect on one loop", idle[i])
	}
	idle = append(idle, "x0", "until")
	switch i := slices.IndexFunc(idle, cmd.Flags().Changed); {
	case i >= 0 && f.brief:
		return badinput.Errorf("--%s has no effect with --brief", idle[i])
	case f.output == "":
		return badinput.Errorf("-o needs the name of the page")
	case cmd.Flags().Changed("until") && (!(f.until > 0) || math.IsInf(f.until, 0)):
		return badinput.Errorf("--until must be a positive number of seconds, not %v", f.until)
	}
	return checkOutputs(files, f.output)
}

func (f *reportFlags) run(cmd *cobra.Command, files []string) error {
	if err := f.validate(cmd, files); err != nil {
		return err
	}
	r, err := f.load(cmd, files)
	if err != nil {
		return err
	}
	ctx, done := f.work.watch(cmd)
	starting, release := pastLimit(cmd, overtime/4)
	defer release()
	r.tooLate = func() bool { return starting.Err() != nil }
	sections, err := r.sections(ctx)
	done()
	if err = cmp.Or(parallel.Interrupted(ctx), err); err != nil {
		return err
	}
	doing(ctx, "drawing the figures")
	drawing, cancel := pastLimit(cmd, overtime)
	defer cancel()
	card.DrawInTime(drawing, sections)
	title := cmp.Or(f.title, "Event-triggered control: "+strings.Join(r.names, ", "))
	if err := writeFile(cmd, f.output, func(w io.Writer) error { return card.WritePage(w, title, sections) }); err != nil {
		return err
	}
	contents := outlineReport(f.output, sections)
	return printResult(cmd, f.work.json, contents, contents.Warnings)
}

// load reads and checks all of the input, before any long work.
func (f *reportFlags) load(cmd *cobra.Command, files []string) (*report, error) {
	r := &report{files: files, names: loopNames(files), until: f.until, brief: f.brief, network: f.network.of}
	if slices.ContainsFunc(files, isRecord) {
		return r, r.loadRecords()
	}
	loops, err := loadLoops(cmd, files...)
	if err != nil {
		return nil, err
	}
	for _, loop := range loops {
		start, err := reportStart(loop)
		if err != nil {
			return nil, err
		}
		r.loops, r.x0 = append(r.loops, loop), append(r.x0, start)
	}
	if len(files) > 1 {
		if err := f.network.validate(); err != nil {
			return nil, err
		}
		// Under a context that is over, Schedule gets no further than checking its options.
		over, cancel := context.WithCancel(context.Background())
		cancel()
		if _, err := r.network(r.loops).WithContext(over).Schedule(); errors.Is(err, etc.ErrInput) {
			return nil, err
		}
	}
	if f.x0 == "" {
		return r, nil
	}
	return r, r.startFrom(f.x0)
}

// isRecord reports whether a file is named as the results of OMNeT++.
func isRecord(path string) bool { return filepath.Ext(path) == ".vec" }

func (r *report) loadRecords() error {
	for _, path := range r.files {
		run, err := etc.LoadOMNeT(path)
		if err != nil {
			return err
		}
		r.records = append(r.records, run)
	}
	return nil
}

func (r *report) startFrom(text string) (err error) {
	if r.x0, err = readStarts(text, len(r.files)); err != nil {
		return err
	}
	for i, x := range r.x0 {
		if n := r.loops[i].Dim(); len(x) != n {
			return badinput.Errorf("--x0 has %s for %s, which has %s", wording.Count(len(x), "number"), r.files[i], wording.Count(n, "state"))
		}
	}
	return nil
}

// A reportOutline is what the command prints about its page.
type reportOutline struct {
	Page     string   `json:"page"`
	Figures  int      `json:"figures"`
	Warnings []string `json:"warnings"`
}

func outlineReport(path string, sections []card.Section) reportOutline {
	o := reportOutline{Page: path, Warnings: []string{}}
	var said []string // without their headings
	for _, s := range sections {
		for _, part := range s.Parts {
			for _, c := range part.Cards {
				warnings := c.Warnings
				if o.Figures += len(c.Figures); c.Err != nil {
					warnings = []string{fmt.Sprintf("%q is left out: %v", part.Heading, c.Err)}
				}
				for _, w := range warnings {
					repeats := slices.ContainsFunc(said, func(earlier string) bool { return wording.Repeats(w, earlier) })
					if line := s.Heading + ": " + w; !repeats && !slices.Contains(o.Warnings, line) {
						o.Warnings, said = append(o.Warnings, line), append(said, w)
					}
				}
			}
		}
	}
	return o
}

func (o reportOutline) String() string { return o.Page + ": " + wording.Count(o.Figures, "figure") }

func (o reportOutline) MarshalJSON() ([]byte, error) {
	type plain reportOutline
	return json.Marshal(plain(o))
}
