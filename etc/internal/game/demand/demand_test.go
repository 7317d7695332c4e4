package demand

import (
	"testing"

	"github.com/etcetera-go/etcetera/etc/internal/game/safety"
)

// loopOf takes, for each region, its successors after 1, 2, … ticks.
func loopOf(regions ...[][]int) *safety.Loop {
	l, total := &safety.Loop{}, 0
	for _, times := range regions {
		l.Starts, total = append(l.Starts, total), total+len(times)
	}
	for _, times := range regions {
		for _, next := range times {
			var states []int
			for _, region := range next {
				states = append(states, l.Starts[region])
			}
			l.Wait, l.Trigger = append(l.Wait, len(l.Wait)+1), append(l.Trigger, states)
		}
		l.Wait[len(l.Wait)-1] = safety.None
	}
	return l
}

func TestBoundsWorkedByHand(t *testing.T) {
	for _, c := range []struct {
		name    string
		loop    *safety.Loop
		mean    string
		longest int
		worst   [2]int // region and gap
	}{
		{"one region", loopOf([][]int{{0}, {0}, {0}}), "3", 3, [2]int{0, 3}},
		{"turns of 1 and 4", loopOf([][]int{{1}}, [][]int{{0}, {0}, {0}, {0}}), "5/2", 4, [2]int{0, 4}},
		{"driven down", loopOf([][]int{{0, 1}, {0, 1}}, [][]int{{0, 1}, {0, 1}, {0, 1}}), "2", 2, [2]int{0, 2}},
		{"an early sample escapes", loopOf([][]int{{0}}, [][]int{{1}, {1}, {0, 1}}), "2", 3, [2]int{0, 1}},
		{"two worlds", loopOf([][]int{{0}, {0}}, [][]int{{1}}), "2", 2, [2]int{1, 1}},
		{"a dead end", loopOf([][]int{nil}, [][]int{{0, 1}, {0, 1}}), "0", 0, [2]int{0, 0}},
	} {
		g := NewGraph(c.loop)
		if region, gap := g.WorstStart(); [2]int{region, gap} != c.worst {
			t.Errorf("%s: the worst start is %d with gaps of %d, want %v", c.name, region, gap, c.worst)
		}
		mean, err := g.MeanGap(t.Context())
		if longest := g.LongestGap(); err != nil || mean.RatString() != c.mean || longest != c.longest {
			t.Errorf("%s: mean %v (%v) and longest %d, want %s and %d", c.name, mean, err, longest, c.mean, c.longest)
		}
	}
}
