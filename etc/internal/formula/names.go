package formula

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// unknown explains a name that has no meaning.
func (p *parser) unknown(t token) {
	name := usualName(t.text)
	reason := fmt.Sprintf("unknown symbol %q", Excerpt(name))
	known := slices.Concat(slices.Collect(maps.Keys(p.places)), slices.Collect(maps.Keys(p.signals)), slices.Collect(maps.Keys(p.offers)))
	switch {
	case p.places[name] != nil && p.places[name][0] == p.visible:
		p.fail(t.at, "%s is defined by itself; give the new value another name", Excerpt(name))
	case p.places[name] != nil:
		p.fail(t.at, "%s is defined only further down; move its definition up", Excerpt(name))
	case p.opens("(") && !IsSignal(name):
		reason, known = fmt.Sprintf("unknown function %q", Excerpt(name)), strings.Fields(functionList)
		if suggestion(name, known) == "" {
			reason += "; there are " + strings.Join(known, ", ")
		}
	case (name == "i" || name == "j") && p.graph == nil:
		reason += "; write 1i for the imaginary unit"
	case name == "I":
		reason += "; write eye(n) for an identity"
	case p.graph == nil && IsSignal(name):
		reason += ": a signal of the loop cannot stand in a number or a matrix"
		known = nil
	}
	panic(failure{&Error{Text: p.text, At: t.at, Reason: reason + suggestion(name, known), Symbol: name}})
}

// suggestion names the first of the known names that is one slip away.
func suggestion(name string, known []string) string {
	const longest = 64 // keeps the comparison quick
	for _, right := range slices.Sorted(slices.Values(known)) {
		if strings.EqualFold(name, right) || len(name) > 2 && max(len(name), len(right)) <= longest && levenshtein.ComputeDistance(name, right) == 1 {
			return fmt.Sprintf(" (did you mean %q?)", Excerpt(right))
		}
	}
	return ""
}

// IsSignal reports whether a name is that of the state, the held state, the error or
// the input, or of a part of one.
func IsSignal(name string) bool {
	column := strings.TrimRight(name, digits)
	return slices.Contains([]string{"x", "xh", "e", "u"}, column) && !strings.HasPrefix(name[len(column):], "0")
}

// SplitNames returns the names that commas part in a list, or nil if it is empty.
func SplitNames(list string) (names []string) {
	if list == "" {
		return nil
	}
	for name := range strings.SplitSeq(list, ",") {
		names = append(names, strings.TrimSpace(name))
	}
	return names
}

// CheckStateNames refuses names that n states cannot have. taken tells those of parameters.
func CheckStateNames(names []string, n int, taken func(name string) bool) error {
	if len(names) != 0 && len(names) != n {
		return fmt.Errorf("the list has %s, but the loop has %s; name each state once", wording.Count(len(names), "name"), wording.Count(n, "state"))
	}
	for i, name := range names {
		column := strings.TrimRight(name, digits)
		switch {
		case !IsName(name) || Reserved(name) || len(name) > maxNameLength:
			return fmt.Errorf("%q cannot name a state; use a letter, then up to %d letters, digits and _, but no function", Excerpt(name), maxNameLength-1)
		case slices.Index(names, name) < i:
			return fmt.Errorf("two states are named %s", name)
		case taken(name):
			return fmt.Errorf("%s names both a state and a parameter; rename one", name)
		case name != "x"+strconv.Itoa(i+1) && (IsSignal(usualName(name)) || column == "d" || name == "w1") && (name != "x" || n > 1):
			return fmt.Errorf("%q cannot name state %d, since it already names a signal of the loop; choose another, such as %s_", name, i+1, name)
		}
	}
	return nil
}

// maxNameLength keeps a state's name fit for an axis.
const maxNameLength = 40
