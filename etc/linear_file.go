package etc

import (
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/format/inputfile"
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
	in, o := read.Linear, read.Linear.Options
	p := linearParts{
		system: petc.System{A: in.A, B: in.B, K: in.K, Period: in.Period, Heartbeat: in.Heartbeat, StateNames: file.States,
			Lyapunov: dense.Copy(in.Lyapunov), StateCost: dense.Copy(read.Cost.Q), InputCost: dense.Copy(read.Cost.R)},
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
	return l, nil
}

func linearFromSaved(path string, data []byte) (Loop, error) {
	model, err := decodeSaved[petc.Model](path, data)
	if err != nil {
		return nil, err
	}
	system := model.Loop().System()
	l := LinearLoop{}.with(nil, func(p *linearParts) { *p = linearParts{system, model.Options(), Trigger{rule: system.Trigger}} })
	l.loop, l.model = model.Loop(), model
	return l, nil
}
