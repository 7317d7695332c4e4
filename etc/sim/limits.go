package sim

const (
	// maxPoints bounds the recorded times of all loops together. A point takes
	// about 100 bytes, and 8 more for each state.
	maxPoints = 2_000_000
	// maxTicks bounds the steps of a scheduler in one run to a minute or so.
	maxTicks = 10_000_000
	// maxLoops is far more than a channel can carry; every sample looks at every loop.
	maxLoops = 1_000
	// maxOffsets bounds the waits in a queue whose flows a linear loop remembers.
	maxOffsets = 256
	// divergence is the size of a linear loop's state at which a run ends, while
	// its square is still a float.
	divergence = 1e150
	// A nonlinear loop is taken to be Zeno when its last zenoSamples samples fall
	// within zenoShare of the run: at that rate it would need a billion.
	zenoSamples = 1_000
	zenoShare   = 1e-6
	// defaultPoints is the number of even steps at which a nonlinear loop is
	// recorded, besides its samples. It is enough for a smooth plot.
	defaultPoints = 2_000
)
