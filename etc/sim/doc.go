// Package sim simulates event-triggered loops, alone or on shared channels.
//
// [Run] follows linear loops by their exact flow, and nonlinear ones by accurate
// integration. A loop samples when its trigger fires, when its sampling strategy
// says so, or when a scheduler does. Whoever decides, the simulator watches the
// real triggers and channels itself, so the collisions and missed deadlines of a
// [Result] test a scheduler rather than repeat its claims. Each loop's [Trace] also
// has its cost, the integral of xᵀQx + uᵀRu.
//
// Every loop holds a fresh sample at its phase, which uses no channel. A later sample
// takes effect at once and holds a channel for a while. Collisions are counted, and
// the samples in them still arrive unless the options queue or drop them.
package sim
