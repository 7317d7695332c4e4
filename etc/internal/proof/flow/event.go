package flow

const (
	// shortestStretch is the share of a step below which only its end is tested.
	shortestStretch = 0x1p-20
	// maxProbes limits the stretches of one step that are split without a change of
	// sign in sight, for a trigger that runs along zero. Past it, stretches down to
	// a 64th of the step are still tested.
	maxProbes = 2000
)

func (m *Simulator) triggerAt(s Segment, u float64) float64 {
	for i := range s.terms {
		m.trigger.In[m.layout.Moved(i)] = s.At(i, u)
	}
	m.trigger.Rerun()
	return *m.trigger.Out(0)
}

// silent reports whether the trigger is negative on a whole stretch of a step.
func (m *Simulator) silent(s Segment, u0, u1 float64) bool {
	for i := range s.terms {
		m.filter.In[m.layout.Moved(i)] = s.Hull(i, u0, u1)
	}
	m.filter.Rerun()
	return m.filter.Out(0).Hi < 0
}

// firstCrossing returns the first u after u0, up to u1, at which the trigger is not
// negative. It skips a stretch only if interval arithmetic clears all of it, so
// it also finds a trigger that crosses zero and comes back within a step.
func (m *Simulator) firstCrossing(s Segment, u0, u1 float64) (float64, bool) {
	if m.silent(s, u0, u1) {
		return 0, false
	}
	if m.probes--; u1-u0 > shortestStretch && (m.probes > 0 || u1-u0 > 1.0/64) {
		middle := (u0 + u1) / 2
		if u, ok := m.firstCrossing(s, u0, middle); ok {
			return u, true
		}
		return m.firstCrossing(s, middle, u1)
	}
	if m.triggerAt(s, u1) < 0 {
		return 0, false
	}
	for tries := 0; tries < 200 && (u1-u0)*s.h > 0x1p-48*(s.start+u1*s.h); tries++ {
		if middle := (u0 + u1) / 2; m.triggerAt(s, middle) < 0 {
			u0 = middle
		} else {
			u1 = middle
		}
	}
	return u1, true
}
