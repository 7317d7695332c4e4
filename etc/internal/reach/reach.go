// Package reach lets schedulers and exports ask a linear model with no checks what they ask a
// nonlinear one: where the states of each region can be during some windows of time.
package reach

import (
	"context"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/petc"
)

// A Func is [cetc.Model.Reach].
type Func func(context.Context, [][]cetc.Window) ([][]cetc.Reach, error)

// Linear returns that of a linear model.
func Linear(m *petc.Model) Func {
	return func(ctx context.Context, windows [][]cetc.Window) ([][]cetc.Reach, error) {
		asked, answers := make([][]petc.Window, len(windows)), make([][]cetc.Reach, len(windows))
		for region, list := range windows {
			for _, w := range list {
				asked[region] = append(asked[region], petc.Window(w))
			}
		}
		reached, err := m.Reach(ctx, asked)
		for region, list := range reached {
			for _, regions := range list {
				answers[region] = append(answers[region], cetc.Reach{Regions: regions})
			}
		}
		return answers, err
	}
}
