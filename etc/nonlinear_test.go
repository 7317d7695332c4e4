package etc_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/etcetera-go/etcetera/etc"
	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
	"github.com/etcetera-go/etcetera/internal/suite"
)

// nonlinearListing is the paper's input file as printed, with ẋ₁ = +x₁.
const nonlinearListing = `Hyperbox States : [-2 2], [-2 2]
Grid Points Per Dimension: [3 3]
Dynamics : x1, x1**2*x2 + x2**3 + u1
Controller: -x2 - x1**2*x2 - x2**3
Triggering Condition : e1**2 + e2**2 - 0.01**2
Solver Options : manifolds_times=[0.002 0.0028 0.0038 0.005 0.0065 0.0075], partition_method=manifold, heartbeat=0.021, order_approx=4
`

var nonlinearInputs = []struct {
	name           string
	regions, edges int
}{
	{"nl_nonhomogeneous_grid", 56, 208}, {"nl_perturbed", 56, 208}, {"test_nl_perturbed_homogenized", 56, 208},
	{"nl_nonhomogeneous_mani", 37, 129}, {"nl_homogeneous", 48, 230}, {"test_nl_homogeneous", 48, 230},
}

func nonlinearFile(t testing.TB, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "loop.txt")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func nonlinearChecked(t *testing.T, path string) *cetc.Model {
	t.Helper()
	model, err := etc.LoadNonlinear(path).Traffic()
	if err != nil {
		t.Fatal(err)
	}
	if _, err := model.Check(context.Background(), 500, 1); err != nil || model.Tightness().WorstGap > 0.01 {
		t.Errorf("%v\n%v", model, err)
	}
	return model
}

func TestNonlinearReferenceInputs(t *testing.T) {
	for i, in := range nonlinearInputs {
		if !suite.Full() && i > 1 {
			break
		}
		model := nonlinearChecked(t, reference.Path(t, "inputs/"+in.name+".txt"))
		if len(model.Regions()) != in.regions || len(model.Edges()) > in.edges {
			t.Errorf("%s: %v", in.name, model)
		}
	}
}

func TestNonlinearListingLeavesTheBox(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	for _, r := range nonlinearChecked(t, nonlinearFile(t, nonlinearListing)).Regions() {
		if atSide := r.Box[0][0] == -2 || r.Box[0][1] == 2; r.Leaves && r.Cell/3 == 1 || atSide && !r.Leaves {
			t.Errorf("%+v", r)
		}
	}
}

func TestNonlinearFileMistakesGiveTheirLine(t *testing.T) {
	for _, c := range [][3]string{
		{"x2**3 + u1", "x2**3 + u1 + d1", "loop.txt:3:.*a disturbance needs a box"},
		{"-x2 - ", "-k*x2 - ", `loop.txt:4:.*unknown symbol "k"`},
		{"e1**2 +", "log(x1) +", "loop.txt:5:.*undefined"},
		{"[-2 2], [-2 2]", "[-2 2]", "loop.txt:1:.*1 interval"},
		{"[3 3]", "[3 3 3]", "loop.txt:2:.*3 numbers"},
		{"0.0075]", "0.75]", "loop.txt:6:.*past the heartbeat"},
		{"order_approx=4", "precision_transitions=7", "loop.txt:6:.*precision of the edges"},
		{nonlinearListing, "Dynamics: u1\nController: -x1**3\nTriggering Condition: e1**2 - x1**2\nHyperbox States: [-1 1]\nDeg. of Homogeneity: 3", "loop.txt:5:.*degree 2, not 3"},
	} {
		_, err := etc.LoadNonlinear(nonlinearFile(t, strings.Replace(nonlinearListing, c[0], c[1], 1))).Traffic()
		if !errors.Is(err, etc.ErrInput) || !regexp.MustCompile(c[2]).MatchString(err.Error()) {
			t.Errorf("got %v, want %s", err, c[2])
		}
	}
}

func TestNonlinearBuildersAreValues(t *testing.T) {
	cells := []int{2}
	parent := etc.Nonlinear("u1").Control("-k*x1").Parameter("k", 1).TriggerWhen("e1^2 >= 0.01").Within("[1 2]").Grid(cells...)
	before := etc.Must(parent.Traffic()).String()
	cells[0] = 9
	if child := etc.Must(parent.Parameter("k", 2).Grid(3).Traffic()); child.String() == before || etc.Must(parent.Traffic()).String() != before {
		t.Error("a variant and its parent are not independent")
	}
	for _, broken := range []etc.NonlinearLoop{{}, parent.Within("[2").Within("[1 2]"), parent.Heartbeat(0), parent.Budget(0), parent.Precision(0), parent.Timeout(-1), parent.Control("(x1")} {
		if _, err := broken.Traffic(); !errors.Is(err, etc.ErrInput) || !strings.HasPrefix(broken.String(), "invalid") {
			t.Errorf("%v gives %v", broken, err)
		}
	}
}

func TestNonlinearSavedModelLastsUntilChanged(t *testing.T) {
	loaded := etc.LoadNonlinear(filepath.Join(reference.Root(t), "testdata", "format1", "cetc.json"))
	if saved := etc.Must(loaded.Traffic()); saved != etc.Must(loaded.Timeout(1).Traffic()) || len(etc.Must(loaded.Grid(1, 2).Traffic()).Regions()) != 2 {
		t.Error("the saved model is rebuilt, or outlives its options")
	}
}

func BenchmarkNonlinearInputs(b *testing.B) {
	for _, in := range nonlinearInputs {
		b.Run(in.name, func(b *testing.B) {
			path := reference.Path(b, "inputs/"+in.name+".txt")
			b.ReportAllocs()
			reference.ReportCPU(b)
			for b.Loop() {
				etc.Must(etc.LoadNonlinear(path).Traffic())
			}
		})
	}
}
