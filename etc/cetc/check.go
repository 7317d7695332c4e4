package cetc

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/notebook/interrupt"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/progress"
	"github.com/etcetera-go/etcetera/etc/internal/proof/paving"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// A Replay is what a passed [Model.Check] has tested.
type Replay struct {
	// Steps counts the samples that fell within their bounds and followed an edge.
	Steps int
	// Left counts those among them that left the box, as their region says they may.
	Left int
	// Skipped counts the states that were in no region, or could not be simulated.
	Skipped int
}

// String summarises the check.
func (r Replay) String() string {
	return fmt.Sprintf("check passed: %s kept to the bounds and edges, %d left the box, %d skipped", wording.Count(r.Steps, "random sample"), r.Left, r.Skipped)
}

const (
	// runLength is the number of samples after which a check starts afresh.
	runLength = 4
	// simulationError is the relative error that a check allows a simulated time.
	simulationError = 1e-7
)

// Check tests the model against seeded random runs, in a simulation that shares
// only the compiled equations with the proofs. Runs start in every region, also on
// borders and near the origin, under disturbances that switch between the ends of
// their intervals. The error names the first state that contradicts the model. If
// ctx ends first, also by its deadline, Check returns its error and what was tested.
func (m *Model) Check(ctx context.Context, steps int, seed uint64) (Replay, error) {
	var r Replay
	switch {
	case !m.valid():
		return r, errNoModel
	case ctx == nil:
		return r, errNoContext
	case steps < 0:
		return r, badinput.Errorf("the number of steps must not be negative, but is %d", steps)
	}
	ctx, stop := interrupt.Watch(ctx)
	defer stop()
	random := rand.New(rand.NewPCG(seed, 0))
	bar := progress.Start(ctx, "check", steps)
	var x []float64
	for step := range steps {
		err := ended(ctx)
		if x == nil || step%runLength == 0 {
			x = m.randomState(random)
		}
		if err == nil {
			x, err = m.checkStep(ctx, x, random, &r)
		}
		if err != nil {
			return r, err
		}
		bar.Add(1)
	}
	return r, nil
}

// ended returns why a context has ended, if it has. An interrupt outranks its deadline.
func ended(ctx context.Context) error { return cmp.Or(parallel.Interrupted(ctx), ctx.Err()) }

// checkStep tests one sample, and returns the next state if the run can go on.
func (m *Model) checkStep(ctx context.Context, x []float64, random *rand.Rand, r *Replay) ([]float64, error) {
	from, _ := m.Locate(x)
	if from == paving.Outside {
		if r.Skipped++; m.tree.States.Has(x) && !m.loop.Rests(x) {
			return nil, fmt.Errorf("the state %v is in the box, but in no region", x)
		}
		return nil, nil
	}
	region := m.regions[from]
	run, err := m.loop.simulate(x, Run{Disturbance: m.randomSignal(random, region.Upper)}, ctx.Done())
	if ctx.Err() != nil {
		return nil, ended(ctx)
	}
	if err != nil {
		r.Skipped++
		return nil, nil
	}
	if run.Duration < region.Lower*(1-simulationError) || run.Duration > region.Upper*(1+simulationError) {
		return nil, fmt.Errorf("the state %v samples after %v s, outside the bounds of its region %v", x, run.Duration, region)
	}
	r.Steps++
	switch to, _ := m.Locate(run.End); {
	case m.loop.Rests(run.End):
	case to == paving.Outside && region.Leaves:
		r.Left++
	case to == paving.Outside:
		return nil, fmt.Errorf("the state %v leaves the box for %v, which its region %s rules out", x, run.End, region.Name)
	case !m.hasEdge(Edge{from, to}):
		return nil, fmt.Errorf("the state %v moves to %v, but there is no edge from %s to %s", x, run.End, region.Name, m.regions[to].Name)
	default:
		return run.End, nil
	}
	return nil, nil
}

func (m *Model) hasEdge(e Edge) bool {
	_, found := slices.BinarySearchFunc(m.edges, e, compareEdges)
	return found
}

// randomState picks a state in the box of a random region, often at or near its sides.
func (m *Model) randomState(random *rand.Rand) []float64 {
	box := m.regions[random.IntN(len(m.regions))].Box.intervals()
	toward := make([]float64, len(box))
	for i := range toward {
		switch toward[i] = 2*random.Float64() - 1; random.IntN(4) {
		case 0:
			toward[i] = math.Copysign(1-math.Pow(10, -1-5*random.Float64()), toward[i])
		case 1:
			toward[i] = math.Copysign(1, toward[i])
		}
	}
	x := middle(paving.Piece{Box: box}.Point(toward).Box)
	if box.Has(make([]float64, len(x))) && random.IntN(2) == 0 {
		scale := math.Pow(10, -6*random.Float64())
		for i := range x {
			x[i] *= scale
		}
	}
	return x
}

// randomSignal switches each disturbance up to three times within a duration.
func (m *Model) randomSignal(random *rand.Rand, duration float64) Signal {
	box := m.loop.system.Disturbances
	if len(box) == 0 {
		return nil
	}
	switches, first := make([][]float64, len(box)), make([]int, len(box))
	for i := range box {
		first[i] = random.IntN(2)
		for range random.IntN(4) {
			switches[i] = append(switches[i], duration*random.Float64())
		}
		slices.Sort(switches[i])
	}
	d := make([]float64, len(box))
	return func(t float64) []float64 {
		for i := range d {
			passed, _ := slices.BinarySearch(switches[i], t)
			d[i] = box[i][(first[i]+passed)%2]
		}
		return d
	}
}
