package atomicfile

import (
	"context"
	"os"
	"sync"
)

// Abandon removes the temporary files of all writes under way, for a program that
// is about to exit. Those writes and all later ones fail with context.Canceled,
// and leave their targets as they were.
func Abandon() {
	pending.mutex.Lock()
	defer pending.mutex.Unlock()
	pending.abandoned = true
	for temp := range pending.files {
		remove(temp)
	}
}

var pending = temporaries{files: map[*os.File]bool{}}

// temporaries are the files that are being filled.
type temporaries struct {
	mutex     sync.Mutex
	files     map[*os.File]bool
	abandoned bool
}

// open creates a file under the lock, so that Abandon cannot miss it.
func (t *temporaries) open(create func() (*os.File, error)) (*os.File, error) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if t.abandoned {
		return nil, context.Canceled
	}
	temp, err := create()
	if err == nil {
		t.files[temp] = true
	}
	return temp, err
}

// discard forgets a file, and removes it unless it has been renamed.
func (t *temporaries) discard(temp *os.File) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	remove(temp)
	delete(t.files, temp)
}

func (t *temporaries) isAbandoned() bool {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return t.abandoned
}

func remove(temp *os.File) {
	temp.Close() // Windows removes no open file
	os.Remove(temp.Name())
}
