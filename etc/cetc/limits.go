package cetc

const (
	// maxStates is where even two cells an axis make thousands of regions.
	maxStates = 16
	// maxSignals bounds the inputs, and the disturbances, far above the states.
	maxSignals = 64
	// maxChecks bounds a heartbeat or a delay, which a simulation walks through check by check.
	maxChecks = 1_000_000
	// maxParameters is far above what a person writes down.
	maxParameters = 1000
	// maxOperations bounds the compiled equations, each shared part counted once. Each
	// operation holds a Taylor model on every core.
	maxOperations = 5000
	// Sides of boxes, and times, lie between these sizes, so that their squares and
	// rounding errors neither overflow nor underflow.
	smallest, largest = 1e-30, 1e30

	// maxRegions takes minutes to prove.
	maxRegions = 100_000
	// maxTimes bounds the manifolds, each of which takes thousands of pieces.
	maxTimes = 256
	// maxEdges keeps a model, and a batch of windows, within a few hundred megabytes.
	maxEdges = 10_000_000
	// maxWindows bounds one call of Reach alike.
	maxWindows = 2_000_000
	// maxMonomials bounds the terms in the state of a Taylor model; the cost of a
	// product grows faster than that.
	maxMonomials = 256
	// finestPrecision is where rounding starts to matter.
	finestPrecision = 1e-9
	// maxBudget keeps the pieces that wait to be split within memory.
	maxBudget = 100
)
