package cone

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/proof/arc"
	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
)

// A Fan weighs the form of a planar certificate on a row of arcs, in the regions that
// start with a word. The directions are (1, s) on chart 0, and (s, 1) on chart 1.
type Fan struct {
	Word  []int `json:"word"`
	Chart int   `json:"chart"`
	// Cuts has the rising slopes s at which the arcs meet, and both ends.
	Cuts []float64 `json:"cuts"`
	// Weights has the factor for each debt on the first arc, then on the second, and so on.
	Weights []float64 `json:"weights"`
}

// checkFans checks V = weight·zᵀPz. Every state lies in some blade of its own region. From
// each blade, V must fall into every blade that its image meets.
func (k checker) checkFans(ctx context.Context, fans []Fan, p ball.Matrix) error {
	blades, weights, err := k.unfold(fans)
	if err != nil {
		return err
	}
	out, after := k.fanOut(blades), make([]ball.Matrix, len(k.holds))
	for i, h := range k.holds {
		after[i] = p.Congruent(h.m).Times(k.gains[i])
	}
	const batch = 64
	return parallel.For((len(blades)+batch-1)/batch, func(part int) error {
		var image arc.Set
		var targets []int32
		for i := part * batch; i < min((part+1)*batch, len(blades)); i++ {
			b := blades[i]
			if k.cost != nil && !b.Below(weights[i*k.debts], p, k.ratio, k.cost.Floor) {
				return fmt.Errorf("its V exceeds the bound on the cost in the region %v", k.regions[b.region].Word)
			}
			for _, time := range k.times[b.region] {
				image = arc.Set{b.Arc}.Image(k.holds[time-1].m, image)
				targets = out.appendTargets(targets[:0], image, b.region, time)
				for debt := range k.debts {
					next, allowed := k.next(debt, b.region, time)
					if !allowed {
						continue
					}
					heaviest := 0.0
					for _, to := range targets {
						heaviest = max(heaviest, weights[int(to)*k.debts+next])
					}
					then := after[time-1]
					if k.cost != nil {
						then, heaviest = then.Times(heaviest).Add(k.cost.Holds[time-1]), 1
					}
					if !b.Below(heaviest, then, weights[i*k.debts+debt], p) {
						if err := k.fail(ctx, b.region, time); err != nil {
							return err
						}
					}
				}
			}
		}
		return ctx.Err()
	})
}

// unfold lists the blades of some fans with their weights, and proves that they cover
// every region.
func (u *runs) unfold(fans []Fan) (blades []blade, weights []float64, err error) {
	spans := make([]arc.Set, len(u.regions))
	for i, f := range fans {
		if len(f.Cuts) < 2 || f.Chart&^1 != 0 || !dense.Finite(f.Cuts...) || !slices.IsSorted(f.Cuts) || f.Cuts[0] < -1 || f.Cuts[len(f.Cuts)-1] > 1 ||
			len(f.Weights) != (len(f.Cuts)-1)*u.debts || !(slices.Min(f.Weights) > 0 && slices.Max(f.Weights) < math.Inf(1)) {
			return nil, nil, fmt.Errorf("fan %d needs a chart, rising cuts from -1 to 1, and positive weights for each arc", i)
		}
		span := arc.Arc{Chart: f.Chart, Lo: f.Cuts[0], Hi: f.Cuts[len(f.Cuts)-1]}
		for region := range named(u.regions, f.Word) {
			parts := arc.Set{span}
			if spans[region] = append(spans[region], span); len(u.regions[region].Word) > len(f.Word) {
				parts = u.cells[region].arcs
			}
			for _, a := range parts {
				for j := max(sort.SearchFloat64s(f.Cuts, a.Lo), 1); a.Chart == f.Chart && j < len(f.Cuts) && f.Cuts[j-1] <= a.Hi; j++ {
					blades = append(blades, blade{arc.Arc{Chart: f.Chart, Lo: max(f.Cuts[j-1], a.Lo), Hi: min(f.Cuts[j], a.Hi)}, region})
					weights = append(weights, f.Weights[(j-1)*u.debts:j*u.debts]...)
				}
			}
			if len(blades) > maxFanMoves {
				return nil, nil, errors.New("it has too many arcs")
			}
		}
	}
	for region, c := range u.cells {
		for _, a := range c.arcs {
			if !slices.ContainsFunc(spans[region], func(s arc.Arc) bool { return s.Chart == a.Chart && s.Lo <= a.Lo && a.Hi <= s.Hi }) {
				return nil, nil, fmt.Errorf("no fan covers the region %v", u.regions[region].Word)
			}
		}
	}
	return blades, weights, nil
}
