//go:build !linux

package kernel

// capacity returns the most bytes that a pipe holds on macOS and the BSDs.
func (pipe) capacity() int { return 64 << 10 }
