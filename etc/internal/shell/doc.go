// Package shell analyses sampled linear dynamics whose states have no single deadline: those
// with disturbances or noise, and those whose trigger is watched all the time.
//
// A state is z = (ξ, 1), or ξ alone if all is homogeneous. What the trigger sees, and the next
// state, are each an [Image]: linear in z, plus a point of an ellipsoid. The trigger's value is
// then at most zᵀNz + 2‖Gz‖ + c. A check raises the alarm where that is above 0, and a region
// holds the states of one shell of a norm whose first alarm is at one check. So the regions
// cover all states, and no trigger fires at a check before its region's alarm.
//
// Every proof refutes quadratic inequalities that follow from such bounds, by
// 2‖Gz‖ ≤ ‖Gz‖²/μ + μ from above and 2‖Gz‖ ≥ ±2(Gz)₁ from below. One μ suits one radius, which
// is what the shells are for. All choices of norm, shells and μ affect only tightness.
package shell
