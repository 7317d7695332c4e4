package etc_test

import (
	"context"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/etc/petc"
)

func TestLinearBuildersAreImmutable(t *testing.T) {
	gain := mat.NewDense(1, 2, []float64{1, -4})
	parent := firstLoop().Gain(gain)
	want := etc.Must(parent.Traffic()).String()
	gain.Set(0, 0, 100)
	for _, child := range []etc.LinearLoop{parent.Depth(2), parent.CheckEvery(0.02), parent.NaturalOnly(), parent.Gain(etc.Mat("0 -5"))} {
		if got := etc.Must(child.Traffic()).String(); got == want {
			t.Errorf("a variant has its parent's model: %s", got)
		}
	}
	if got := etc.Must(parent.Traffic()).String(); got != want {
		t.Errorf("the parent changed to %s", got)
	}
}

func TestLinearBuildersCarryTheFirstMistake(t *testing.T) {
	var none context.Context
	for want, loop := range map[string]etc.LinearLoop{
		"oops":             firstLoop().Gain(etc.Mat("1 oops")).Gain(etc.Mat("1 -4")).Lyapunov(etc.Mat("later")),
		"typo":             firstLoop().Trigger(etc.Quadratic(etc.Mat("typo")).Predictive()),
		"A is missing":     {},
		"K is missing":     firstLoop().Gain(nil),
		"context is nil":   firstLoop().WithContext(none),
		"cannot read gone": etc.LoadLinear("gone").Depth(2),
	} {
		_, traffic := loop.Traffic()
		_, saist := loop.SAIST()
		_, optimize := loop.Optimize()
		for _, err := range []error{traffic, saist, optimize} {
			if !errors.Is(err, etc.ErrInput) || !strings.Contains(err.Error(), want) {
				t.Errorf("want %q, got %v", want, err)
			}
		}
	}
}

func TestASavedModelLastsUntilItsLoopChanges(t *testing.T) {
	path := filepath.Join(t.TempDir(), "model.json")
	if err := etc.Save(path, etc.Must(firstLoop().NaturalOnly().Traffic())); err != nil {
		t.Fatal(err)
	}
	// PowerShell redirects output as UTF-16.
	wide := etc.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(etc.Must(os.ReadFile(path))))
	if err := os.WriteFile(path, wide, 0o644); err != nil {
		t.Fatal(err)
	}
	loop := etc.LoadLinear(path)
	if saved := etc.Must(loop.Traffic()); etc.Must(loop.NaturalOnly().Traffic()) != saved || len(saved.Edges()) != 77 {
		t.Errorf("the saved model was not kept: %v", saved)
	}
	if got := etc.Must(loop.Heartbeat(0.2).Traffic()); len(got.Regions()) != 10 {
		t.Errorf("with a shorter heartbeat: %v", got)
	}
	if got, want := etc.Must(loop.Optimize()).String(), etc.Must(firstLoop().Optimize()).String(); got != want {
		t.Errorf("optimizing a model without early edges gives\n%s\nwant\n%s", got, want)
	}
}

func TestSweep(t *testing.T) {
	byRho := func(l etc.LinearLoop, rho float64) etc.LinearLoop {
		return l.Trigger(etc.LyapunovDerivative(rho).Predictive())
	}
	loop := etc.LoadLinear("../examples/lyapunov.txt")
	table := etc.Must(loop.SweepOptimized("rho", []float64{0.5, 0.8}, byRho))
	var loaded petc.Sweep
	var csv strings.Builder
	if err := errors.Join(json.Unmarshal(etc.Must(json.Marshal(table)), &loaded), loaded.WriteCSV(&csv)); err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(csv.String(), "\n0.8,5.000000000,5.000000000,0.5,0.5,true,stable,0.9") {
		t.Errorf("the table is\n%s", &csv)
	}
	if _, err := loop.Sweep("rho", []float64{0.5, 2, 3}, byRho); !errors.Is(err, etc.ErrInput) || !strings.HasPrefix(err.Error(), "rho = 2:") {
		t.Errorf("a value out of range: %v", err)
	}
	if _, err := loop.Sweep("rho", nil, nil); !errors.Is(err, etc.ErrInput) {
		t.Errorf("no values: %v", err)
	}
}

func TestTheReactorsAveragesAreExact(t *testing.T) {
	loop := referenceLoop(t, "linear_ifac2020")
	for _, a := range []*petc.Average{etc.Must(loop.SAIST()), etc.Must(loop.LAIST())} {
		if !a.Exact() || len(a.Cycle) != 1 {
			t.Fatal(a)
		}
		var x, next mat.VecDense
		x.CloneFromVec(mat.NewVecDense(4, a.State))
		for range 10 {
			if k := etc.Must(a.Loop.Deadline(x.RawVector().Data)); k != a.Cycle[0] {
				t.Fatalf("%v\nbut the run samples after %d checks", a, k)
			}
			next.MulVec(etc.Must(a.Loop.Flow(0.01*float64(a.Cycle[0]))), &x)
			x.CopyVec(&next)
		}
	}
}
