//go:build !unix

package uppaal

import "os/exec"

// stopWithChildren has nothing to do where verifyta is a single program.
func stopWithChildren(*exec.Cmd) {}

// killed is false where the system refuses memory instead of ending programs.
func killed(error) bool { return false }
