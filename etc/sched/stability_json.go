package sched

import (
	"encoding/json"
	"fmt"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/petc"
)

// savedVerdicts has the stability of each loop. Those of copies are equal to the byte.
type savedVerdicts []json.RawMessage

const savedUnanalysed = `{"verdict":"undecided","rate_lower":null,"rate_upper":null,"cycle":[]}`

func saveVerdicts(verdicts []*petc.Stability) (list savedVerdicts, err error) {
	known := map[*petc.Stability][]byte{nil: []byte(savedUnanalysed)}
	for _, s := range verdicts {
		if known[s] == nil {
			if known[s], err = s.MarshalJSON(); err != nil {
				return nil, err
			}
		}
		list = append(list, known[s])
	}
	return list, nil
}

// load checks the verdicts, and returns nil in place of one that names no loop.
func (list savedVerdicts) load() (verdicts []*petc.Stability, _ error) {
	if len(list) > maxLoops {
		return nil, badinput.Errorf(`"stability" has %d entries, but a network has at most %d loops`, len(list), maxLoops)
	}
	known := map[string]*petc.Stability{}
	for i, data := range list {
		var doc struct {
			Loop json.RawMessage `json:"loop"`
		}
		if known[string(data)] == nil && (json.Unmarshal(data, &doc) != nil || doc.Loop != nil) {
			known[string(data)] = new(petc.Stability)
			if err := known[string(data)].UnmarshalJSON(data); err != nil {
				return nil, fmt.Errorf("loop %d: %w", i+1, err)
			}
		}
		verdicts = append(verdicts, known[string(data)])
	}
	return verdicts, nil
}
