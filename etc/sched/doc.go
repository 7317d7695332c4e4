// Package sched owns the scheduling of loops that share channels: their
// wait-trigger models, the verdict on a network, and schedulers that run online,
// are saved, or are exported as C and Go.
//
// Time passes in ticks. Each loop holds a fresh sample at its phase, 0 by default, which
// takes no channel. From then on only the scheduler samples. A sample takes effect at once
// and holds one channel for a whole number of ticks. A scheduler is safe if no loop
// passes its deadline and no more transmissions overlap than there are channels.
//
// The most permissive scheduler solves a game on the loops' wait-trigger models. A
// reservation scheduler needs only the times that each region allows, and so serves
// hundreds of loops.
//
// [Solve] finds a [Scheduler], and [Scheduler.Start] runs it on measured states.
// Loops are indexed from 0, and counted from 1 in messages.
package sched
