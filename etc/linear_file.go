package etc

import (
	"cmp"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/format/inputfile"
	"github.com/etcetera-go/etcetera/etc/internal/formula"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
	"github.com/etcetera-go/etcetera/etc/petc"
)

// LoadLinear is [Load] for a linear loop. Like every builder, the result carries
// a mistake to its final call.
func LoadLinear(path string) LinearLoop {
	loop, err := Load(path)
	linear, ok := loop.(LinearLoop)
	if err == nil && !ok {
		err = badinput.Errorf("%s describes a nonlinear loop, but this needs a linear one", path)
	}
	linear.job = linear.fail(err)
	return linear
}

func readLinear(file *inputfile.File, read *inputfile.Reading) linearParts {
	in, o, parts := read.Linear, read.Linear.Options, read.Parts
	p := linearParts{
		system: petc.System{A: in.A, B: in.B, K: cmp.Or(parts.Dc, in.K), Period: parts.Period, Heartbeat: in.Heartbeat, StateNames: strings.Join(file.States, ", "),
			Lyapunov: dense.Copy(in.Lyapunov), StateCost: dense.Copy(read.Cost.Q), InputCost: dense.Copy(read.Cost.R),
			Discrete: parts.Discrete, C: dense.Copy(in.C), Ac: dense.Copy(parts.Ac), Bc: dense.Copy(parts.Bc), Cc: dense.Copy(parts.Cc),
			Observer: dense.Copy(parts.Observer), Delay: parts.Delay, Dwell: parts.Dwell,
			E: dense.Copy(parts.E), Disturbances: dense.FromBox(parts.Disturbances), Noise: dense.FromBox(parts.Noise)},
		eta: parts.Eta, reference: parts.Reference,
		options: petc.Options{Depth: o.Depth, Solver: petc.Solver(o.Solver), NaturalOnly: o.ETCOnly,
			EarlyOnly: o.EarlyTriggerOnly, MaxDelay: o.MaxDelaySteps, MaxAfter: o.KMaxExtra,
			ReducedActions: o.ReducedActions, StopAtSAIST: o.StopIfMACEEquivalent, RefineCycle: o.SmartMACE},
	}
	if in.Trigger != nil {
		p.trigger = Quadratic(in.Trigger)
	} else if in.Formula != "" {
		p.trigger = When(in.Formula)
	}
	return p
}

func linearFromFile(file *inputfile.File, definitions inputfile.Definitions) (Loop, error) {
	r, read, err := fileRecipe(file, definitions, readLinear)
	if err != nil {
		return nil, err
	}
	l := LinearLoop{}.following(r, nil)
	if l.blame, l.unsampled = read.Blame, file.Unsampled; l.unsampled != nil && l.unresolved == nil {
		return l, nil
	}
	if l.loop, err = l.Loop(); err != nil {
		return nil, err
	}
	if read.Parts.States == nil {
		return l, nil
	}
	return l.boxed(file, read)
}

// boxed returns the loop of a file with a box of states. That is the nonlinear engine's if only
// that engine takes it, or if the file asks for a grid. Any other model covers all states.
func (l LinearLoop) boxed(file *inputfile.File, read *inputfile.Reading) (Loop, error) {
	if sides := len(read.Parts.States); sides != l.Dim() {
		return nil, read.Blame(badinput.Fieldf("states", "the box of states has %s, but the plant has %s", wording.Count(sides, "interval"), wording.Count(l.Dim(), "state")))
	}
	if l.loop.Unproved() == nil && read.Parts.Grid == nil {
		return l, nil
	}
	n := l.asNonlinear()
	n = n.following(n.recipe.then(func(p *nonlinearParts, scope *formula.Scope) error {
		read, err := file.Read(scope)
		if err == nil {
			p.system.States, p.options.Grid = read.Parts.States, read.Parts.Grid
		}
		return err
	}), nil)
	n.blame = read.Blame
	loop, err := n.Loop()
	switch n.loop = loop; {
	case err != nil && read.Parts.Grid != nil:
		return nil, err
	case read.Parts.Grid != nil || err == nil && loop.Unproved() == nil:
		return n, nil
	}
	return l, nil
}

func linearFromSaved(path string, data []byte) (Loop, error) {
	model, err := decodeSaved[petc.Model](path, data)
	if err != nil {
		return nil, err
	}
	system := model.Loop().System()
	l := LinearLoop{}.with(nil, func(p *linearParts) {
		*p = linearParts{system: system, options: model.Options(), trigger: Trigger{rule: system.Trigger}}
	})
	l.loop, l.model = model.Loop(), model
	return l, nil
}
