package petc

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/testkit/reference"
)

func TestModelsLoadBackWhole(t *testing.T) {
	s := lyapunovLoop()
	for _, trigger := range []Trigger{s.Trigger, LyapunovDecay(0.2), RelativeError(0.3), Quadratic(must(NewLoop(s)).Q(1)).Predictive()} {
		s.Trigger = trigger
		m := modelOf(t, s, Options{Depth: 2, MaxAfter: 3})
		m.edges[0].Witness = nil
		data := must(json.Marshal(m))
		var loaded Model
		if err := json.Unmarshal(data, &loaded); err != nil {
			t.Fatal(err)
		}
		checked(t, &loaded)
		if !bytes.Equal(must(json.Marshal(&loaded)), data) || loaded.Exact() || !cmp.Equal(loaded.Warnings(), m.Warnings()) {
			t.Errorf("%v: loaded as %v", trigger, &loaded)
		}
		if again := must(NewLoop(loaded.Loop().System())); !cmp.Equal(rowsOf(again.Q(3)), rowsOf(m.loop.Q(3))) {
			t.Errorf("%v: the loaded system has another trigger", trigger)
		}
	}
}

func released(t testing.TB, name string) []byte {
	return must(os.ReadFile(filepath.Join(reference.Root(t), "testdata", "format1", name)))
}

func TestFormat1ModelLoads(t *testing.T) {
	var m Model
	if err := json.Unmarshal(released(t, "petc.json"), &m); err != nil {
		t.Fatal(err)
	}
	want := outline(must(Build(t.Context(), m.Loop(), m.Options())))
	if diff := cmp.Diff(want, outline(checked(t, &m))); diff != "" || len(m.regions) != 11 {
		t.Errorf("%v\n%s", &m, diff)
	}
}

func TestDamagedModels(t *testing.T) {
	good := string(released(t, "petc.json"))
	for want, change := range map[string][2]string{
		"update etcetera":     {`"format":1`, `"format":2`},
		`of kind "cetc"`:      {`"kind":"petc"`, `"kind":"cetc"`},
		"damaged JSON":        {`"edges":[`, `"edges":`},
		"cannot hold":         {`"after":1`, `"after":1.5`},
		`no "loop"`:           {`"loop"`, `"pool"`},
		"its loop has h":      {`"h":0.1`, `"h":0.2`},
		"A is missing":        {`"A":[[0,1]`, `"A":[[0]`},
		"between 1 and 20":    {`"word":[11]`, `"word":[21]`},
		"out of order":        {`"word":[2]`, `"word":[1,2]`},
		"does not exist":      {`"to":0`, `"to":11`},
		"not allowed":         {`"after":1`, `"after":0`},
		"edges are missing":   {`"early_trigger_only":true`, `"depth":1`},
		"not a nonzero state": {`"witness":[`, `"witness":[1,`},
	} {
		err := new(Model).UnmarshalJSON([]byte(strings.Replace(good, change[0], change[1], 1)))
		if !errors.Is(err, badinput.Err) || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func FuzzModel(f *testing.F) {
	small := firstLoop()
	small.Period, small.Heartbeat = 0.1, 0.3
	f.Add(must(json.Marshal(modelOf(f, small, Options{NaturalOnly: true}))))
	f.Add([]byte(`{"format":1,"kind":"petc","loop":null}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		var m Model
		if err := m.UnmarshalJSON(data); err != nil {
			if !errors.Is(err, badinput.Err) {
				t.Fatalf("not reported as bad input: %v", err)
			}
			return
		}
		// A loaded model may be wrong, but using it must not panic.
		_, _ = m.Check(t.Context(), 10, 1)
		_, _ = m.Inequalities(0)
		_, _ = m.String(), m.Warnings()
		if err := errors.Join(m.WriteDOT(io.Discard), new(Model).UnmarshalJSON(must(m.MarshalJSON()))); err != nil {
			t.Fatal(err)
		}
	})
}
