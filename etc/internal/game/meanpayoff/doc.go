// Package meanpayoff owns the long-run averages of weighted transition systems:
// the smallest and the largest cycle mean that each state can reach, and the
// mean-payoff game between a player who picks actions and one who picks their
// successors.
//
// Both are solved by policy iteration in whole numbers, so nothing is rounded.
// The iteration ends on potentials that prove its answer. The same input always
// gives the same cycles and strategies.
package meanpayoff
