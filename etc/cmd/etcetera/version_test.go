package main

import (
	"runtime"
	"runtime/debug"
	"strings"
	"testing"
)

func TestVersion(t *testing.T) {
	build := func(module, revision, modified string) *debug.BuildInfo {
		return &debug.BuildInfo{GoVersion: "go1.26.1", Main: debug.Module{Version: module},
			Settings: []debug.BuildSetting{{Key: "vcs.revision", Value: revision}, {Key: "vcs.modified", Value: modified}}}
	}
	for want, info := range map[string]*debug.BuildInfo{
		"v1.2.3, go1.26.1":             build("v1.2.3", "0123456789abcdef", "false"),
		"0123456789ab, go1.26.1":       build("(devel)", "0123456789abcdef", "false"),
		"0123456789ab+dirty, go1.26.1": build("", "0123456789abcdef", "true"),
		"unknown, go1.26.1":            build("(devel)", "", ""),
	} {
		if got := version(info); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	if got := invoke(t, "", "--version"); got.status != 0 || !strings.HasPrefix(got.out, "etcetera version ") || !strings.Contains(got.out, runtime.Version()) {
		t.Errorf("--version: %+v", got)
	}
	if got := invoke(t, "", "-v"); got.status != 2 {
		t.Errorf("-v is not the version: %+v", got)
	}
}
