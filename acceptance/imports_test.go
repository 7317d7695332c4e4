package acceptance

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// layers lists, for each folder under etc, the folders whose packages it may import
// besides its own and the conventions. The longest name that fits a package applies.
// Nothing here imports the test kit.
var layers = map[string]string{
	"internal/proof":         "",
	"internal/game":          "",
	"internal/draw":          "",
	"internal/formula":       "internal/proof/expr internal/proof/logic internal/proof/interval",
	"internal/format":        "internal/formula",
	"internal/cone":          "internal/proof internal/lmi internal/game/meanpayoff internal/game/ratio",
	"internal/shell":         "internal/proof internal/game/meanpayoff",
	"internal/hybrid":        "internal/formula internal/proof",
	"internal/lmi":           "internal/proof/square",
	"internal/notebook":      "internal/format/atomicfile",
	"petc":                   "internal/cone internal/hybrid internal/shell internal/proof internal/game/meanpayoff internal/format internal/formula internal/notebook/interrupt",
	"cetc":                   "internal/hybrid internal/proof internal/format internal/formula internal/notebook/interrupt",
	"internal/reach":         "petc cetc",
	"sched":                  "internal/hybrid internal/reach petc cetc internal/game internal/format internal/notebook/interrupt",
	"sim":                    "internal/hybrid sched petc cetc internal/format internal/notebook/interrupt",
	"uppaal":                 "internal/reach sched petc cetc internal/format internal/notebook/interrupt",
	"omnet":                  "sim sched petc cetc internal/format",
	"figure":                 "sim sched petc cetc internal/draw internal/game/cyclic internal/format",
	"internal/notebook/card": "figure omnet sim sched petc cetc",
	".":                      "uppaal omnet figure sim sched petc cetc internal/notebook internal/notebook/card internal/format internal/formula",
	"cmd":                    ". uppaal sim sched petc cetc internal/notebook/card internal/format internal/formula internal/proof/expr",
	"internal/testkit":       "petc cetc",
}

// layerOf returns the layer of a package, or "" for one of the conventions, which lie
// directly in internal and import only each other.
func layerOf(pkg string) (layer string, known bool) {
	for name := pkg; name != "." || pkg == "."; name = path.Dir(name) {
		if _, ok := layers[name]; ok {
			return name, true
		}
	}
	return "", path.Dir(pkg) == "internal"
}

func mayImport(from, to string) bool {
	source, _ := layerOf(from)
	target, _ := layerOf(to)
	if source == "internal/proof" { // what a proof trusts stays in one folder
		return target == source
	}
	return target == "" || target == source || slices.ContainsFunc(strings.Fields(layers[source]), func(allowed string) bool {
		return allowed == target || allowed == to
	})
}

func TestImportsPointDown(t *testing.T) {
	seen := 0
	err := fs.WalkDir(os.DirFS(filepath.Join(root, "etc")), ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") || strings.Contains(name, "testdata/") {
			return err
		}
		from := path.Dir(name)
		if _, known := layerOf(from); !known {
			t.Errorf("%s is in no layer", from)
		}
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(root, "etc", name), nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range file.Imports {
			full, _ := strconv.Unquote(spec.Path.Value)
			if to, ours := strings.CutPrefix(full, modulePath+"/etc"); ours {
				if seen++; !mayImport(from, path.Clean("./"+to)) {
					t.Errorf("%s may not import %s", name, full)
				}
			}
		}
		return nil
	})
	if err != nil || seen == 0 {
		t.Fatalf("%d imports were read: %v", seen, err)
	}
}
