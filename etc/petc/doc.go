// Package petc analyses linear loops under event-triggered control.
//
// A [Loop] checks a quadratic trigger every h seconds, and samples when it fires
// or at the heartbeat. The number of checks until then is a state's deadline.
// [Build] returns the loop's traffic [Model]: regions of states with the same
// next deadlines, and the edges between them. [SAIST] bounds the smallest
// average inter-sample time, and [Optimize] finds a [Strategy] that raises it by
// sampling early. [Certify] bounds the decay rate under the trigger or any other
// [Sampling], and [Tune] finds how far a parameter can go.
//
// A [System] may also have outputs, a controller with a state, delays and thresholds, which
// are lifted into a larger state. With disturbances, noise or no checks, a model's regions
// have [Model.Bounds] in place of deadlines.
//
// The loop's matrices are taken as exact, and all that is derived from them is
// enclosed with its rounding error. A region or edge is dropped only on proof.
// One that is kept has a witness state, or is undecided. With two states the
// proofs are closed-form arcs of directions; otherwise they are checked
// certificates of a semidefinite relaxation.
//
// The origin lies in no region: a loop that reaches it stays there, and samples
// at its heartbeat.
package petc
