package etc_test

import (
	"encoding/csv"
	"io"
	"strings"
	"testing"

	"github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sim"
)

func TestCSVKeepsNamesAsTextAndNumbersAsNumbers(t *testing.T) {
	cells := func(write func(io.Writer) error) [][]string {
		var text strings.Builder
		if err := write(&text); err != nil {
			t.Fatal(err)
		}
		return etc.Must(csv.NewReader(strings.NewReader(text.String())).ReadAll())
	}
	loop := etc.LoadLinear("../examples/planar.txt")
	run, average := etc.Must(loop.Simulate([]float64{-1, 1}, 0.5)), etc.Must(loop.SAIST())
	for _, name := range []string{"=1+1", "+a", "-a", "@a", "\ta", "\ra"} {
		run.Loops[0].Name, run.Loops[0].Samples[0].Kind = name, sim.Kind(name)
		rows := cells(run.WriteCSV)
		if rows[1][0] != "'"+name || rows[1][4] != "-1" {
			t.Errorf("the run of %q starts with %q", name, rows[1])
		}
		for _, row := range rows {
			if row[0] == name || row[2] == name {
				t.Fatalf("the run has a formula in %q", row)
			}
		}
		sweep := petc.Sweep{Parameter: name, Rows: []petc.SweepRow{{Value: -2, Average: average}}}
		if rows := cells(sweep.WriteCSV); rows[0][0] != "'"+name || rows[1][0] != "-2" {
			t.Errorf("the sweep of %q is %q", name, rows)
		}
	}
}
