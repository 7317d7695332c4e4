// Package formula owns the one language in which numbers, matrices, equations and
// triggers are written. It follows MATLAB, and also reads what NumPy, SymPy, Julia and
// Octave print. Whatever could mean two things is refused.
//
// A text is evaluated as it is parsed, in a [Scope]. A scope of numbers computes in
// floating point. A scope of signals builds exact expressions, in which 0.1 is one tenth.
// The language has no loops, and no way to reach anything outside its scope.
package formula

const (
	// MaxLength bounds an equation or a trigger, in bytes. It is many pages of formula.
	MaxLength = 20000
	// MaxEntries bounds a matrix, and the numbers of one text. The trigger of a loop of
	// 32 states has 4,096.
	MaxEntries = 100_000
	// maxNesting bounds the parser's recursion.
	maxNesting = 200
	// maxDigits is the longest exact number, far past the precision of a float.
	maxDigits = 400
	// maxWork bounds the steps of one scope to about a second. A step makes one entry of
	// a matrix or one operation of an expression, or takes flopsPerStep products of floats.
	maxWork      = 2_000_000
	flopsPerStep = 64
	// maxOrder bounds a matrix that is inverted, factored or exponentiated: twice the
	// size of the largest trigger.
	maxOrder = 128
	// maxSymbolicOrder bounds the inverse of a matrix of signals, whose length grows
	// with the factorial.
	maxSymbolicOrder = 4
)
