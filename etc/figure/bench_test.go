package figure

import (
	"bytes"
	"io"
	"testing"

	"github.com/etcetera-go/etcetera/etc/internal/testkit/paper"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
	"github.com/etcetera-go/etcetera/etc/petc"
)

func BenchmarkFigures(b *testing.B) {
	fine := linearModel(paper.First(0.001), petc.Options{})
	deep := linearModel(predictive(), petc.Options{Depth: 6, NaturalOnly: true})
	long := simulate(nil, 9000) // near the most points that a run may have
	for _, c := range []struct {
		name  string
		write func(io.Writer) error
	}{
		{"cones.svg", Regions(first()).WriteSVG},
		{"cones.pdf", Regions(first()).WritePDF},
		{"cones.png", Regions(first()).WritePNG},
		{"manifolds", Regions(banded()).WriteSVG},
		{"winning set", WinningSet(scheduler()).WriteSVG},
		{"269k edges", Transitions(fine).WriteSVG},
		{"34k regions", Automaton(deep).WriteSVG},
		{"1.8M points", States(long).WriteSVG},
		{"170k samples", Timeline(long).WriteSVG},
		{"170k intervals", Intervals(long).WriteSVG},
	} {
		b.Run(c.name, func(b *testing.B) {
			var out bytes.Buffer
			reference.ReportCPU(b)
			for b.Loop() {
				if out.Reset(); c.write(&out) != nil {
					b.Fatal("the figure failed")
				}
			}
			b.ReportMetric(float64(out.Len())/1000, "kB")
		})
	}
}
