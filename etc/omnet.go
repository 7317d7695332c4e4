package etc

import (
	"context"
	"errors"
	"os"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/omnet"
	"github.com/etcetera-go/etcetera/etc/sim"
)

// OMNeT returns the run of Simulate as a project for OMNeT++ 6, with the same scheduler. Its bus
// has the bit rate of Frames, or else a million bits a second.
func (n NetworkOfLoops) OMNeT(x0 [][]float64, until float64) (*omnet.Project, error) {
	return run(n.job, func(ctx context.Context) (*omnet.Project, error) {
		plan, err := n.planSimulation(ctx, x0, until)
		if err != nil {
			return nil, err
		}
		project, err := omnet.NewProject(plan.loops, plan.options, n.use.bitRate)
		if err != nil {
			return nil, err
		}
		for _, warning := range plan.warnings {
			if !slices.Contains(project.Warnings, warning) {
				project.Warnings = append(project.Warnings, warning)
			}
		}
		return project, nil
	})
}

// LoadOMNeT reads the vector file that OMNeT++ recorded for such a project, such as
// results/Scheduled.vec. The figures of a run work on it.
func LoadOMNeT(path string) (*sim.Result, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, badinput.Errorf("cannot read %s: %w", path, errors.Unwrap(err))
	}
	defer file.Close()
	result, err := omnet.ReadRun(file)
	return result, inFile(path, err)
}
