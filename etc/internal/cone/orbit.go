package cone

import (
	"context"
	"math/big"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
)

// An orbit is a run of the real loop that is proved to visit the same regions
// periodically for ever.
type orbit struct {
	times      []int
	mean       *big.Rat
	state      []float64 // balanced
	attracting bool
}

// canonical returns one period of a cycle, starting where its sampling times read highest.
func canonical(cycle []int, timesOf func([]int) []int) []int {
	period := 1
	for len(cycle)%period != 0 || !slices.Equal(cycle[period:], cycle[:len(cycle)-period]) {
		period++
	}
	twice := slices.Concat(cycle[:period], cycle[:period])
	times, best := timesOf(twice), 0
	for i := 1; i < period; i++ {
		if slices.Compare(times[i:i+period], times[best:best+period]) > 0 {
			best = i
		}
	}
	return twice[best : best+period]
}

func (p policy) timesOf(cycle []int) []int {
	times := make([]int, len(cycle))
	for i, region := range cycle {
		times[i] = p.after[region]
	}
	return times
}

func (p policy) meanOf(cycle []int) *big.Rat {
	sum := 0
	for _, region := range cycle {
		sum += p.after[region]
	}
	return big.NewRat(int64(sum), int64(len(cycle)))
}

// proveOrbit returns an orbit that follows the cycle of regions, or nil.
//
// One turn of the cycle is a linear map. If it maps a subspace onto itself, and
// every nonzero state of the subspace passes through the right regions during
// one turn, then they all do so for ever. The subspaces tried are the lines and
// planes of the map's eigenvalues, and the whole space.
func (p policy) proveOrbit(ctx context.Context, cycle []int) *orbit {
	reach := p.products(ctx, p.timesOf(cycle))
	if reach == nil {
		return nil
	}
	enclosure := reach[len(cycle)].Round().Normalize()
	for _, guess := range eigenspaces(enclosure) {
		if ctx.Err() != nil || !p.seemsToFollow(unit(mat.Col(nil, 0, guess.basis)), cycle) {
			continue
		}
		if basis, ok := enclosure.InvariantSubspace(guess.basis); ok && p.real(basis) && p.allFollow(ctx, basis, cycle, reach) {
			return &orbit{p.timesOf(cycle), p.meanOf(cycle), unit(mat.Col(nil, 0, basis.Dense())), guess.dominant}
		}
	}
	return nil
}

// real proves that the first column of a basis is a state of the loop.
func (d *Dynamics) real(basis ball.Matrix) bool {
	return !d.frame.Affine || basis.Block(d.n-1, 0, 1, 1).Nonzero()
}

// products returns the maps over the first 0, 1, … of the sampling times. Radii
// grow by a factor with each multiplication, so the steps are joined in blocks.
// It returns nil once ctx ends.
func (d *Dynamics) products(ctx context.Context, times []int) []ball.Precise {
	const blockSize = 64
	reach, block := []ball.Precise{d.start()}, d.start()
	for i, k := range times {
		if ctx.Err() != nil {
			return nil
		}
		if i%blockSize == 0 {
			block = reach[0]
		}
		if block = d.then(block, k); i < blockSize {
			reach = append(reach, block)
		} else {
			reach = append(reach, block.Mul(reach[i-i%blockSize]).Normalize())
		}
	}
	return reach
}

// An eigenspace is dominant if it grows faster than every other direction, and
// so attracts them.
type eigenspace struct {
	basis    *mat.Dense
	dominant bool
	modulus  float64 // of its largest eigenvalue
}

// eigenspaces returns the whole space, and then the others, dominant first.
func eigenspaces(m ball.Matrix) []eigenspace {
	spaces := []eigenspace{{ball.Identity(m.Rows).Dense(), true, 0}}
	var eigen mat.Eigen
	if !m.Finite() || !eigen.Factorize(m.Dense(), mat.EigenRight) {
		return spaces
	}
	var vectors mat.CDense
	eigen.VectorsTo(&vectors)
	values := eigen.Values(nil)
	for j, value := range values {
		if imag(value) < 0 {
			continue // the plane of its conjugate
		}
		size := 1
		if imag(value) > 0 {
			size = 2
		}
		space := eigenspace{basis: mat.NewDense(m.Rows, size, nil)}
		space.modulus, spaces[0].modulus = cmplx.Abs(value), max(spaces[0].modulus, cmplx.Abs(value))
		rivals := 0
		for i, other := range values {
			space.basis.SetRow(i, []float64{real(vectors.At(i, j)), imag(vectors.At(i, j))}[:size])
			if cmplx.Abs(other) > cmplx.Abs(value)*(1-1e-9) {
				rivals++
			}
		}
		if space.dominant = rivals == size; space.dominant {
			spaces = slices.Insert(spaces, 1, space)
		} else {
			spaces = append(spaces, space)
		}
	}
	return spaces
}

// seemsToFollow is the floating-point test that spares most proofs.
func (p policy) seemsToFollow(z []float64, cycle []int) bool {
	for _, region := range cycle {
		if p.locate(p.regions, z) != region {
			return false
		}
		z = p.step(z, p.after[region])
	}
	return true
}

// allFollow proves that every nonzero state in the span of the basis follows one
// turn of the cycle.
func (p policy) allFollow(ctx context.Context, basis ball.Matrix, cycle []int, reach []ball.Precise) bool {
	for i, region := range cycle {
		if !p.allIn(basis, p.cells[region], reach[i]) || ctx.Err() != nil {
			return false
		}
	}
	return true
}

// allIn proves that p takes every nonzero state in the span of the basis into a cell.
func (d *Dynamics) allIn(basis ball.Matrix, c *cell, p ball.Precise) bool {
	proved := true
	d.legs(c, p, func(deadline int, m ball.Precise) {
		for _, form := range d.view(rounded(m).Mul(basis)).appendDeadline(nil, deadline) {
			proved = proved && form.Always()
		}
	})
	return proved
}

// simulate returns the regions that a few long runs visit after their transients.
func (p policy) simulate(ctx context.Context) [][]int {
	const count, transient, steps = 12, 300, 600
	var runs [][]int
	for i := 0; i < len(p.regions); i += len(p.regions)/count + 1 {
		if p.regions[i].Witness == nil {
			continue
		}
		var run []int
		for z := p.inward(p.regions[i].Witness); len(run) < steps && ctx.Err() == nil; {
			region := p.locate(p.regions, z)
			if region < 0 {
				break
			}
			run, z = append(run, region), p.step(z, p.after[region])
		}
		if len(run) == steps {
			runs = append(runs, run[transient:])
		}
	}
	return runs
}

// repeated returns the cycle that a run goes through at least twice, or nil.
func repeated(run []int) []int {
	for period := 1; 2*period <= len(run); period++ {
		if slices.Equal(run[period:], run[:len(run)-period]) {
			return run[:period]
		}
	}
	return nil
}
