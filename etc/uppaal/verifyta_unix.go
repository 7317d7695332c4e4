//go:build unix

package uppaal

import (
	"errors"
	"os/exec"
	"syscall"
)

// stopWithChildren makes the end of the command's context end all that it has
// started, since verifyta may be a script around the real program.
func stopWithChildren(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
}

// killed reports whether a program ended by SIGKILL, which is how the system takes
// memory back. A script around the program tells that by its exit status.
func killed(failure error) bool {
	exit, ok := errors.AsType[*exec.ExitError](failure)
	if !ok {
		return false
	}
	status, _ := exit.Sys().(syscall.WaitStatus)
	return status.Signal() == syscall.SIGKILL || status.ExitStatus() == 128+int(syscall.SIGKILL)
}
