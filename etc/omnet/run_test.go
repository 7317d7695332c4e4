package omnet_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/etc/omnet"
)

// paperRecord is what OMNeT++ 6.1.0 recorded for the paper's loops without a scheduler.
const paperRecord = "testdata/paper.vec"

func ExampleReadRun() {
	run := etc.Must(omnet.ReadRun(etc.Must(os.Open(paperRecord))))
	fmt.Println(run.Loops[0].Name, run.Loops[0].SampleTimes(), run.Collisions)
	// Output: planar [0.12] [{0.12 [0 1]}]
}

func TestARecordOfTheRealSimulatorIsARun(t *testing.T) {
	run := etc.Must(etc.LoadOMNeT(paperRecord))
	compare(t, run, etc.Must(paperLoops().WithoutScheduler().Simulate(paperStart, 0.13)))
	if err := errors.Join(run.WriteCSV(io.Discard), etc.PlotTimeline(run).WriteSVG(io.Discard), etc.PlotStates(run).WriteSVG(io.Discard)); err != nil {
		t.Error(err)
	}
}

func TestDamagedRecordsAreRefused(t *testing.T) {
	record := string(etc.Must(os.ReadFile(paperRecord)))
	for _, c := range []struct{ old, new, want string }{
		{record, "", "not a vector file"},
		{"version 3", "version 2", "line 1: this is not"},
		{"attr network", "run second\nattr network", "a second run"},
		{"plant x2 ETV", "plant", "needs a number"},
		{"plant x2 ETV", "plant x2 V", "ETV or TV"},
		{"vector 1 ", "vector 0 ", "is taken"},
		{"vector 1 ", "vector 99 ", "not declared"},
		{"\t0.02\t", "\t0.001\t", "must not fall"},
		{"\t0.02\t", "\t0.021\t", "other times"},
		{"\t0.02\t", "\t0,02\t", "not a number"},
		{"\t0.02\t", "\t", "lacks some"},
		{"bus channels", "bus lanes", "not the whole record"},
		{"plant cost", "plant price", "not the whole record"},
		{"sensor held2", "sensor kept", "not the whole record"},
		{record[strings.LastIndex(record[:len(record)/2], "\n"):], "\n", "not the whole record"},
	} {
		if _, err := omnet.ReadRun(strings.NewReader(strings.Replace(record, c.old, c.new, 1))); !errors.Is(err, etc.ErrInput) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q for %.40q: %v", c.new, c.old, err)
		}
	}
	if _, err := omnet.ReadRun(strings.NewReader(strings.ReplaceAll(record, "\n", "\r\n") + "vector 99 Network.mine \"queue length\" TV\n99 1 2\n")); err != nil {
		t.Errorf("a vector of the user's own: %v", err)
	}
}

// Whatever is read must be fit to print, to export and to draw.
func FuzzReadRun(f *testing.F) {
	f.Add(etc.Must(os.ReadFile(paperRecord)))
	f.Fuzz(func(t *testing.T, data []byte) {
		run, err := omnet.ReadRun(bytes.NewReader(data))
		if err != nil {
			return
		}
		if _, err := run.MarshalJSON(); errors.Join(err, run.WriteCSV(io.Discard)) != nil || run.String() == "" {
			t.Fatal(run, err)
		}
		_ = errors.Join(etc.PlotTimeline(run).WriteSVG(io.Discard), etc.PlotStates(run).WriteSVG(io.Discard), etc.PlotIntervals(run).WriteSVG(io.Discard)) // they may refuse, but not panic
	})
}
