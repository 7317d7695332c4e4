package sched

const (
	// maxLoops bounds a network. Only reservations and cyclic plans get near it.
	maxLoops = 1024
	// maxTicksPerCheck bounds the ticks in the shortest checking period when the
	// common tick is searched for. Each one multiplies a loop's states.
	maxTicksPerCheck = 100
	// maxPhaseTicks bounds the parts into which the default tick cuts the periods' common
	// one for the sake of phases. It leaves room for the most loops.
	maxPhaseTicks = 2000
	// maxTicksPerHold bounds how finely the default tick resolves a holding time. A
	// region that asks for more has too little time to share a channel anyway.
	maxTicksPerHold = 8
	// enoughTicks in the shortest deadline of a nonlinear loop lose little to rounding.
	enoughTicks = 16
	// maxStates bounds the states of the distinct wait-trigger models of a network.
	maxStates = 2_000_000
	// bytesPerState is about what one of those states takes.
	bytesPerState = 200
	// maxSuccessors bounds the sampling edges of one wait-trigger model, 8 bytes each.
	maxSuccessors = 20_000_000
	// maxWindows bounds the early samples of a nonlinear loop. Each needs a proof.
	maxWindows = 200_000
	// maxOutline bounds them where no edges are needed, so that every time fits 32 bits.
	maxOutline = 1 << 30
	// maxDebt bounds Late × Repay, by which a late budget multiplies a loop's states.
	maxDebt = 1000
	// maxMoves bounds the sets of loops that may sample at one tick of a game. A
	// scheduler may try them all before it decides.
	maxMoves = 1 << 16
	// maxGameLoops bounds the loops of a game. Its diagram for n equal loops has 2ⁿ nodes.
	maxGameLoops = 64
	// defaultMemory is the game's memory in bytes unless the options give another.
	defaultMemory = 1 << 30
	// spareShare divides the memory that the process has left among the wait-trigger
	// models, a game, and the garbage of both. leastSpare is assumed to be there anyway.
	spareShare, leastSpare = 3, 4 << 20
	// gameWork bounds a game that has no time limit, to about a minute. The unit is that
	// of [safety.Limits].
	gameWork = 20_000_000
	// optionalLoops and optionalWork bound a game that Auto plays although it has a
	// reservation scheduler already, to a few seconds.
	optionalLoops, optionalWork = 16, 1_000_000
	// trapWork bounds a game of loops with one region each, whose rounds are many and
	// small, to a few seconds.
	trapWork = 3_000_000
)
