//go:build !unix

package kernel

import "errors"

// GoNB needs FIFOs, so on Windows it runs inside WSL, where programs are Linux ones.
type pipe struct{}

func openPipe(string) (pipe, error) { return pipe{}, errors.ErrUnsupported }
func (pipe) write([]byte) error     { return errors.ErrUnsupported }
