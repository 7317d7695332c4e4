//go:build unix

package kernel

import (
	"errors"
	"fmt"
	"time"

	"golang.org/x/sys/unix"
)

var (
	// openLimit is the wait for the kernel, which opens its end as the cell starts.
	openLimit = 2 * time.Second
	// stallLimit is the time without any reading after which the kernel is taken to
	// have stopped. It normally needs milliseconds for a message.
	stallLimit = 20 * time.Second
)

// A pipe is the writing end of a FIFO. It is a bare descriptor that never blocks,
// because an os.File has no deadlines for a FIFO on macOS.
type pipe struct{ fd int }

func openPipe(path string) (pipe, error) {
	for end := time.Now().Add(openLimit); ; time.Sleep(2 * time.Millisecond) {
		fd, err := unix.Open(path, unix.O_WRONLY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
		if err == nil {
			return pipe{fd}, nil
		}
		if noReaderYet := err == unix.ENXIO || err == unix.EINTR; !noReaderYet || time.Now().After(end) {
			return pipe{}, fmt.Errorf("the kernel does not listen: %w", err)
		}
	}
}

func (p pipe) write(data []byte) error {
	for end := time.Now().Add(stallLimit); len(data) > 0; {
		n, err := unix.Write(p.fd, data)
		switch {
		case err == nil:
			data, end = data[n:], time.Now().Add(stallLimit)
		case err != unix.EAGAIN && err != unix.EINTR:
			return fmt.Errorf("the kernel is gone: %w", err)
		case time.Now().After(end):
			return errors.New("the kernel has stopped reading")
		default:
			// However the wait ends, the next write tells how things stand.
			_, _ = unix.Poll([]unix.PollFd{{Fd: int32(p.fd), Events: unix.POLLOUT}}, 50)
		}
	}
	return nil
}
