package kernel

import "golang.org/x/sys/unix"

// capacity returns the most bytes that the pipe holds, which depends on the page size.
func (p pipe) capacity() int {
	size, err := unix.FcntlInt(uintptr(p.fd), unix.F_GETPIPE_SZ, 0)
	if err != nil {
		return 1 << 20 // 16 of the largest pages
	}
	return size
}
