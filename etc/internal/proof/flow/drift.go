package flow

import (
	"math"

	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
)

// A drift bounds the distance z = y − Y of one component on a step. It is the
// solution ρ of ρ′ = a·ρ + b, which in the step's own time u is
//
//	ρ(u) = initial + slope·u·φ(rate·u),  φ(x) = (eˣ − 1)/x,
//
// with slope = h·(a·initial + b) and rate = h·a. So ρ is monotone in u.
type drift struct{ initial, slope, rate float64 }

// newDrift returns the drift for ρ′ ≤ a·ρ + b, or false if the step is too long.
// Since ρ ≥ 0, rounding h·a and h·b up keeps the inequality.
func newDrift(initial, a, b, h float64) (drift, bool) {
	rate := max(interval.MulUp(h, a), -1)
	slope := interval.AddUp(interval.MulUp(rate, initial), interval.MulUp(h, b))
	return drift{initial, slope, rate}, rate <= 1 && slope <= math.MaxFloat64
}

// at bounds ρ(u) from above. For |x| ≤ 1, φ(x) lies between 1 + x/2, as it is
// convex, and 1 + x/2 + x²/4, by its series. Both exceed 1/2, so the factor
// 1 ± 2⁻⁴⁰ covers their rounding.
func (d drift) at(u float64) float64 {
	x := d.rate * u
	phi := (1 + x/2) * (1 - 0x1p-40)
	if d.slope > 0 {
		phi = (1 + x/2 + x*x/4) * (1 + 0x1p-40)
	}
	return interval.AddUp(d.initial, interval.MulUp(interval.MulUp(d.slope, u), phi))
}

// over bounds ρ from above between two times.
func (d drift) over(u0, u1 float64) float64 {
	if d.slope > 0 {
		return d.at(u1)
	}
	return d.at(u0)
}

// maxTubes is the number of tubes that are tried for one step.
const maxTubes = 10

// proveDrift proves the drifts of a step of length h whose defects are measured.
//
// Take a tube |zᵢ| ≤ Zᵢ around Y. While a run is inside it,
//
//	z′ = [F(p, Y + z, d) − F(p, Y, d)] + [F(p, Y, d) − Y′].
//
// The second bracket is at most the defect δ, whatever d does. By the mean value
// theorem the first is J·z, with each entry of J in its enclosure over the tube.
// So |zᵢ|′ ≤ a·|zᵢ| + b almost everywhere, with a ≥ Jᵢᵢ and b = δᵢ + Σⱼ≠ᵢ |Jᵢⱼ|·Zⱼ,
// and |zᵢ| ≤ ρᵢ by Grönwall's inequality. If each ρᵢ stays strictly below Zᵢ, no run
// reaches the wall of the tube, so the bounds hold on the whole step.
func (p *Pipe) proveDrift(h float64) bool {
	s := &p.scratch
	for i, d := range p.drifts {
		s.reach[i] = d.initial + h*s.forcing[i]
	}
	for range maxTubes {
		for i, reach := range s.reach {
			s.tube[i] = 1.125*reach + 0x1p-380
		}
		if !p.driftInTube(h) {
			return false
		}
		inside := true
		for i, d := range s.next {
			reach := d.over(0, 1)
			inside = inside && reach < s.tube[i] && d.initial < s.tube[i]
			s.reach[i] = max(s.reach[i], reach)
		}
		if inside {
			p.accept()
			return true
		}
	}
	return false
}

func (p *Pipe) accept() {
	copy(p.drifts, p.scratch.next)
	for i, speed := range p.scratch.speed {
		if p.steps > 1 {
			speed = speed.Hull(p.speed[i])
		}
		p.speed[i] = speed
	}
}

// driftInTube computes the drifts, and the speeds, that hold within the tube.
// Where F has no bounded derivative, as for a square root at zero, it takes a = 0
// and for b the defect of the whole tube, which bounds |zᵢ′| directly.
func (p *Pipe) driftInTube(h float64) bool {
	s, n := &p.scratch, len(p.y)
	for i := range p.y {
		p.jacobian.In[p.system.Moved(i)] = p.y[i].Range.Add(interval.Around(0, s.tube[i])).Mul(p.scale)
	}
	p.jacobian.Rerun()
	widened := false
	for i := range n {
		own, b := *p.jacobian.Out(i*n + i), s.forcing[i]
		for j := range n {
			if j != i {
				b = interval.AddUp(b, interval.MulUp(p.jacobian.Out(i*n+j).Mag(), s.tube[j]))
			}
		}
		if !own.Defined() || math.IsNaN(b) {
			if !widened {
				p.evaluateTube()
			}
			widened, own, b = true, interval.Point(0), p.defectOf(i)
		}
		var ok bool
		if s.next[i], ok = newDrift(p.drifts[i].initial, own.Hi, b, h); !ok {
			return false
		}
		s.speed[i] = p.rate[i].Bound().Add(interval.Around(0, interval.AddUp(b, interval.MulUp(own.Mag(), s.tube[i]))))
	}
	return true
}

// evaluateTube encloses F on the whole tube.
func (p *Pipe) evaluateTube() {
	for i := range p.y {
		in := &p.field.In[p.system.Moved(i)]
		in.Set(&p.y[i])
		in.Shift(interval.Around(0, p.scratch.tube[i]))
	}
	p.field.Rerun()
}
