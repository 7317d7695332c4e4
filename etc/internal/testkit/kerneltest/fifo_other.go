//go:build !unix

package kerneltest

import "errors"

func makeFIFO(string) error { return errors.ErrUnsupported }
