package etc

import (
	"context"

	"github.com/etcetera-go/etcetera/etc/petc"
)

// SAIST returns proved bounds on the smallest average inter-sample time, and a
// periodic run that has it when they meet.
func (l LinearLoop) SAIST() (*petc.Average, error) { return l.average("saist", petc.SAIST) }

// LAIST is [LinearLoop.SAIST] for the largest average inter-sample time.
func (l LinearLoop) LAIST() (*petc.Average, error) { return l.average("laist", petc.LAIST) }

type averageFinder func(context.Context, *petc.Loop, petc.Budget) (*petc.Average, error)

func (l LinearLoop) average(name string, find averageFinder) (*petc.Average, error) {
	return askLinear(l, linearQuestion{Ask: name, Budget: l.budget}, func(ctx context.Context, loop *petc.Loop) (*petc.Average, error) {
		return find(ctx, loop, l.budget)
	})
}

// Optimize returns the strategy of early samples that is best on the traffic
// model of the loop's Depth, with its SAIST verified on the real loop. It is never
// worse than the trigger, unless a LeastRate needs that.
func (l LinearLoop) Optimize() (*petc.Strategy, error) {
	// The game needs every sample up to the deadline, and no other.
	options := l.options
	options.EarlyOnly, options.NaturalOnly, options.MaxDelay, options.MaxAfter = true, false, 0, 0
	return askLinear(l, linearQuestion{Ask: "optimize", Options: options, Budget: l.budget, Rate: l.rate}, func(ctx context.Context, loop *petc.Loop) (*petc.Strategy, error) {
		model := l.model
		if model == nil || l.options.NaturalOnly || l.options.MaxAfter > 0 {
			var err error
			if model, err = petc.Build(ctx, loop, options); err != nil {
				return nil, err
			}
		}
		return petc.OptimizeAtRate(ctx, model, l.budget, l.rate)
	})
}

// LoadStrategy reads a sampling strategy that [Save] wrote.
func LoadStrategy(path string) (*petc.Strategy, error) { return loadSaved[petc.Strategy](path) }
