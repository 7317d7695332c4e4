package petc

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
)

// verdicts has a result with each kind of certificate, and one with a run that grows.
func verdicts(t testing.TB) []*Stability {
	quick := Aim{Gap: 0.05, Budget: 0.02, Cost: true}
	return []*Stability{
		must(Certify(t.Context(), must(onState(0.3)), Sampling{}, quick)),
		must(Certify(t.Context(), must(onState(0.3)), oneLate, quick)),
		must(Certify(t.Context(), must(onState(0.3)), Sampling{Plan: []int{2, 3}}, quick)),
		must(Certify(t.Context(), must(onState(0.99)), Sampling{}, quick)),
		must(Certify(t.Context(), stabilised(rand.New(rand.NewPCG(1, 12)), 3, 5), Sampling{}, quick)),
	}
}

func TestVerdictsLoadBackWhole(t *testing.T) {
	for _, s := range verdicts(t) {
		var loaded Stability
		data := must(json.Marshal(s))
		if err := json.Unmarshal(data, &loaded); err != nil || !bytes.Equal(must(json.Marshal(&loaded)), data) {
			t.Errorf("%v\ncame back as\n%v\n%q, %v", s, &loaded, loaded.Warnings, err)
		}
	}
}

func TestAnEditedVerdictIsRefusedOrFoundAnew(t *testing.T) {
	s := must(Certify(t.Context(), must(onInput(0.5)), Sampling{}, Aim{Gap: 0.05, Budget: 0.05, Cost: true}))
	for _, c := range []struct{ pattern, edit, want string }{
		{`"sampling":\{\}`, `"sampling":{"early":true}`, "does not belong"},
		{`"K":\[\[1,-4\]\]`, `"K":[[1,-2]]`, "does not belong"},
		{`"rate_lower":[^,]*,"rate_upper":[^,]*`, `"rate_lower":5,"rate_upper":6`, "does not belong"},
		{`"verdict":"stable"`, `"verdict":"unstable"`, `the "verdict" that follows`},
		{`"cost_upper":[^,]*`, `"cost_upper":1`, "found anew"},
		{`"cycle":\[`, `"cycle":[400,`, "found anew"},
		{`"certificate":\{"units":\[[^]]*`, `"certificate":{"units":[9,0`, "found anew"},
	} {
		var loaded Stability
		data := must(json.Marshal(s))
		edited := regexp.MustCompile(c.pattern).ReplaceAll(data, []byte(c.edit))
		err := loaded.UnmarshalJSON(edited)
		if bytes.Equal(edited, data) || !strings.Contains(fmt.Sprint(err, loaded.Warnings), c.want) || err == nil && loaded.CostUpper < 1.01 {
			t.Errorf("%s: %v %q, %v", c.edit, &loaded, loaded.Warnings, err)
		}
	}
}

func FuzzStability(f *testing.F) {
	for _, s := range verdicts(f) {
		f.Add(must(json.Marshal(s)))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var s Stability
		if err := s.UnmarshalJSON(data); err != nil && !errors.Is(err, badinput.Err) {
			t.Fatalf("not reported as bad input: %v", err)
		} else if err == nil && s.RateLower > s.RateUpper {
			t.Fatalf("%v has crossed bounds", &s)
		}
	})
}
