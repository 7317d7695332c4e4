package petc

const (
	// maxStates bounds the states and the inputs of a loop. One relaxation costs
	// the cube of it, and a model needs thousands.
	maxStates = 32
	// maxChecks bounds the checks up to the heartbeat, and up to a late sample.
	// The edges of a model grow with at least its square.
	maxChecks = 10_000
	// maxFlowWork bounds checks × (states + inputs)³, the 256-bit operations that
	// enclose the flow, to a few seconds.
	maxFlowWork = 50_000_000
	// maxBoundedChecks bounds the heartbeat of a model with disturbances or noise, whose edges
	// grow with its cube.
	maxBoundedChecks = 400
	// maxDepth bounds the length of a word. It is the depth that the paper passes
	// when it lets the refinement stop by itself.
	maxDepth = 100
	// maxPlan bounds the samples in one turn of a plan, each of which is a 256-bit product.
	maxPlan = 1 << 20
)
