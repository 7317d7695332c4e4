package omnet

import (
	"bytes"
	"cmp"
	"context"
	"embed"
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"
	"text/template"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
	"github.com/etcetera-go/etcetera/etc/sched"
	"github.com/etcetera-go/etcetera/etc/sim"
)

const (
	// defaultBitRate is that of a fast CAN bus.
	defaultBitRate = 1e6
	// OMNeT++ counts picoseconds in 64 bits, and the project's logic takes times within 20 ps
	// for one instant, which its doubles resolve up to about maxSeconds.
	leastSeconds, maxSeconds = 1e-8, 1e4
	// maxSeed keeps the seeds that OMNeT++ derives within 32 bits.
	maxSeed = 1 << 30
)

//go:embed project
var sources embed.FS

var templates = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("").Funcs(template.FuncMap{"number": number}).ParseFS(sources, "project/*.tmpl"))
})

func number(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }

// A Project is the files of a simulation for OMNeT++.
type Project struct {
	// Warnings lists the limits of its scheduler, its loops and its arithmetic.
	Warnings []string

	files   map[string][]byte
	summary string
}

// settings is what the templates read.
type settings struct {
	Loops               []loop
	Until               string
	BitRate, Loss, Step float64
	Channels            int
	Seed                uint64
	OnCollision         sim.Arbitration
	Scheduled           bool
	Warnings            []string
}

// Config names the configuration to run first.
func (s settings) Config() string {
	if s.Scheduled {
		return "Scheduled"
	}
	return "Unscheduled"
}

// NewProject returns the project of a run. The bit rate is in bits a second, and 0 means a
// million. Each loop's frame gets the bits that fill its holding time.
//
// It refuses, by name, whatever a loop or the options have that the project would not simulate.
func NewProject(loops []sim.Loop, options sim.Options, bitRate float64) (*Project, error) {
	loops, options, err := sim.Settle(loops, options)
	switch {
	case err != nil:
		return nil, err
	case !(bitRate >= 0 && bitRate < math.Inf(1)):
		return nil, badinput.Fieldf("bitrate", "the bit rate must be a positive number of bits a second, not %v", bitRate)
	case options.Until < leastSeconds || options.Until > maxSeconds:
		return nil, badinput.Fieldf("until", "a run in OMNeT++ lasts %v to %v s, not %v", leastSeconds, maxSeconds, options.Until)
	case options.Seed > maxSeed:
		return nil, badinput.Fieldf("seed", "OMNeT++ takes seeds up to %d, not %d", maxSeed, options.Seed)
	case options.Policy != sched.Latest():
		return nil, badinput.Errorf("the project's scheduler samples as late as it can, and has no random policy")
	}
	s := settings{Until: strconv.FormatFloat(math.Round(options.Until*1e12)/1e12, 'f', -1, 64), BitRate: cmp.Or(bitRate, defaultBitRate), Loss: options.Loss, Step: max(options.Step, leastSeconds),
		Channels: options.Channels, Seed: options.Seed, OnCollision: options.OnCollision, Scheduled: options.Scheduler != nil}
	if s.Loops, err = describe(loops, options.Scheduler, s.BitRate); err != nil {
		return nil, err
	}
	if s.Warnings, err = warningsOf(loops, options); err != nil {
		return nil, err
	}
	p := &Project{Warnings: s.Warnings, files: map[string][]byte{}, summary: wording.Count(len(loops), "loop") + " without a scheduler"}
	if s.Scheduled {
		if err := p.addScheduler(options.Scheduler); err != nil {
			return nil, err
		}
	}
	return p, p.addSources(s)
}

// warningsOf starts the run in the simulator, which refuses a start that loses, and warns of a
// loop that the scheduler was not made for.
func warningsOf(loops []sim.Loop, options sim.Options) ([]string, error) {
	options.Until = leastSeconds
	begun, err := sim.Run(context.Background(), loops, options)
	if err != nil {
		return nil, err
	}
	return slices.Concat(options.Scheduler.Warnings(), begun.Warnings, roundingWarnings(loops)), nil
}

func (p *Project) addScheduler(scheduler *sched.Scheduler) error {
	var code bytes.Buffer
	if err := scheduler.WriteC(&code, "scheduler"); err != nil {
		return err
	}
	p.files["scheduler.c"], p.summary = code.Bytes(), "the "+scheduler.String()
	return nil
}

func (p *Project) addSources(s settings) error {
	entries, err := fs.ReadDir(sources, "project")
	for _, entry := range entries {
		name, isTemplate := strings.CutSuffix(entry.Name(), ".tmpl")
		var text bytes.Buffer
		if isTemplate {
			err = templates().ExecuteTemplate(&text, entry.Name(), s)
			p.files[name] = text.Bytes()
		} else {
			p.files[name], err = sources.ReadFile("project/" + name)
		}
		if err != nil {
			break
		}
	}
	return err
}

// Files returns the names of the project's files, in order.
func (p *Project) Files() []string {
	if p == nil {
		return nil
	}
	return slices.Sorted(maps.Keys(p.files))
}

// String summarises the project in one line.
func (p *Project) String() string {
	if len(p.Files()) == 0 {
		return "no project"
	}
	return fmt.Sprintf("OMNeT++ project of %s, with %s", wording.Count(len(p.files), "file"), p.summary)
}

// MarshalJSON lists the files and the warnings. It is a report that does not load back.
func (p *Project) MarshalJSON() ([]byte, error) {
	if len(p.Files()) == 0 {
		return nil, errNoProject
	}
	return json.Marshal(struct {
		Files     []string `json:"files"`
		Scheduled bool     `json:"scheduled"`
		Warnings  []string `json:"warnings,omitempty"`
	}{p.Files(), p.files["scheduler.c"] != nil, p.Warnings})
}
