package petc

import (
	"encoding/json"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/format/saved"
)

const strategyKind = "strategy"

type savedStrategy struct {
	saved.Header
	Digest   string        `json:"digest,omitempty"`
	Rules    []savedRule   `json:"strategy"`
	SAIST    *savedAverage `json:"saist"` // holds the loop
	Warnings []string      `json:"warnings,omitempty"`

	Stability *savedStability `json:"stability,omitempty"`
}

type savedRule struct {
	Word  []int  `json:"word"`
	After int    `json:"after"`
	Value string `json:"value"`
}

func (s *Strategy) document() savedStrategy {
	saist := *s.saist
	saist.Stability = nil
	doc := savedStrategy{Header: saved.NewHeader(strategyKind), SAIST: saist.document(), Warnings: s.warnings, Stability: s.Stability().part()}
	for _, rule := range s.rules {
		doc.Rules = append(doc.Rules, savedRule{rule.Word, rule.After, rule.Value.RatString()})
	}
	doc.Digest = saved.Digest(doc)
	return doc
}

// MarshalJSON saves the strategy with its SAIST, its stability and its loop.
func (s *Strategy) MarshalJSON() ([]byte, error) {
	if !s.valid() {
		return nil, errNoStrategy
	}
	return json.Marshal(s.document())
}

// UnmarshalJSON loads a saved strategy. One whose digest is missing or does not fit
// is proved again, and refused if it does not belong to its loop.
func (s *Strategy) UnmarshalJSON(data []byte) error {
	var doc savedStrategy
	if err := saved.Decode(data, strategyKind, &doc); err != nil {
		return err
	}
	if doc.SAIST == nil {
		return badinput.Errorf(`the saved strategy has no "saist"`)
	}
	saist, err := doc.SAIST.average()
	if err != nil {
		return err
	}
	rules := make([]Rule, len(doc.Rules))
	for i, rule := range doc.Rules {
		rules[i] = Rule{rule.Word, rule.After, parseFraction(rule.Value)}
	}
	loaded := newStrategy(doc.SAIST.Loop, rules, doc.Warnings)
	if err := checkRegions(loaded.loop, loaded.regions); err != nil {
		return err
	}
	for i, rule := range rules {
		if rule.After < saist.Loop.soonest() || rule.After > rule.Word[0] || rule.Value == nil {
			return badinput.Errorf(`the rule for the region %v needs a fraction as its "value", and an "after" from 1 to its deadline`, loaded.regions[i])
		}
	}
	saist.Stability = doc.Stability.claim(saist.Loop)
	if loaded.saist = saist; doc.Digest != loaded.document().Digest {
		if err := loaded.confirm(); err != nil {
			return err
		}
	}
	*s = *loaded
	return nil
}
