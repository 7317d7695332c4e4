package sched_test

import (
	"testing"

	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sched"
)

// BenchmarkSchedule includes the time for the traffic models.
func BenchmarkSchedule(b *testing.B) {
	for _, c := range []struct {
		name   string
		models func() []sched.Model
		method sched.Method
		want   sched.Verdict
	}{
		{"1+1", func() []sched.Model { return paperLoops(1, 1) }, sched.Refined, sched.Schedulable},
		{"3+2", func() []sched.Model { return paperLoops(3, 2) }, sched.Refined, sched.Schedulable},
		{"8+0", func() []sched.Model { return paperLoops(8, 0) }, sched.Refined, sched.Schedulable},
		{"11+0", func() []sched.Model { return paperLoops(11, 0) }, sched.Refined, sched.Schedulable},
		{"32_fine", func() []sched.Model { return copies(first(0.002, petc.Options{}), 32) }, sched.Reservation, sched.Schedulable},
		{"3+3_overloaded", func() []sched.Model { return paperLoops(3, 3) }, sched.Overload, sched.Unschedulable},
		{"0+5_overloaded", func() []sched.Model { return paperLoops(0, 5) }, sched.Overload, sched.Unschedulable},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			reference.ReportCPU(b)
			for b.Loop() {
				if r := solve(b, c.models(), sched.Options{}); r.Verdict != c.want || r.Method != c.method {
					b.Fatal(r)
				}
			}
		})
	}
}

// BenchmarkStep takes one tick of five loops, with its decision.
func BenchmarkStep(b *testing.B) {
	x := [][]float64{{1, 1}, {1, 0}, {0, 1}, {1, -1}, {2, 1}}
	st := must(solve(b, paperLoops(3, 2), sched.Options{}).Scheduler.Start(x, sched.Latest()))
	reference.ReportCPU(b)
	for b.Loop() {
		must(st.Step(x))
	}
}
