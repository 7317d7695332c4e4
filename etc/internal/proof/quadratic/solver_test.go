package quadratic

import (
	"context"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
	"github.com/etcetera-go/etcetera/etc/internal/proof/square"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
	"github.com/etcetera-go/etcetera/internal/suite"
)

func form(n int, entries ...float64) *Form {
	return NewForm(ball.Exact(mat.NewDense(n, n, entries)), false)
}

func randomForm(random *rand.Rand, n int) *Form {
	entries := make([]float64, n*n)
	for i := range entries {
		entries[i] = random.NormFloat64()
	}
	return form(n, entries...)
}

func randomState(random *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = random.NormFloat64()
	}
	square.Normalize(x)
	return x
}

// frustrated asks three numbers to have pairwise opposite signs. They cannot,
// but the relaxation has a solution.
func frustrated() []*Form {
	const e = -0.01
	return []*Form{form(3, e, -1, 0, 0, e, 0, 0, 0, e), form(3, e, 0, 0, 0, e, -1, 0, 0, e), form(3, e, 0, -1, 0, e, 0, 0, 0, e)}
}

func TestSplittingClosesTheRelaxationGap(t *testing.T) {
	s := NewSolver(3)
	if got := s.Decide(t.Context(), frustrated(), nil, 0); !got.Open() {
		t.Errorf("the relaxation alone answered %+v", got)
	}
	if got := s.Decide(t.Context(), frustrated(), nil, 200); !got.Empty {
		t.Errorf("splitting answered %+v", got)
	}
}

func TestAPlantedSolutionIsNeverRefuted(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range suite.Trials(300) {
		n := 2 + trial%5
		x, margin := mat.NewVecDense(n, randomState(random, n)), []float64{0, 1e-7, 1e-3}[trial%3]
		var forms []*Form
		for range 4 * n {
			f := mat.NewDense(n, n, randomForm(random, n).mid)
			f.RankOne(f, margin-mat.Inner(x, f, x), x, x)
			forms = append(forms, NewForm(ball.Exact(f).Widen(64*ball.Epsilon), false))
		}
		got := NewSolver(n).Decide(t.Context(), forms, nil, 30)
		if got.Empty || margin > 1e-4 && got.Open() {
			t.Errorf("trial %d, with a solution of margin %g: %+v", trial, margin, got)
		}
	}
}

func TestAgreesWithZ3(t *testing.T) {
	reference.Program(t, "z3")
	z3, err := FindZ3(time.Minute, (*exec.Cmd).Run)
	if err != nil {
		t.Fatal(err)
	}
	random := rand.New(rand.NewPCG(2, 2))
	empty, witnessed := 0, 0
	for trial := range 30 {
		n := 2 + trial%2
		var forms []*Form
		for range 4 {
			// Small whole numbers keep z3 quick.
			entries := make([]float64, n*n)
			for i := range entries {
				entries[i] = float64(random.IntN(19) - 9)
			}
			forms = append(forms, form(n, entries...))
		}
		ours := NewSolver(n).Decide(t.Context(), forms, nil, 200)
		theirs, err := z3.Decide(t.Context(), forms)
		if err != nil || ours.Open() || theirs.Open() || ours.Empty != theirs.Empty {
			t.Fatalf("trial %d: ours %+v, z3 %+v, %v", trial, ours, theirs, err)
		}
		if ours.Empty {
			empty++
		} else {
			witnessed++
		}
	}
	if empty == 0 || witnessed == 0 {
		t.Errorf("%d questions were empty and %d had a witness; the test needs both", empty, witnessed)
	}
}

func TestBrokenZ3(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the mock z3 is a shell script")
	}
	dir := t.TempDir()
	t.Setenv("PATH", dir)
	if _, err := FindZ3(time.Second, (*exec.Cmd).Run); err == nil || !strings.Contains(err.Error(), "apt-get install z3") {
		t.Errorf("without z3: %v", err)
	}
	for script, fails := range map[string]bool{"echo oops": true, "while :; do :; done": false, "echo sat": false} {
		if err := os.WriteFile(filepath.Join(dir, "z3"), []byte("#!/bin/sh\n"+script+"\n"), 0o755); err != nil {
			t.Fatal(err)
		}
		limit := time.Minute
		if strings.HasPrefix(script, "while") {
			limit = 50 * time.Millisecond
		}
		z3, _ := FindZ3(limit, (*exec.Cmd).Run)
		if got, err := z3.Decide(t.Context(), frustrated()); !got.Open() || (err != nil) != fails {
			t.Errorf("%s: %+v, %v", script, got, err)
		}
	}
}

func TestDegenerateForms(t *testing.T) {
	zero, flat := form(2, 0, 0, 0, 0), form(2, 1, 0, 0, 0)
	s := NewSolver(2)
	if got := s.Decide(t.Context(), []*Form{zero}, nil, 0); got.Witness == nil {
		t.Errorf("0 ≥ 0: %+v", got)
	}
	if got := s.Decide(t.Context(), []*Form{zero.Opposite()}, nil, 0); !got.Empty {
		t.Errorf("0 > 0: %+v", got)
	}
	if !flat.Always() {
		t.Error("x₁² ≥ 0 is not proved")
	}
	if form(2, -1, 0, 0, 0).Never() || form(2, -1, 1, 1, -1).Never() {
		t.Error("a semidefinite form is refuted, though it is zero on a line")
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if got := s.Decide(ended, []*Form{flat}, nil, 0); !got.Open() {
		t.Errorf("after the context ended: %+v", got)
	}
}
