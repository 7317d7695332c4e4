package etc_test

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
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sched"
)

// builtModels has one of each engine and feature, with few checks so that they are quick.
var builtModels = sync.OnceValue(func() []*petc.Model {
	coarse := func(name string) etc.LinearLoop { return caseLoop("loops/" + name).CheckEvery(0.05) }
	var models []*petc.Model
	for _, loop := range []etc.LinearLoop{
		coarse("delay"), coarse("threshold"), coarse("disturbed"), coarse("consensus"), coarse("dwell").Depth(2),
		coarse("dwell").Dwell(0).TriggerWhen("e1^2 > 0.05*x'*x or e2^2 > 0.02*x'*x and e1^2 > 0.01*x'*x"),
		caseLoop("loops/output-feedback").Heartbeat(0.08).Dwell(0.04), caseLoop("loops/continuous"), caseLoop("loops/dynamic-trigger"),
	} {
		models = append(models, etc.Must(loop.Traffic()))
	}
	return models
})

// TestEveryKindOfModelIsSavedScheduledExportedAndDrawn checks each against its copy that was saved.
func TestEveryKindOfModelIsSavedScheduledExportedAndDrawn(t *testing.T) {
	for i, model := range builtModels() {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "m.json")
			if err := etc.Save(path, model); err != nil {
				t.Fatal(err)
			}
			loaded := etc.Must(etc.LoadLinear(path).Traffic())
			if !bytes.Equal(etc.Must(loaded.MarshalJSON()), etc.Must(model.MarshalJSON())) {
				t.Errorf("%v\ncame back as\n%v\n%q", model, loaded, loaded.Warnings())
			}
			network := etc.Network(loaded, loaded).Hold(0.01)
			for _, method := range []sched.Method{sched.Refined, sched.Reservation, sched.Cyclic} {
				r := etc.Must(network.Stagger().Method(method).Schedule())
				if r.Verdict != sched.Schedulable || strings.Contains(fmt.Sprint(r.Warnings), "diverge") {
					t.Fatal(r, r.Warnings)
				}
				if err := etc.Save(path, r.Scheduler); err != nil || etc.Must(etc.LoadScheduler(path)).String() != r.Scheduler.String() {
					t.Error(r, err)
				}
			}
			if err := errors.Join(etc.Must(network.UPPAAL()).WriteXML(io.Discard), etc.PlotRegions(model).WriteSVG(io.Discard),
				etc.PlotTransitions(model).WriteSVG(io.Discard), etc.PlotBounds(model).WriteSVG(io.Discard), etc.PlotAutomaton(model).WriteSVG(io.Discard)); err != nil {
				t.Error(err)
			}
		})
	}
}

// A program holds exported files, and calls that each print one number.
type program struct {
	files       map[string]string
	c, goCalls  strings.Builder
	imports     []string
	want        []float64
	description []string
}

func (p *program) add(t *testing.T, name string, writeC, writeGo func(io.Writer, string) error) {
	var c, goCode strings.Builder
	if err := errors.Join(writeC(&c, name), writeGo(&goCode, name)); err != nil {
		t.Fatal(err)
	}
	p.files["main.c"] += c.String()
	p.files[name+"/rule.go"], p.imports = goCode.String(), append(p.imports, strconv.Quote("driver/"+name))
}

// call expects a value of a function of a state, after any other arguments.
func (p *program) call(name, function, arguments string, x []float64, want float64) {
	list := strings.Trim(strings.ReplaceAll(fmt.Sprint(x), " ", ", "), "[]")
	fmt.Fprintf(&p.c, "printf(\"%%.17g\\n\", (double)%s_%s(%s(const double[]){%s}));\n", name, strings.ToLower(function), arguments, list)
	fmt.Fprintf(&p.goCalls, "fmt.Println(%s.%s(%s[]float64{%s}))\n", name, function, arguments, list)
	p.want, p.description = append(p.want, want), append(p.description, fmt.Sprint(name, " ", function, arguments, x))
}

func (p *program) run(t *testing.T, compiler string, args ...string) {
	folder := t.TempDir()
	for name, text := range p.files {
		if name == "main.c" && args[0] == "build" {
			continue
		}
		if err := errors.Join(os.MkdirAll(filepath.Dir(filepath.Join(folder, name)), 0o755), os.WriteFile(filepath.Join(folder, name), []byte(text), 0o644)); err != nil {
			t.Fatal(err)
		}
	}
	build := exec.CommandContext(t.Context(), compiler, args...)
	build.Dir, build.Env = folder, append(os.Environ(), "GOWORK=off")
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%.3000s", err, out)
	}
	lines := strings.Fields(string(etc.Must(exec.CommandContext(t.Context(), filepath.Join(folder, "driver.exe")).Output())))
	for i, want := range p.want {
		if got, err := strconv.ParseFloat(lines[i], 64); err != nil || math.Abs(got-want) > 1e-12 {
			t.Errorf("%s is %v, want %v", p.description[i], lines[i], want)
		}
	}
}

func TestExportedRulesDecideAsTheLibrary(t *testing.T) {
	if testing.Short() {
		t.Skip("runs compilers")
	}
	p, random := &program{files: map[string]string{"go.mod": "module driver\ngo 1.12\n"}}, rand.New(rand.NewPCG(1, 1))
	state := func(loop *petc.Loop, i int) []float64 {
		x := make([]float64, loop.Dim())
		for j := 0; j < len(x) && i > 0 && (j < 2 || loop.System().Delay == 0); j++ {
			x[j] = random.NormFloat64() * math.Pow(10, float64(i%5-3))
		}
		return x
	}
	var loops []etc.Loop
	for i, model := range builtModels() {
		name := fmt.Sprint("rule", i)
		p.add(t, name, model.WriteC, model.WriteGo)
		for j := range 16 {
			x := state(model.Loop(), j)
			region := etc.Must(model.Locate(x))
			wait, _ := model.Bounds(region)
			if region < 0 {
				wait = model.Loop().Heartbeat()
			}
			p.call(name, "Wait", "", x, wait)
			p.call("bus", "Region", fmt.Sprint(i, ", "), x, float64(region))
		}
		loops = append(loops, model)
	}
	scheduler := etc.Must(etc.Network(loops...).Hold(0.001).Stagger().Method(sched.Reservation).Schedule()).Scheduler
	p.add(t, "bus", scheduler.WriteC, scheduler.WriteGo)
	strategy := etc.Must(etc.LoadLinear("../examples/lyapunov.txt").Depth(2).Optimize())
	p.add(t, "best", strategy.WriteC, strategy.WriteGo)
	for j := range 40 {
		x := state(strategy.Loop(), j)
		p.call("best", "Checks", "", x, float64(etc.Must(strategy.After(x))))
	}
	p.files["main.c"] += "#include <stdio.h>\nint main(void) {\n" + p.c.String() + "return 0;\n}\n"
	p.files["main.go"] = "package main\nimport (\n\"fmt\"\n" + strings.Join(p.imports, "\n") + "\n)\nfunc main() {\n" + p.goCalls.String() + "}\n"
	t.Run("C", func(t *testing.T) {
		p.run(t, reference.Program(t, "cc", "gcc", "clang"), "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-o", "driver.exe", "main.c")
	})
	t.Run("Go", func(t *testing.T) {
		p.run(t, reference.Program(t, "go"), "build", "-buildvcs=false", "-o", "driver.exe")
	})
}
