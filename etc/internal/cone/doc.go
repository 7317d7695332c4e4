// Package cone analyses sampled linear dynamics whose deadlines are cut out by
// quadratic forms. It knows a loop only as two lists: M(k) takes a sampled state x
// to the state k checks later, and the deadline of x is the first k with
// xᵀN(k)x > 0, or else the heartbeat. A check may join several such forms.
//
// Both lists are enclosures, and every result holds for all their members. A cell
// or an edge is dropped only on proof. With two states the proofs are closed-form
// arcs of directions; otherwise they are checked certificates of a semidefinite
// relaxation.
//
// [Build] finds regions and edges, [Extreme] bounds the average time between samples,
// and [Decays] the rate at which runs decay. The files certificate*.go check all that
// decay*.go and cost*.go find. States go in and out in the loop's own units. The origin
// lies in no region: a run that reaches it stays there, and samples at the heartbeat.
package cone
