package acceptance

import (
	"bytes"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/mod/module"
	"golang.org/x/mod/zip"

	"github.com/etcetera-go/etcetera/internal/suite"
)

const mainJob = `package main

import (
	"math"

	"github.com/etcetera-go/etcetera/etc"
)

func main() {
	etc.Show(etc.Linear(etc.Mat("0 1; -2 3"), etc.Mat("0; 1")).Gain(etc.Mat("1 -4")).CheckEvery(0.01).
		Heartbeat(0.4).Trigger(etc.RelativeError(math.Sqrt(0.05))).EarlyOnly().Traffic())
}
`

func checkMainJob(t *testing.T, printed string) {
	t.Helper()
	if !strings.Contains(printed, "exact") || !strings.Contains(printed, "1,654 edges") {
		t.Errorf("the program printed %q", printed)
	}
}

func fileURL(path string) string {
	return (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}).String()
}

// The made-up versions go into a module cache of the test's own. The dependencies
// come from the user's cache, read as a proxy, so nothing is downloaded twice.
func TestAModuleElsewhereRunsTheMainJob(t *testing.T) {
	suite.OnlyInFull(t, "installs the module into an empty cache")
	checkout := shell{t: t, dir: root}
	checkout.run("go", "mod", "download")
	downloads := fileURL(filepath.Join(checkout.run("go", "env", "GOMODCACHE"), "cache", "download"))
	cache, proxy := t.TempDir(), t.TempDir()

	released := module.Version{Path: modulePath, Version: "v0.1.0"}
	archive := filepath.Join(proxy, modulePath, "@v", released.Version+".zip")
	var data bytes.Buffer
	if err := zip.CreateFromDir(&data, released, root); err != nil {
		t.Fatal(err)
	}
	goMod := read(t, filepath.Join(root, "go.mod"))
	write(t, archive, data.String())
	write(t, strings.TrimSuffix(archive, ".zip")+".mod", goMod)

	runMainJob := func(t *testing.T, version string, env ...string) {
		user := shell{t, t.TempDir(), append([]string{"GOMODCACHE=" + cache, "GOFLAGS=-mod=mod -modcacherw -trimpath", "GOWORK=off",
			"GOSUMDB=off", "GOPROXY=" + fileURL(proxy) + "," + downloads, "GOPRIVATE=", "GONOPROXY=", "CGO_ENABLED=0"}, env...)}
		// Naming the dependencies spares Go from reading those of their tests.
		write(t, filepath.Join(user.dir, "go.mod"), strings.Replace(goMod, modulePath, "example.com/user", 1)+"require "+modulePath+" "+version+"\n")
		write(t, filepath.Join(user.dir, "main.go"), mainJob)
		checkMainJob(t, user.run("go", "run", "."))
	}
	t.Run("from an archive", func(t *testing.T) { runMainJob(t, released.Version) })
	t.Run("from a git URL", func(t *testing.T) {
		need(t, "git")
		repository := shell{t, filepath.Join(t.TempDir(), "repository"), []string{"GIT_CONFIG_NOSYSTEM=1", "GIT_CONFIG_GLOBAL=" + filepath.Join(t.TempDir(), "none")}}
		if err := zip.Unzip(repository.dir, released, archive); err != nil {
			t.Fatal(err)
		}
		// In a worktree .git is a file, so it is archived, and would lead Git to the real repository.
		if err := os.RemoveAll(filepath.Join(repository.dir, ".git")); err != nil {
			t.Fatal(err)
		}
		repository.run("git", "init", "--quiet")
		repository.run("git", "add", "--all")
		repository.run("git", "-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "--quiet", "--message", "Release")
		repository.run("git", "tag", "v0.2.0")
		// Git may speak only to files, so this cannot reach the network.
		runMainJob(t, "v0.2.0", "GONOPROXY="+modulePath, "GIT_ALLOW_PROTOCOL=file", "GIT_CONFIG_COUNT=1",
			"GIT_CONFIG_KEY_0=url."+fileURL(repository.dir)+".insteadOf", "GIT_CONFIG_VALUE_0=https://"+modulePath)
	})
}

func TestEverythingCrossCompilesWithoutCgo(t *testing.T) {
	suite.OnlyInFull(t, "compiles everything for two more systems")
	for system, arch := range map[string]string{"darwin": "arm64", "windows": "amd64"} {
		shell{t, root, []string{"GOOS=" + system, "GOARCH=" + arch, "CGO_ENABLED=0"}}.run("go", "build", "-o", t.TempDir(), "./...")
	}
}
