package shell

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
	"github.com/etcetera-go/etcetera/etc/internal/proof/logic"
	"github.com/etcetera-go/etcetera/etc/internal/proof/quadratic"
	"github.com/etcetera-go/etcetera/etc/internal/proof/square"
)

// A Region holds the states of a shell whose first alarm is at some check, counted from 1.
type Region struct {
	Shell int `json:"shell"`
	First int `json:"first"`
	// Lower and Upper bound the time at which the trigger or the heartbeat samples them.
	Lower float64 `json:"lower"`
	Upper float64 `json:"upper"`
}

// A Partition cuts all states into regions. Only the origin of homogeneous dynamics is in none.
type Partition struct {
	*Dynamics
	// Norm is the positive definite P, by rows, whose ξᵀPξ is at least Levels[s−1] and
	// below Levels[s] in the shell s.
	Norm, Levels []float64
	// Regions are in the order of their first alarms, and then of their shells.
	Regions []Region

	prepare sync.Once
	silent  []*quadratic.Form // of each check
	cells   []cell            // of each region
}

// A cell has what proofs know of a region.
type cell struct {
	// forms hold for its states, and key are the few that matter most.
	forms, key []*quadratic.Form
	states     [][]float64 // that seem to lie in it
	// span is the last check up to which its states are proved to keep the alarm raised.
	span int
}

// DefaultLevels are those of shells whose radii double from 1 to 32.
var DefaultLevels = []float64{1, 4, 16, 64, 256, 1024}

// Cut returns the partition by some shells, with the regions that are not proved empty. They
// have no bounds yet. Homogeneous dynamics have one shell.
func (d *Dynamics) Cut(ctx context.Context, norm, levels []float64) *Partition {
	p := &Partition{Dynamics: d, Norm: norm, Levels: levels, silent: conditions(d.alarms, silent)}
	found := make([][]Region, len(d.times))
	parallel.Each(len(found), func(i int) {
		for shell := range len(levels) + 1 {
			r := Region{Shell: shell, First: i + 1}
			if (i == len(d.alarms) || d.alarms[i] != nil) && !d.decide(ctx, p.formsOf(r, i), regionSplits).Empty {
				found[i] = append(found[i], r)
			}
		}
	})
	p.Regions = slices.Concat(found...)
	return p
}

// regionSplits is how often a cone is split before its region is kept.
const regionSplits = 10

// radius returns a typical one of a shell.
func (p *Partition) radius(shell int) float64 {
	switch {
	case len(p.Levels) == 0:
		return 1
	case shell == 0:
		return 0.7 * math.Sqrt(p.Levels[0])
	case shell == len(p.Levels):
		return 2 * math.Sqrt(p.Levels[shell-1])
	}
	return math.Pow(p.Levels[shell-1]*p.Levels[shell], 0.25)
}

// beyond returns the form ξᵀPξ − level.
func (d *Dynamics) beyond(norm []float64, level float64) ball.Matrix {
	f, m := ball.Zero(d.n, d.n), d.states()
	for i := range m {
		copy(f.Mid[i*d.n:], norm[i*m:(i+1)*m])
	}
	if d.affine {
		f.Mid[len(f.Mid)-1] = -level
	}
	return f
}

// states returns the length of ξ.
func (d *Dynamics) states() int {
	if d.affine {
		return d.n - 1
	}
	return d.n
}

// formsOf returns conditions that all states of a region satisfy, with about so many of the
// earlier checks.
func (p *Partition) formsOf(r Region, others int) []*quadratic.Form {
	forms := few(p.silent[:r.First-1], others)
	if r.First <= len(p.alarms) {
		forms = append(forms, formOf(raised(*p.alarms[r.First-1], p.radius(r.Shell))))
	}
	if r.Shell > 0 {
		forms = append(forms, formOf(logic.Leaf(p.beyond(p.Norm, p.Levels[r.Shell-1]))))
	}
	if r.Shell < len(p.Levels) {
		forms = append(forms, formOf(logic.Leaf(p.beyond(p.Norm, p.Levels[r.Shell]).Neg())))
	}
	return forms
}

func (p *Partition) level(z []float64) (level float64) {
	m := p.states()
	for i := range m {
		level += z[i] * square.Dot(p.Norm[i*m:], z[:m])
	}
	return level
}

func (p *Partition) shellOf(z []float64) int {
	if len(p.Levels) == 0 {
		return 0
	}
	level := p.level(z)
	return sort.Search(len(p.Levels), func(i int) bool { return level < p.Levels[i] })
}

func (p *Partition) find(first, shell int) (int, bool) {
	return slices.BinarySearchFunc(p.Regions, Region{Shell: shell, First: first}, compareRegions)
}

// compareRegions gives the order of the regions of a partition.
func compareRegions(a, b Region) int { return cmp.Or(a.First-b.First, a.Shell-b.Shell) }

// Locate returns the index of the region of z, or −1 if there is none. It works in floating point.
func (p *Partition) Locate(z []float64) int {
	if i, found := p.find(p.First(z), p.shellOf(z)); found {
		return i
	}
	return -1
}

// statesPerRegion is how many states of a region show its likely successors.
const statesPerRegion = 16

// ready makes the cells, once. If ctx ends first they prove less.
func (p *Partition) ready(ctx context.Context) {
	p.prepare.Do(func() {
		p.silent, p.cells = conditions(p.alarms, silent), make([]cell, len(p.Regions))
		parallel.Each(len(p.cells), func(i int) {
			r, c := p.Regions[i], &p.cells[i]
			c.forms, c.key, c.span = p.formsOf(r, r.First), p.formsOf(r, p.states()/2), r.First
			for c.span < len(p.alarms) && p.refutesQuickly(ctx, slices.Concat(c.key, p.silent[c.span:c.span+1])) {
				c.span++
			}
		})
		random := rand.New(rand.NewPCG(1, 2))
		for try := range 8 * statesPerRegion * len(p.cells) {
			z := make([]float64, p.n)
			for i := range z {
				z[i] = random.NormFloat64()
			}
			if p.affine {
				floats.Scale(p.radius(try%(len(p.Levels)+1))*math.Exp2(random.Float64()-0.5)/math.Sqrt(p.level(z)), z)
				z[p.n-1] = 1
			}
			if i := p.Locate(z); i >= 0 && len(p.cells[i].states) < statesPerRegion {
				p.cells[i].states = append(p.cells[i].states, z)
			}
		}
	})
}
