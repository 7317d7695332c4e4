package petc

import (
	"cmp"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/format/saved"
	"github.com/etcetera-go/etcetera/etc/internal/format/spreadsheet"
)

// A Sweep is a table of an average inter-sample time, or of stability alone, against a parameter.
type Sweep struct {
	Parameter string
	Rows      []SweepRow
}

// A SweepRow holds the result for one value of the parameter.
type SweepRow struct {
	Value   float64  `json:"value"`
	Average *Average `json:"saist,omitempty"`
	// Stability is set in place of Average in every row of a sweep of stability.
	Stability *Stability `json:"stability,omitempty"`
}

func (r SweepRow) verdict() *Stability { return cmp.Or(r.Stability, orZero(r.Average).Stability) }

func (s *Sweep) hasAverages() bool { return len(s.Rows) == 0 || s.Rows[0].Average != nil }

func (s *Sweep) check() error {
	if s == nil {
		return badinput.Errorf("there is no sweep")
	}
	for _, row := range s.Rows {
		if row.Average.valid() != s.hasAverages() || row.Stability.valid() == s.hasAverages() {
			return badinput.Errorf("the sweep has no result for %s = %v, or one of another kind than the first", s.Parameter, row.Value)
		}
	}
	return nil
}

// Warnings lists those of each row.
func (s *Sweep) Warnings() []string {
	if s.check() != nil {
		return nil
	}
	var warnings []string
	for _, row := range s.Rows {
		for _, w := range slices.Concat(orZero(row.Average).Warnings, orZero(row.Stability).Warnings) {
			warnings = append(warnings, fmt.Sprintf("%s = %.6g: %s", s.Parameter, row.Value, w))
		}
	}
	return warnings
}

// String lays the table out as text.
func (s *Sweep) String() string {
	if err := s.check(); err != nil {
		return err.Error()
	}
	var b strings.Builder
	table := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	if fmt.Fprint(table, s.Parameter); s.hasAverages() {
		fmt.Fprint(table, "\tchecks\tseconds\tcycle length")
	}
	fmt.Fprint(table, "\tstability\tdecay rate (1/s)")
	for _, row := range s.Rows {
		if fmt.Fprintf(table, "\n%.6g", row.Value); s.hasAverages() {
			fmt.Fprint(table, row.Average.cells())
		}
		fmt.Fprintf(table, "\t%s\t%s", row.verdict().Verdict(), row.verdict().rates())
	}
	table.Flush()
	return b.String()
}

// cells writes the columns of a table.
func (a *Average) cells() string {
	lower, upper := a.Seconds()
	seconds, cycle := fmt.Sprintf("%.4g", lower), "-"
	if !a.Exact() {
		seconds = fmt.Sprintf("%.4g to %.4g", lower, upper)
	}
	if a.Cycle != nil {
		cycle = fmt.Sprint(len(a.Cycle))
	}
	return fmt.Sprintf("\t%s\t%s\t%s", a.checks(), seconds, cycle)
}

// WriteCSV writes the table with both bounds of any average, in checks and in seconds, and then the
// verdict with the bounds on the decay rate. One of those that is not known is empty. A
// parameter that a spreadsheet would run as a formula gets an apostrophe in front.
func (s *Sweep) WriteCSV(w io.Writer) error {
	if err := s.check(); err != nil {
		return err
	}
	header := []string{spreadsheet.Text(s.Parameter)}
	if s.hasAverages() {
		header = append(header, "lower", "upper", "lower_seconds", "upper_seconds", "exact")
	}
	records := [][]string{append(header, "stability", "rate_lower", "rate_upper")}
	for _, row := range s.Rows {
		record := []string{fmt.Sprint(row.Value)}
		if a := row.Average; a != nil {
			lower, upper := a.Seconds()
			record = append(record, a.Lower.FloatString(9), a.Upper.FloatString(9), fmt.Sprint(lower), fmt.Sprint(upper), fmt.Sprint(a.Exact()))
		}
		slowest, fastest := row.verdict().bounds()
		records = append(records, append(record, string(row.verdict().Verdict()), cell(slowest), cell(fastest)))
	}
	return csv.NewWriter(w).WriteAll(records)
}

func cell(x float64) string {
	if math.IsInf(x, 0) {
		return ""
	}
	return fmt.Sprint(x)
}

const sweepKind = "sweep"

type savedSweep struct {
	saved.Header
	Parameter string     `json:"parameter"`
	Rows      []SweepRow `json:"rows"`
}

// MarshalJSON saves the table, with each row's loop.
func (s *Sweep) MarshalJSON() ([]byte, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	return json.Marshal(savedSweep{saved.NewHeader(sweepKind), s.Parameter, s.Rows})
}

// UnmarshalJSON loads a saved table.
func (s *Sweep) UnmarshalJSON(data []byte) error {
	var doc savedSweep
	if err := saved.Decode(data, sweepKind, &doc); err != nil {
		return err
	}
	loaded := Sweep{doc.Parameter, doc.Rows}
	if err := loaded.check(); err != nil {
		return err
	}
	*s = loaded
	return nil
}
