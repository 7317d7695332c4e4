package uppaal

const (
	// maxLoops and maxChannels bound a game. UPPAAL's work grows exponentially
	// with the clocks, of which each loop and each channel has one.
	maxLoops    = 64
	maxChannels = 64
	// maxEdges bounds the edges of all automata of a file, which is then about
	// 50 MB and takes 400 MB to write.
	maxEdges = 200_000
	// maxBound bounds a clock constant. UPPAAL keeps a bound in 31 bits, and adds
	// bounds to each other.
	maxBound = 100_000_000
	// maxEarlyInARow is the largest value of UPPAAL's default integer.
	maxEarlyInARow = 32_767
	// maxNameLength keeps a process's name readable, and far below the 4,000
	// characters that UPPAAL reads.
	maxNameLength = 64
	// maxStrategyBytes keeps a parsed strategy to about 500 MB, or a few times
	// that if it is nothing but the shortest constraints.
	maxStrategyBytes = 128 << 20
	// maxOutputBytes bounds what is kept of verifyta's messages. lastOutputBytes of
	// those are their end.
	maxOutputBytes, lastOutputBytes = 1 << 20, 4 << 10
)
