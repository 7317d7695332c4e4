package inputfile

import (
	"errors"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
)

// The plants have no trigger.
const (
	linearPlant    = "Dynamics: [0 1; -2 3], [0; 1]\nController: [1 -4]\n"
	nonlinearPlant = "Dynamics: x2, u1\nController: -x1 - x2\nHyperbox States: [-1 1], [-1 1]\nParameters: a=1\n"
)

func TestCost(t *testing.T) {
	q, r := mat.NewDense(2, 2, []float64{2, 1, 1, 3}), mat.NewDense(1, 1, []float64{0.5})
	for _, plant := range []string{linearPlant, nonlinearPlant} {
		for _, line := range []string{"Cost: [2 1; 1 3], [0.5]", "cost = [2 1; 1 3] 0.5", "Cost:\nQ = [[2, 1], [1, 3]]\nR = 1/2"} {
			if f, err := parse("f", []byte(plant+line)); err != nil || !mat.Equal(f.Cost.Q, q) || !mat.Equal(f.Cost.R, r) {
				t.Errorf("%q: %+v, %v", line, f, err)
			}
		}
		for line, want := range map[string]string{
			"Cost: [1 0; 0 1]":      "the cost is two matrices",
			"Cost: [1 0; 0 1], 0,1": "the cost is two matrices",
			"Cost: x1^2, u1^2":      "the cost is two matrices",
			"Cost: 1,5":             "decimal comma",
			"Cost: R = 1, Q = 1":    "this is the place of Q",
			"Costs: [1], [1]":       `did you mean "Cost"?`,
		} {
			if _, err := parse("f", []byte(plant+line)); !errors.Is(err, badinput.Err) || !strings.Contains(err.Error(), want) {
				t.Errorf("%q: got %v, want %q", line, err, want)
			}
		}
	}
}

func TestParameterNamedCost(t *testing.T) {
	if f, err := parse("f", []byte(nonlinearPlant+"cost=2, b=3")); err != nil || f.numbers()["cost"] != 2 || f.Cost.Q != nil {
		t.Errorf("%+v, %v", f, err)
	}
}

func TestUnsampled(t *testing.T) {
	for text, want := range map[string]string{
		linearPlant:    `f: a linear loop needs the key "Triggering Condition"`,
		nonlinearPlant: "--period",
	} {
		if f, err := parse("f", []byte(text)); err != nil || !errors.Is(f.file.Unsampled, badinput.Err) || !strings.Contains(f.file.Unsampled.Error(), want) {
			t.Errorf("got %+v, %v, want %q", f, err, want)
		}
	}
}
