package sim

import (
	"encoding/csv"
	"encoding/json"
	"io"
	"slices"
	"strconv"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/format/spreadsheet"
)

// WriteCSV writes one row for each loop and recorded time, loop after loop. The
// columns are loop, time, sample, collided, x1…, held1…, u1… and any Signals. sample is the
// Kind of the sample at that time, if there is one, and collided is then 0 or 1.
// If all loops give their states the same names, those columns are angle, held_angle, ….
// A loop with fewer states or inputs than another leaves those cells empty. A
// name that a spreadsheet would run as a formula gets an apostrophe in front.
func (r *Result) WriteCSV(w io.Writer) error {
	if r == nil || w == nil {
		return badinput.Errorf("WriteCSV needs a result and somewhere to write it")
	}
	states, inputs, signals := 0, 0, []string(nil)
	for _, t := range r.Loops {
		n := len(t.Times)
		if len(t.States) != n || len(t.Held) != n || len(t.Inputs) != n {
			return badinput.Errorf("%s does not have a state, a held state and an input for each time", t.Name)
		}
		for _, s := range t.Signals {
			if len(s.Values) != n {
				return badinput.Errorf("%s does not have a value of %s for each time", t.Name, s.Name)
			} else if !slices.Contains(signals, s.Name) {
				signals = append(signals, s.Name)
			}
		}
		if n > 0 {
			states, inputs = max(states, len(t.States[0])), max(inputs, len(t.Inputs[0]))
		}
	}
	out := csv.NewWriter(w)
	header := slices.Concat([]string{"loop", "time", "sample", "collided"},
		numbered("x", states), numbered("held", states), numbered("u", inputs))
	for _, name := range signals {
		header = append(header, spreadsheet.Text(name))
	}
	if named := r.namedHeader(header, states); named != nil {
		header = named
	}
	if err := out.Write(header); err != nil {
		return err
	}
	for _, t := range r.Loops {
		if err := t.writeRows(out, states, inputs, signals); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// namedHeader returns the header with the names of the states, or nil if there are none
// or a column would be named twice.
func (r *Result) namedHeader(header []string, states int) []string {
	names, named := r.StateNames(), slices.Clone(header)
	if len(names) != states {
		return nil
	}
	first := slices.Index(header, "x1")
	for i, name := range names {
		named[first+i], named[first+states+i] = spreadsheet.Text(name), "held_"+name
	}
	if len(slices.Compact(slices.Sorted(slices.Values(named)))) < len(named) {
		return nil
	}
	return named
}

func (t Trace) writeRows(out *csv.Writer, states, inputs int, signals []string) error {
	var row []string
	columns := make([][]float64, len(signals))
	for _, s := range t.Signals {
		columns[slices.Index(signals, s.Name)] = s.Values
	}
	name, samples := spreadsheet.Text(t.Name), t.Samples
	for i, time := range t.Times {
		row = append(row[:0], name, number(time), "", "")
		if len(samples) > 0 && samples[0].Time == time {
			row[2], row[3] = spreadsheet.Text(string(samples[0].Kind)), "0"
			if samples[0].Collided {
				row[3] = "1"
			}
			samples = samples[1:]
		}
		row = appendCells(row, t.States[i], states)
		row = appendCells(row, t.Held[i], states)
		row = appendCells(row, t.Inputs[i], inputs)
		for _, values := range columns {
			row = appendCells(row, values[min(i, len(values)):], 1)
		}
		if err := out.Write(row); err != nil {
			return err
		}
	}
	return nil
}

func numbered(prefix string, n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = prefix + strconv.Itoa(i+1)
	}
	return names
}

func appendCells(row []string, values []float64, width int) []string {
	for i := range width {
		if i < len(values) {
			row = append(row, number(values[i]))
		} else {
			row = append(row, "")
		}
	}
	return row
}

func number(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }

type resultJSON struct {
	Collisions  int         `json:"collisions"`
	Missed      int         `json:"missed_deadlines"`
	Lost        int         `json:"lost"`
	Dropped     int         `json:"dropped"`
	Until       float64     `json:"until"`
	Hold        float64     `json:"hold"`
	Channels    int         `json:"channels"`
	OnCollision Arbitration `json:"on_collision,omitempty"`
	Scheduled   bool        `json:"scheduled"`
	Loops       []traceJSON `json:"loops"`
	Events      []Collision `json:"collision_events"`
	Warnings    []string    `json:"warnings,omitempty"`
}

type traceJSON struct {
	Name     string      `json:"name"`
	Phase    float64     `json:"phase"`
	Hold     float64     `json:"hold"`
	Samples  []float64   `json:"sample_times"`
	Early    []float64   `json:"early_times"`
	Late     []float64   `json:"late_times"`
	Missed   []float64   `json:"missed_times"`
	Lost     []float64   `json:"lost_times"`
	Dropped  []float64   `json:"dropped_times"`
	Triggers [][]float64 `json:"trigger_times,omitempty"`
	Cost     *float64    `json:"cost"` // null if it overflows, since JSON has no infinity
	LeftAt   *float64    `json:"left_box_at,omitempty"`
	Final    []float64   `json:"final_state,omitempty"`
}

// MarshalJSON writes the events and the costs of the run, as the command does under
// --json. It is a report that does not load back; [Result.WriteCSV] has the states.
func (r *Result) MarshalJSON() ([]byte, error) {
	if r == nil {
		return []byte("null"), nil
	}
	report := resultJSON{
		Collisions: len(r.Collisions), Missed: r.Missed(), Until: r.Until, Hold: r.Hold, Channels: r.Channels, OnCollision: r.OnCollision,
		Scheduled: r.Scheduled, Loops: []traceJSON{}, Events: append([]Collision{}, r.Collisions...), Warnings: r.Warnings,
	}
	report.Lost, report.Dropped = r.failures()
	for _, t := range r.Loops {
		loop := traceJSON{Name: t.Name, Phase: t.Phase, Hold: t.Hold, Samples: t.SampleTimes(), Early: t.SampleTimes(Early), Late: t.SampleTimes(Late),
			Missed: append([]float64{}, t.Missed...), Lost: append([]float64{}, t.Lost...), Dropped: append([]float64{}, t.Dropped...)}
		if loop.Triggers = t.TriggerTimes(); dense.Finite(t.Cost) {
			loop.Cost = &t.Cost
		}
		if t.Left {
			loop.LeftAt = &t.LeftAt
		}
		if n := len(t.States); n > 0 {
			loop.Final = t.States[n-1]
		}
		report.Loops = append(report.Loops, loop)
	}
	return json.Marshal(report)
}
