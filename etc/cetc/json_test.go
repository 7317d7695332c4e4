package cetc_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
)

func save(t testing.TB, m *cetc.Model) []byte {
	t.Helper()
	data, err := json.Marshal(m)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func load(t testing.TB, data []byte) *cetc.Model {
	t.Helper()
	m := new(cetc.Model)
	if err := json.Unmarshal(data, m); err != nil {
		t.Fatal(err)
	}
	return m
}

func reload(t testing.TB, m *cetc.Model) *cetc.Model {
	t.Helper()
	loaded := load(t, save(t, m))
	if !bytes.Equal(save(t, loaded), save(t, m)) || loaded.String() != m.String() {
		t.Fatal("the model changed on loading")
	}
	return loaded
}

func format1(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(reference.Root(t), "testdata", "format1", name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestFormat1Loads(t *testing.T) {
	mustPassCheck(t, load(t, format1(t, "cetc.json")), 500)
	mustPassCheck(t, load(t, format1(t, "cetc_cones.json")), 500)
	var loop cetc.Loop
	if err := json.Unmarshal(format1(t, "cetc_loop.json"), &loop); err != nil || loop.System().Parameters["g"] != 9.81 {
		t.Errorf("got %v, %v", &loop, err)
	}
}

func edited(t *testing.T, pattern, replacement string) []byte {
	t.Helper()
	data := format1(t, "cetc.json")
	changed := regexp.MustCompile(pattern).ReplaceAll(data, []byte(replacement))
	if bytes.Equal(data, changed) {
		t.Fatalf("%s is not in the file", pattern)
	}
	return changed
}

func TestDamagedModelsAreRefused(t *testing.T) {
	for _, edit := range [][3]string{
		{`"format":1,"kind":"cetc"`, `"format":2,"kind":"cetc"`, "update etcetera"},
		{`"loop"`, `"other"`, `has no "loop"`},
		{`"edges"`, `"other"`, "edges are missing"},
		{`"to":0`, `"to":99`, "does not exist"},
		{`"lower":0`, `"lower":1`, "not in order"},
		{`"name":"1,1"`, `"name":"<b>"`, "wrong name"},
		{`"box":\[\[-2`, `"box":[[-1`, "does not match"},
		{`"cuts":\[`, `"cuts":[9,`, "is damaged"},
		{`"partition":\{`, `"partition":{"polar":true,`, "damaged"},
	} {
		mustRefuse(t, new(cetc.Model).UnmarshalJSON(edited(t, edit[0], edit[1])), "", edit[2])
	}
}

var digest = regexp.MustCompile(`"digest":"\w+",`)

func TestModelsThatTheirLoopContradictsAreRefused(t *testing.T) {
	sealed := digest.Find(save(t, load(t, format1(t, "cetc.json"))))
	for _, edit := range [][2]string{{`"lower":0\.003\d*`, `"lower":0.004`}, {`\{"from":0,"to":1\},`, ``}, {`"-x1"`, `"x1"`}, {`0\.01\*`, `0.0099*`}} {
		data := edited(t, edit[0], edit[1])
		for _, data := range [][]byte{data, bytes.Replace(data, []byte(`"options"`), append(sealed, `"options"`...), 1)} {
			mustRefuse(t, new(cetc.Model).UnmarshalJSON(data), "", "does not belong to its loop")
		}
	}
}

// No simulation finds a run outside a bound that is wrong by so little.
func TestABoundThatCannotBeProvedIsWidened(t *testing.T) {
	const shortest = "0.0033784770911"
	m := load(t, edited(t, `"lower":0\.0033772\d*`, `"lower":`+shortest))
	if got := m.Regions()[0].Lower; got >= 0.003378477 || !strings.Contains(strings.Join(m.Warnings(), ""), "claims less") {
		t.Errorf("the lower bound is %v, with the warnings %q", got, m.Warnings())
	}
	mustPassCheck(t, reload(t, m), 500)
}

func TestReleasedModelsLoadUnchanged(t *testing.T) {
	for _, name := range []string{"cetc.json", "cetc_cones.json"} {
		data := bytes.TrimSpace(format1(t, name))
		if again := digest.ReplaceAll(save(t, load(t, data)), nil); !bytes.Equal(again, data) {
			t.Errorf("%s came back as %s", name, again)
		}
	}
}

// No edge leads into a leaf that is marked as outside the box, so a run could hide there.
func TestConesWithAHoleAreRefused(t *testing.T) {
	data, refused := format1(t, "cetc_cones.json"), 0
	nodes := regexp.MustCompile(`"nodes":\[[^\]]*`).FindIndex(data)
	for _, leaf := range regexp.MustCompile(`,[1-9]\d*`).FindAllIndex(data[nodes[0]:nodes[1]], -1) {
		err := new(cetc.Model).UnmarshalJSON(slices.Concat(data[:nodes[0]+leaf[0]], []byte(",0"), data[nodes[0]+leaf[1]:]))
		mustRefuse(t, err, "", `"partition"`)
		if strings.Contains(err.Error(), "leaves out a part of the box") {
			refused++
		}
	}
	if refused == 0 {
		t.Error("every hole changed the box of its region, so the case is untested")
	}
}

// Each leaf that building marks as outside the box must pass for that on loading.
func TestBuiltConesLoadWithoutADigest(t *testing.T) {
	lopsided := with(homogeneous, func(s *cetc.System) { s.States = cetc.Box{{-0.3, 2.5}, {-1, 0.7}} })
	m := build(t, lopsided, cetc.Options{Manifolds: true, Cones: []int{5}, Times: []float64{0.001, 0.003}, ManifoldPrecision: 0.5, Precision: 0.05})
	if data := save(t, m); !bytes.Equal(save(t, load(t, digest.ReplaceAll(data, nil))), data) {
		t.Errorf("%v changed on loading", m)
	}
}

func TestWarningsFollowTheRegionsThatAreProved(t *testing.T) {
	m := build(t, unstable, grid(2, 2))
	stripped := regexp.MustCompile(`"warnings":\[[^\]]*\],`).ReplaceAll(save(t, m), nil)
	if got, want := load(t, stripped).Warnings(), m.Warnings(); len(want) == 0 || !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestSimulatedTimesOutsideTheProvedBoundsAreDropped(t *testing.T) {
	for _, r := range load(t, edited(t, `"shortest":[\d.]+`, `"shortest":1e-9`)).Regions() {
		if r.Longest > 0 && r.Shortest < r.Lower {
			t.Errorf("%v keeps a run of %v s", r, r.Shortest)
		}
	}
}

func FuzzModel(f *testing.F) {
	f.Add(format1(f, "cetc.json"))
	f.Add(format1(f, "cetc_cones.json"))
	f.Fuzz(func(t *testing.T, data []byte) {
		m := new(cetc.Model)
		if err := m.UnmarshalJSON(data); err != nil {
			if !errors.Is(err, badinput.Err) {
				t.Fatal(err)
			}
			return
		}
		_, _ = m.Check(context.Background(), 2, 1)
		_, _ = m.Outline(0)
		if err := reload(t, m).WriteDOT(io.Discard); err != nil {
			t.Fatal(err)
		}
	})
}
