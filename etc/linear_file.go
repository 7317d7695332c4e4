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

func linearFromFile(file *inputfile.File) (Loop, error) {
	in, o := file.Linear, file.Linear.Options
	l := LinearLoop{
		job: job{blame: file.Blame},
		system: petc.System{A: in.A, B: in.B, K: in.K, Period: in.Period, Heartbeat: in.Heartbeat,
			Lyapunov: dense.Copy(in.Lyapunov), StateCost: dense.Copy(file.Cost.Q), InputCost: dense.Copy(file.Cost.R)},
		options: petc.Options{Depth: o.Depth, Solver: petc.Solver(o.Solver), NaturalOnly: o.ETCOnly,
			EarlyOnly: o.EarlyTriggerOnly, MaxDelay: o.MaxDelaySteps, MaxAfter: o.KMaxExtra,
			ReducedActions: o.ReducedActions, StopAtSAIST: o.StopIfMACEEquivalent, RefineCycle: o.SmartMACE},
	}
	if in.Trigger != nil {
		l.system.Trigger = petc.Quadratic(in.Trigger)
	}
	if l.unsampled = file.Unsampled; l.unsampled != nil {
		return l, nil
	}
	var err error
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
	return LinearLoop{system: model.Loop().System(), options: model.Options(), loop: model.Loop(), model: model}, nil
}
