package petc

import (
	"encoding/json"
	"math/big"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/format/saved"
	"github.com/etcetera-go/etcetera/etc/internal/lazy"
)

const averageKind = "saist"

type savedAverage struct {
	saved.Header
	Digest       string    `json:"digest,omitempty"`
	Lower        string    `json:"lower"`
	Upper        string    `json:"upper"`
	Exact        bool      `json:"exact"`
	Cycle        []int     `json:"cycle"`
	State        []float64 `json:"state,omitempty"`
	Attracting   bool      `json:"attracting"`
	LowerSeconds float64   `json:"lower_seconds"`
	UpperSeconds float64   `json:"upper_seconds"`
	Largest      bool      `json:"largest,omitempty"`
	Simulated    float64   `json:"simulated,omitempty"`
	Regions      int       `json:"refined_regions"`
	Warnings     []string  `json:"warnings,omitempty"`
	Loop         *Loop     `json:"loop"`

	Stability *savedStability `json:"stability,omitempty"`
}

func (a *Average) document() *savedAverage {
	lower, upper := a.Seconds()
	doc := &savedAverage{saved.NewHeader(averageKind), "", a.Lower.RatString(), a.Upper.RatString(), a.Exact(),
		append([]int{}, a.Cycle...), a.State, a.Attracting, lower, upper, a.Largest, a.Simulated, a.Regions, a.Warnings, a.Loop, a.Stability.part()}
	doc.Digest = saved.Digest(doc)
	return doc
}

// MarshalJSON saves the result with its loop. The bounds are written as
// fractions, and an unknown cycle as an empty list.
func (a *Average) MarshalJSON() ([]byte, error) {
	if !a.valid() {
		return nil, badinput.Errorf("there is no average: make one with SAIST")
	}
	return json.Marshal(a.document())
}

// UnmarshalJSON loads a saved result. One whose digest is missing or does not fit is
// proved again, and refused if it does not belong to its loop.
func (a *Average) UnmarshalJSON(data []byte) error {
	var doc savedAverage
	if err := saved.Decode(data, averageKind, &doc); err != nil {
		return err
	}
	loaded, err := doc.average()
	if err == nil && doc.Digest != loaded.document().Digest {
		loaded, err = loaded.confirm(doc.Digest != "")
	}
	if err == nil {
		*a = *loaded
	}
	return err
}

// average returns what the document claims.
func (doc *savedAverage) average() (*Average, error) {
	a := &Average{doc.Largest, parseFraction(doc.Lower), parseFraction(doc.Upper), doc.Cycle, doc.State, doc.Attracting, doc.Simulated, doc.Regions, doc.Warnings, doc.Loop, doc.Stability.claim(doc.Loop)}
	if !a.valid() || a.Lower.Cmp(a.Upper) > 0 {
		return nil, badinput.Errorf(`a saved average needs a "loop", and fractions "lower" and "upper" in that order`)
	}
	if len(doc.Cycle) == 0 {
		a.Cycle, a.State = nil, nil
	} else if !doc.Loop.validTimes(doc.Cycle) || len(doc.State) != doc.Loop.Dim() {
		return nil, badinput.Errorf(`the saved "cycle" and "state" do not fit the loop`)
	}
	return a, nil
}

var fractionSyntax = lazy.Regexp(`^[0-9]{1,18}(/[0-9]{1,18})?$`)

// parseFraction returns nil for anything but a plain fraction: math/big would
// also expand an exponent of any size.
func parseFraction(text string) *big.Rat {
	if !fractionSyntax().MatchString(text) {
		return nil
	}
	r, _ := new(big.Rat).SetString(text)
	return r
}
