package figure

import (
	"bytes"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/etcetera-go/etcetera/etc/internal/testkit/paper"
	"github.com/etcetera-go/etcetera/etc/sim"
)

func TestHeldStatesAreStepsAndTrueOnesAreNot(t *testing.T) {
	r := read(t, States(simulate(nil, 5)).Loops(0).Between(0.005, 0.3))
	x, color := []float64{1, 1}, r.legend("x2")
	for range 12 { // the first deadline
		x = integrate(paper.First(0.01), x, []float64{1, 1})
	}
	shows := func(time, value float64) bool {
		return r.near(color, r.place(xAxis, time), r.place(yAxis, value), 1.5)
	}
	if !shows(0.1, 1) || !shows(0.2, x[1]) || !shows(0.06, (1+x[1])/2+0.007) || shows(0.2, 1) || shows(0.1, x[1]-0.05) {
		t.Errorf("x2 is not held at 1 and then at %v", x[1])
	}
	if r.near(color, r.place(xAxis, 0.3)+4, r.place(yAxis, 0.5), 2) || r.near(color, r.place(xAxis, 0.005)-4, r.place(yAxis, 1), 2) {
		t.Error("a curve leaves the frame")
	}
}

func TestTheTimelineMarksEarlySamplesAndCollisions(t *testing.T) {
	// Left alone, both loops sample at 0.12 s. The scheduler moves the first to 0.11 s.
	free, scheduled := read(t, Timeline(simulate(nil, 5)).Between(0, 1.2)), read(t, Timeline(simulate(scheduler(), 5)).Between(0, 1.2))
	marks := func(r reader, kind, loop string, time float64) bool {
		return r.near(r.legend(kind), r.place(xAxis, time), r.named(yAxis, loop), 6)
	}
	if !marks(free, "collision", "loop 1", 0.12) || !marks(free, "collision", "loop 2", 0.12) || marks(free, "collision", "loop 2", 0.05) ||
		!marks(free, "sample", "loop 2", 0.05) || marks(free, "sample", "loop 1", 0.05) || free.says("early") {
		t.Error("the run without a scheduler is wrong")
	}
	if !marks(scheduled, "early sample", "loop 1", 0.11) || marks(scheduled, "early sample", "loop 2", 0.12) || scheduled.says("collision") {
		t.Error("the run under the scheduler is wrong")
	}
	r := read(t, Intervals(simulate(nil, 1)).Loops(1))
	if r.at(0.21, 0.09) != r.legend("since the last sample") || r.at(0.21, 0.07) != r.legend("average so far") {
		t.Error("the third sample of 0.05, 0.12 and 0.21 s is wrong")
	}
}

// noise returns a run of one second that no thinning can simplify.
func noise(loops, states, points int) *sim.Result {
	random := rand.New(rand.NewPCG(1, 2))
	run := &sim.Result{Until: 1, Loops: make([]sim.Trace, loops)}
	for i := range run.Loops {
		trace := &run.Loops[i]
		for p := range points {
			time, x := (float64(p)+random.Float64())/float64(points), make([]float64, states)
			for c := range x {
				x[c] = random.Float64()
			}
			trace.Times, trace.States = append(trace.Times, time), append(trace.States, x)
			trace.Samples = append(trace.Samples, sim.Sample{Time: time, Kind: []sim.Kind{sim.Natural, sim.Early}[random.IntN(2)], Collided: random.IntN(100) == 0})
		}
		trace.Held, trace.Inputs = trace.States, trace.States
	}
	return run
}

func TestALongRunIsSmallAndKeepsItsRareEvents(t *testing.T) {
	run := noise(1, 1, 50_000)
	run.Loops[0].States[35_000][0] = 3
	run.Loops[0].Missed = []float64{0.4}
	r := read(t, States(run))
	if !r.near(r.legend("x1"), r.place(xAxis, 0.7), r.place(yAxis, 2.9), 1) {
		t.Error("the spike is lost")
	}
	r = read(t, Timeline(run))
	if missed, y := r.legend("missed deadline"), r.named(yAxis, "loop 1"); !r.near(missed, r.place(xAxis, 0.4), y, 4) || r.near(missed, r.place(xAxis, 0.5), y, 4) {
		t.Error("the missed deadline is lost")
	}
	for _, run := range []*sim.Result{run, noise(8, 9, 3000), noise(32, 1, 45), noise(40, 1, 300)} {
		for _, f := range []Figure{States(run), Inputs(run), Timeline(run), Intervals(run)} {
			var svg bytes.Buffer
			if err := f.WriteSVG(&svg); err != nil || svg.Len() > 100_000 {
				t.Errorf("%v of %d loops has %d bytes: %v", f, len(run.Loops), svg.Len(), err)
			}
		}
	}
}

func TestExtremeValuesAreDrawnOrRefused(t *testing.T) {
	for _, values := range [][2]float64{{0, 0}, {5, 5}, {1, 1 + 1e-15}, {0, 5e-324}, {1e-200, 2e-200}, {-math.MaxFloat64, math.MaxFloat64}, {1e9, 1e9 + 2}} {
		run := noise(1, 1, 2)
		run.Loops[0].States[0][0], run.Loops[0].States[1][0] = values[0], values[1]
		checkLayout(t, "extremes", States(run))
	}
	for _, spoil := range []func(*sim.Trace){
		func(t *sim.Trace) { t.States[1][0] = math.NaN() },
		func(t *sim.Trace) { t.States[1] = nil },
		func(t *sim.Trace) { t.Times[1] = -1 },
		func(t *sim.Trace) { t.Times = t.Times[1:] },
		func(t *sim.Trace) { *t = sim.Trace{} },
	} {
		run := noise(1, 1, 3)
		spoil(&run.Loops[0])
		checkRefusal(t, States(run), "finite values")
	}
}
