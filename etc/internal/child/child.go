// Package child keeps track of the programs that this one runs, and of their
// temporary folders, so that a sudden exit leaves neither behind.
package child

import (
	"context"
	"os"
	"os/exec"
	"sync"
)

var (
	mutex     sync.Mutex
	running   = map[*exec.Cmd]bool{}
	folders   = map[string]bool{}
	abandoned bool
)

// Abandon kills the programs and removes the folders, for a program that is about
// to exit. Later calls of Run and Folder fail with context.Canceled.
func Abandon() {
	mutex.Lock()
	defer mutex.Unlock()
	abandoned = true
	for cmd := range running {
		_ = cmd.Cancel() // it may have just ended
	}
	for folder := range folders {
		os.RemoveAll(folder)
	}
}

// Run runs a command that was made by [exec.CommandContext].
func Run(cmd *exec.Cmd) error {
	err := begin(func() error {
		err := cmd.Start()
		if err == nil {
			running[cmd] = true
		}
		return err
	})
	if err != nil {
		return err
	}
	err = cmd.Wait()
	mutex.Lock()
	defer mutex.Unlock()
	delete(running, cmd)
	return err
}

// Folder makes a temporary folder whose name starts with prefix.
func Folder(prefix string) (path string, remove func(), err error) {
	err = begin(func() (err error) {
		if path, err = os.MkdirTemp("", prefix); err == nil {
			folders[path] = true
		}
		return err
	})
	return path, func() {
		mutex.Lock()
		defer mutex.Unlock()
		os.RemoveAll(path)
		delete(folders, path)
	}, err
}

// begin starts something under the lock, so that Abandon cannot miss it.
func begin(start func() error) error {
	mutex.Lock()
	defer mutex.Unlock()
	if abandoned {
		return context.Canceled
	}
	return start()
}
