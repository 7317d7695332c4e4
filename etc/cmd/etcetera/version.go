package main

import (
	"runtime"
	"runtime/debug"
)

// version describes a build, of which nothing is known if info is nil.
func version(info *debug.BuildInfo) string {
	if info == nil {
		return "unknown, " + runtime.Version()
	}
	settings := map[string]string{}
	for _, s := range info.Settings {
		settings[s.Key] = s.Value
	}
	name := "unknown"
	switch revision := settings["vcs.revision"]; {
	case info.Main.Version != "" && info.Main.Version != "(devel)":
		name = info.Main.Version
	case revision != "":
		if name = revision[:min(len(revision), 12)]; settings["vcs.modified"] == "true" {
			name += "+dirty"
		}
	}
	return name + ", " + info.GoVersion
}
