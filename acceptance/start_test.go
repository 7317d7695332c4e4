package acceptance

import (
	"slices"
	"strings"
	"testing"
)

// Every command and every notebook cell pays for loading what it imports. The package
// net also links the C library; the command has it only through its flags.
func TestProgramsLoadNoNetworkCode(t *testing.T) {
	for pkg, unwanted := range map[string]string{"./etc": "net", "./etc/cmd/etcetera": "crypto/tls"} {
		if slices.Contains(strings.Fields(shell{t: t, dir: root}.run("go", "list", "-deps", pkg)), unwanted) {
			t.Errorf("%s depends on %s", pkg, unwanted)
		}
	}
}
