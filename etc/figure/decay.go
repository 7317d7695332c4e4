package figure

import (
	"math"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/draw/canvas"
	"github.com/etcetera-go/etcetera/etc/internal/draw/chart"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
	"github.com/etcetera-go/etcetera/etc/petc"
	"gonum.org/v1/gonum/mat"
)

// A run is drawn for two turns and at least drawnSamples, but for no more than
// drawnChecks, and only while its size stays within a factor of drawnRange.
const (
	drawnSamples, drawnChecks = 12, 20_000
	drawnRange                = 1e9
)

// Decay draws the size of the state on the worst run that a proof of stability or
// instability has found, on a logarithmic axis, beside a line of each proved rate.
func Decay(s *petc.Stability) Figure {
	if s == nil || len(s.Cycle) == 0 || slices.Min(s.Cycle) < 1 || len(s.State) == 0 || len(s.State) != s.Loop.Dim() {
		return failedf("there is no run to draw: none is known that repeats its sampling times")
	}
	return newFigure("The worst run found", func(view) (chart.Chart, error) {
		sizes, samples, err := worstRun(s)
		if err != nil {
			return chart.Chart{}, err
		}
		h := s.Loop.Period()
		end := h * float64(len(sizes)-1)
		y := chart.Numbers("‖x‖", slices.Min(sizes)/1.3, slices.Max(sizes)*1.3)
		y.Log = true
		runPen, mark := canvas.Pen{Color: chart.Blue, Width: 1.2}, chart.Marker{Shape: chart.Dot, Color: chart.Blue}
		c := chart.Chart{Size: canvas.Pt(380, 240), X: chart.Numbers("time (s)", 0, end), Notes: []string{"The loop is " + string(s.Verdict()) + "."}}
		c.Legend = []chart.Entry{chart.Line("the run", runPen), chart.Mark("sample", mark)}
		if s.Verdict() == petc.Undecided {
			c.Notes[0] = "Stability is undecided."
		}
		rates := []float64{s.RateUpper}
		c.Legend = append(c.Legend, chart.Line("its rate, "+wording.Ceil(s.RateUpper)+"/s", ratePens[0]))
		if dense.Finite(s.RateLower) {
			rates, c.Legend = append(rates, s.RateLower), append(c.Legend, chart.Line("proved for all runs, "+wording.Floor(s.RateLower)+"/s", ratePens[1]))
		}
		c.Panels = []chart.Panel{{Y: y, Draw: func(a chart.Area) {
			for i, rate := range rates {
				reach := min(end, math.Abs(math.Log(y.Min)/rate)) // to the frame
				if rate < 0 {
					reach = min(end, -math.Log(y.Max)/rate)
				}
				a.Lines(ratePens[i], []canvas.Point{a.At(0, 1), a.At(reach, math.Exp(-rate*reach))})
			}
			curve := chart.Curve{Column: 0.5}
			for k, size := range sizes {
				curve.Add(a.At(h*float64(k), size))
			}
			var points []canvas.Point
			for _, k := range samples {
				points = append(points, a.At(h*float64(k), sizes[k]))
			}
			a.Lines(runPen, curve.Points())
			mark.Draw(a.Drawing, 1.8, points...)
		}}}
		return c, nil
	})
}

var ratePens = [...]canvas.Pen{{Color: chart.Vermilion, Width: 1}, {Color: chart.Green, Width: 1, Dash: 4}}

// worstRun returns the size of the state at each check, from 1, and the checks that sample.
func worstRun(s *petc.Stability) (sizes []float64, samples []int, err error) {
	flows := make([]*mat.Dense, slices.Max(s.Cycle))
	for i := range flows {
		if flows[i], err = s.Loop.Flow(float64(i+1) * s.Loop.Period()); err != nil {
			return nil, nil, err
		}
	}
	x := mat.NewVecDense(len(s.State), slices.Clone(s.State))
	x.ScaleVec(1/x.Norm(2), x)
	sizes, samples = []float64{1}, []int{0}
	for i := 0; i < max(2*len(s.Cycle), drawnSamples) && len(sizes) < drawnChecks; i++ {
		held := mat.VecDenseCopyOf(x)
		for _, flow := range flows[:s.Cycle[i%len(s.Cycle)]] {
			x.MulVec(flow, held)
			if size := x.Norm(2); !(size > 1/drawnRange) {
				return append(sizes, 1/drawnRange), samples, nil
			} else if size > drawnRange {
				return append(sizes, drawnRange), samples, nil
			}
			sizes = append(sizes, x.Norm(2))
		}
		samples = append(samples, len(sizes)-1)
	}
	return sizes, samples, nil
}
