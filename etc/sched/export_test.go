package sched_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/paper"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sched"
	"github.com/etcetera-go/etcetera/internal/suite"
)

// A script is a run for the drivers in testdata, with what the library decided in it.
type script struct {
	input, want strings.Builder
	scheduler   *sched.Scheduler
}

func record(s *sched.Scheduler, policy sched.Policy, states [][][]float64) *script {
	sc := &script{scheduler: s}
	sc.measure(states[0])
	st := must(s.Start(states[0], policy))
	for _, x := range states[1:] {
		var masks []int
		for _, action := range must(s.Actions(st.State())) {
			masks = append(masks, maskOf(action))
		}
		fmt.Fprintf(&sc.want, "\nlatest %d safe %s regions ", masks[0], strings.Trim(fmt.Sprint(slices.Sorted(slices.Values(masks))), "[]"))
		fmt.Fprintln(&sc.input, maskOf(st.Next()))
		regions, status := sc.measure(x), 1
		for _, i := range must(st.Step(x)) {
			if regions[i] != -1 && regions[i] != st.State().Loops[i].Region {
				status = 0
			}
		}
		fmt.Fprint(&sc.want, "status ", status)
	}
	return sc
}

func (sc *script) measure(x [][]float64) (regions []int) {
	for i, model := range sc.scheduler.Models() {
		region := must(model.Locate(x[i]))
		if region < 0 && slices.ContainsFunc(x[i], func(v float64) bool { return v != 0 }) {
			region = -2 // outside the box
		}
		if _, isTable := model.(*sched.Table); isTable {
			fmt.Fprintln(&sc.input, 0, region)
		} else {
			fmt.Fprintln(&sc.input, len(x[i]), strings.Trim(fmt.Sprint(x[i]), "[]"))
		}
		fmt.Fprint(&sc.want, region, " ")
		regions = append(regions, region)
	}
	return regions
}

// jumps returns states that obey no model: of any size and direction, some at rest.
func jumps(s *sched.Scheduler, size func(*rand.Rand) float64) (states [][][]float64) {
	rng := rand.New(rand.NewPCG(1, 4))
	for tick := range 400 {
		var x [][]float64
		for _, model := range s.Models() {
			if table, isTable := model.(*sched.Table); isTable {
				x = append(x, []float64{float64(min(tick, 1) * rng.IntN(len(table.Deadlines)))})
			} else {
				r, angle := size(rng), rng.Float64()*2*math.Pi
				x = append(x, []float64{r * math.Cos(angle), r * math.Sin(angle)})
			}
		}
		states = append(states, x)
	}
	return states
}

func anySize(rng *rand.Rand) float64 { return []float64{0, 1e-250, 1, 1, 1, 1e250}[rng.IntN(6)] }

func TestExportsDecideAsTheLibraryDoes(t *testing.T) {
	plain := solve(t, paperLoops(1, 1), sched.Options{}).Scheduler
	states, _ := run(t, plain, [][]float64{{1, 1}, {1, -1}}, sched.Latest(), 500)
	t.Run("the paper's run", func(t *testing.T) { checkExports(t, record(plain, sched.Latest(), states)) })
}

func TestExportsOfEveryKindOfScheduler(t *testing.T) {
	suite.OnlyInFull(t, "compiles a dozen programs")
	for name, r := range map[string]*sched.Result{
		"a full channel": solve(t, paperLoops(2, 3), sched.Options{}),
		"depths and periods": solve(t, []sched.Model{first(0.02, petc.Options{Depth: 4, RefineCycle: true}), second(0.01, petc.Options{Depth: 2})},
			sched.Options{Hold: 0.02}),
		"late on two channels": solve(t, paperLoops(1, 3), sched.Options{Channels: 2, Hold: 0.02, Late: 1, Repay: 2}),
		"a plan":               solve(t, paperLoops(4, 2), sched.Options{Method: sched.Cyclic}),
		"for some starts":      solve(t, copies(staying(9, 2, 5), 4), sched.Options{MemoryLimit: 60_000}),
		"thirty reservations":  solve(t, slices.Repeat([]sched.Model{first(0.002, petc.Options{EarlyOnly: true}), second(0.001, petc.Options{EarlyOnly: true})}, 15), sched.Options{Hold: 0.001}),
		"deep and staggered": solve(t, []sched.Model{first(0.02, petc.Options{Depth: 3}), second(0.01, petc.Options{Depth: 2}), second(0.01, petc.Options{})},
			sched.Options{Stagger: true, Hold: 0.005}),
		"tables": solve(t, []sched.Model{staying(4, 1, 2), staying(2, 5, 3), staying(4)}, sched.Options{}),
	} {
		t.Run(name, func(t *testing.T) {
			checkExports(t, record(r.Scheduler, sched.Random(3), jumps(r.Scheduler, anySize)))
		})
	}
}

func checkExports(t *testing.T, sc *script) {
	var c, goCode bytes.Buffer
	if err := errors.Join(sc.scheduler.WriteC(&c, "bus"), sc.scheduler.WriteGo(&goCode, "bus")); err != nil {
		t.Fatal(err)
	}
	t.Run("C", func(t *testing.T) {
		sc.replay(t, map[string][]byte{"bus.c": c.Bytes(), "driver.c": must(os.ReadFile("testdata/driver.c"))},
			reference.Program(t, "cc", "gcc", "clang"), "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-O1", "-o", "driver.exe", "bus.c", "driver.c")
	})
	t.Run("Go", func(t *testing.T) {
		sc.replay(t, map[string][]byte{"bus/bus.go": goCode.Bytes(), "driver.go": must(os.ReadFile("testdata/driver.go")), "go.mod": []byte("module driver\ngo 1.12\n")},
			reference.Program(t, "go"), "build", "-buildvcs=false", "-ldflags=-s -w", "-o", "driver.exe")
	})
}

// replay builds a driver from files, and compares its output with the library's.
func (sc *script) replay(t *testing.T, files map[string][]byte, compiler string, args ...string) {
	dir := t.TempDir()
	for name, data := range files {
		path := filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, data, 0o644)); err != nil {
			t.Fatal(err)
		}
	}
	build := exec.CommandContext(t.Context(), compiler, args...)
	build.Dir, build.Env = dir, append(os.Environ(), "GOWORK=off")
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	driver := exec.CommandContext(t.Context(), filepath.Join(dir, "driver.exe"))
	driver.Stdin = strings.NewReader(sc.input.String())
	got, err := driver.Output()
	if diff := cmp.Diff(sc.want.String(), string(got)); err != nil || diff != "" {
		t.Errorf("%v\n%.2000s", err, diff)
	}
}

func TestExportsSayWhatAStateHolds(t *testing.T) {
	delayed := paper.First(0.04)
	delayed.Delay = 0.02
	plain := first(0.04, petc.Options{})
	s := solve(t, []sched.Model{plain, linearModel(delayed, petc.Options{})}, sched.Options{Method: sched.Reservation, Channels: 2}).Scheduler
	for _, write := range []func(io.Writer, string) error{s.WriteC, s.WriteGo} {
		var code strings.Builder
		err := write(&code, "bus")
		if text := code.String(); err != nil || strings.Count(text, "The state of") != 1 || !strings.Contains(text, "loop 2, counting from 1, has 3 numbers") || !strings.Contains(text, "(2), then the input") {
			t.Errorf("%v\n%.600s", err, text)
		}
	}
}

func TestExportsRefuseBadNames(t *testing.T) {
	s := solve(t, []sched.Model{staying(2)}, sched.Options{}).Scheduler
	for _, name := range []string{"", "_", "2bus", "my bus", "a;b", "a\n"} {
		if errC, errGo := s.WriteC(io.Discard, name), s.WriteGo(io.Discard, name); !errors.Is(errC, badinput.Err) || !errors.Is(errGo, badinput.Err) {
			t.Errorf("%q: %v, %v", name, errC, errGo)
		}
	}
}
