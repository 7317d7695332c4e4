package uppaal

import (
	"context"
	"sync"
	"testing"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/paper"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sched"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func linearModel(s petc.System, options petc.Options) *petc.Model {
	return must(petc.Build(context.Background(), must(petc.NewLoop(s)), options))
}

// firstModel and secondModel are the paper's two loops, which check every 0.01 s.
func firstModel(h float64, options petc.Options) *petc.Model {
	return linearModel(paper.First(h), options)
}

func secondModel(h float64) *petc.Model { return linearModel(paper.Second(h), petc.Options{}) }

func paperLoops(h float64) []Loop { return unnamed(firstModel(h, petc.Options{}), secondModel(h)) }

// gridModel is the paper's nonlinear loop on a coarse grid, with the first state's
// dynamics given.
func gridModel(first string) *cetc.Model {
	s := paper.Nonlinear()
	s.Dynamics[0] = first
	return must(cetc.Build(context.Background(), must(cetc.NewLoop(s)), cetc.Options{Grid: []int{3, 4}}))
}

var (
	stayingModel = sync.OnceValue(func() *cetc.Model { return gridModel("-x1") })
	leavingModel = sync.OnceValue(func() *cetc.Model { return gridModel("x1") })
	// stridingModel crosses several cells between two samples, so an early sample
	// finds it where no natural one can.
	stridingModel = sync.OnceValue(func() *cetc.Model {
		return must(cetc.Build(context.Background(), must(cetc.NewLoop(cetc.System{
			Dynamics: []string{"u1", "-x2"}, Controller: []string{"-15*x1"},
			Trigger: "e1^2 - 9", States: cetc.Box{{-2, 2}, {-2, 2}}, Heartbeat: 0.05,
		})), cetc.Options{Grid: []int{8, 1}}))
	})
)

func unnamed(models ...sched.Model) []Loop {
	loops := make([]Loop, len(models))
	for i, m := range models {
		loops[i].Model = m
	}
	return loops
}

func newGame(t testing.TB, loops []Loop, options Options) *Game {
	t.Helper()
	g, err := NewGame(t.Context(), loops, options)
	if err != nil {
		t.Fatal(err)
	}
	return g
}
