package hybrid

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/formula"
	"github.com/etcetera-go/etcetera/etc/internal/instant"
	"github.com/etcetera-go/etcetera/etc/internal/proof/expr"
	"github.com/etcetera-go/etcetera/etc/internal/proof/logic"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// maxSignals bounds each of a loop's vectors, and its triggers.
const maxSignals = 64

// A span is some neighbours among the variables of a loop.
type span struct{ from, to int }

func (s span) len() int                 { return s.to - s.from }
func (s span) of(z []float64) []float64 { return z[s.from:s.to] }

// A System is a compiled [Description]. It never changes.
type System struct {
	Description
	// The variables. held is the measured state at the last sample, sent the input of that sample,
	// and acting the input that reaches the plant. tau has the time since each trigger's last
	// sample, and then since any.
	x, xc, eta, cost, held, heldOutput, heldReference, sent, acting, d, noise, tau, time span
	variables                                                                            int
	// moving lists the variables that field gives the derivatives of, and jump the next values.
	moving, jumping []int
	field, jump     *expr.Program
	// sense gives the output, the measured state and the reference, and control the input.
	sense, control *expr.Program
	// conditions gives each inequality of all triggers, as a value that fires above 0.
	conditions *expr.Program
	triggers   []trigger
	// ticks are the checks, or else the times at which noise changes. beat is the heartbeat in checks.
	ticks instant.Grid
	beat  int
}

// A trigger sends some of the outputs when its conditions hold.
type trigger struct {
	sends []int
	when  logic.Tree[int] // indexes the conditions
}

// noiseTicks is how often noise changes within the heartbeat of a loop that has no checks.
const noiseTicks = 100

// Inputs returns the number of inputs.
func (s *System) Inputs() int { return s.sent.len() }

// Triggers returns the number of triggers.
func (s *System) Triggers() int { return len(s.triggers) }

// Dim returns the length of the whole state: the plant's, the controller's and, with a delay, the
// input that acts.
func (s *System) Dim() int { return len(s.whole()) }

func (s *System) whole() []int {
	if s.Delay == 0 {
		return indexes(s.x, s.xc)
	}
	return indexes(s.x, s.xc, s.acting)
}

func indexes(spans ...span) (list []int) {
	for _, s := range spans {
		for i := s.from; i < s.to; i++ {
			list = append(list, i)
		}
	}
	return list
}

// A column is a vector of expressions.
type column []*expr.Node

// A compiler keeps its first mistake, after which its columns may have any length.
type compiler struct {
	*System
	g   *expr.Graph
	err error
	// The output, the measured state and the reference at the present time.
	y, measured, r column
}

// Compile checks the sizes and the texts of a description.
func Compile(d Description) (*System, error) {
	c := &compiler{System: &System{Description: d}, g: expr.NewGraph()}
	c.time, c.x = c.allot(1), c.allot(d.States)
	c.ticks = instant.NewGrid(cmp.Or(d.Period, d.Heartbeat/noiseTicks, 1))
	if c.beat = int(math.Round(d.Heartbeat / c.ticks.Time(1))); d.Discrete {
		c.Delay = c.ticks.Time(int(math.Round(d.Delay / d.Period)))
	}
	c.compileSensors()
	u := c.compileController()
	conditions, rates := c.compileTriggers()
	field, jump := c.compilePlant(rates)
	if c.err != nil {
		return nil, c.err
	}
	program := func(outputs ...column) *expr.Program {
		return expr.Compile(c.variables, 0, c.variables, slices.Concat(outputs...)...)
	}
	c.field, c.jump, c.conditions = program(field), program(jump), program(conditions)
	c.sense, c.control = program(c.y, c.measured, c.r), program(u)
	return c.System, nil
}

func (c *compiler) fail(field, format string, args ...any) {
	c.err = cmp.Or(c.err, badinput.Fieldf(field, format, args...))
}

func (c *compiler) allot(count int) span {
	c.variables += count
	return span{c.variables - count, c.variables}
}

func (c *compiler) column(s span) (v column) {
	for _, i := range indexes(s) {
		v = append(v, c.g.Var(i))
	}
	return v
}

// join applies an operation to two columns, of which the second may be missing.
func (c *compiler) join(a, b column, op func(a, b *expr.Node) *expr.Node) column {
	joined := slices.Clone(a)
	for i := range min(len(a), len(b)) {
		joined[i] = op(a[i], b[i])
	}
	return joined
}

// times returns m·v, or nil without an m. Its rows must be so many, unless that is 0.
func (c *compiler) times(field, name string, m *mat.Dense, rows int, v column) (product column) {
	if m == nil {
		return nil
	}
	r, cols := m.Dims()
	if rows = cmp.Or(rows, r); r != rows || cols != len(v) {
		c.fail(field, "%s is %d × %d, but must be %d × %d", name, r, cols, rows, len(v))
		return nil
	}
	for i := range rows {
		sum := c.g.Int(0)
		for j, factor := range m.RawRowView(i) {
			if factor != 0 {
				sum = c.g.Add(sum, c.g.Mul(c.g.Decimal(factor), v[j]))
			}
		}
		product = append(product, sum)
	}
	return product
}

// signals names the columns that a text may use.
type signals map[string]column

func (c *compiler) scope(known signals) *formula.Scope {
	scope := formula.NewSignalScope(c.g, c.Parameters)
	for name, m := range c.Offers {
		scope.Offer(name, m)
	}
	scope.Declare("w1", c.g.Int(1))
	scope.Declare("t", c.g.Var(c.time.from))
	for name, v := range known {
		scope.DeclareColumn(name, len(v), func(i int) *expr.Node { return v[i] })
	}
	for i := 0; i < len(c.Names) && i < len(known["x"]); i++ {
		scope.Declare(c.Names[i], known["x"][i])
	}
	return scope
}

// read parses one text by a rule of its scope.
func (c *compiler) read(field, text string, known signals, rule func(*formula.Scope, string) (formula.Equation, error)) formula.Equation {
	if c.err != nil {
		return formula.Equation{}
	}
	e, err := rule(c.scope(known), text)
	if mistake, ok := errors.AsType[*formula.Error](err); ok && mistake.Symbol != "" && !strings.Contains(mistake.Reason, "unknown function") {
		names := []string{"t"}
		for name, v := range known {
			if len(v) > 1 {
				names = append(names, fmt.Sprintf("%s1 to %[1]s%d", name, len(v)))
			} else if len(v) == 1 {
				names = append(names, name)
			}
		}
		mistake.Reason += "; the signals here are " + strings.Join(slices.Sorted(slices.Values(names)), ", ")
	}
	if err != nil {
		c.fail(field, "in the %s, %w", field, err)
	}
	return e
}

// list parses texts that each stand for a row or a column.
func (c *compiler) list(field string, texts []string, known signals) (v column) {
	for _, text := range texts {
		e := c.read(field, text, known, (*formula.Scope).Equation)
		if v = append(v, e.Entries...); e.Rows > 1 && e.Cols > 1 {
			c.fail(field, "in the %s, %.80q is %d × %d, but must be a row or a column", field, text, e.Rows, e.Cols)
		} else if len(v) > maxSignals {
			c.fail(field, "in the %s, there are more than %d expressions", field, maxSignals)
		}
	}
	return v
}

// linearIn parses the texts of a map of the column v. Texts with no signal are a matrix that
// multiplies v, if they can be one.
func (c *compiler) linearIn(field string, texts []string, known signals, v column) (result column, isMatrix bool) {
	text := strings.Join(texts, ", ")
	if c.err != nil || c.scope(known).HasSignals(text) {
		return c.list(field, texts, known), false
	}
	e := c.read(field, text, known, (*formula.Scope).Gain)
	if e.Cols != len(v) || len(e.Entries) > maxSignals*len(v) {
		c.fail(field, "the %s is a matrix of %d × %d, but needs %s and at most %d rows", field, e.Rows, e.Cols, wording.Count(len(v), "column"), maxSignals)
		return nil, true
	}
	for row := range slices.Chunk(e.Entries, max(e.Cols, 1)) {
		result = append(result, c.dot(row, v))
	}
	return result, true
}

func (c *compiler) dot(a, b column) *expr.Node {
	sum := c.g.Int(0)
	for _, term := range c.join(a, b, c.g.Mul) {
		sum = c.g.Add(sum, term)
	}
	return sum
}

// output returns what is measured of a state, without noise.
func (c *compiler) output(x column) column {
	switch {
	case c.C != nil:
		return c.times("output", "the output matrix C", c.C, 0, x)
	case c.Output != nil:
		y, _ := c.linearIn("output", c.Output, signals{"x": x}, x)
		return y
	}
	return x
}

func (s *System) measuresState() bool { return s.C == nil && s.Output == nil }

func (c *compiler) compileSensors() {
	c.measured = c.column(c.x)
	c.y, c.r = c.output(c.measured), c.list("reference signal", c.Reference, nil)
	if len(c.Noise) > 0 && len(c.Noise) != len(c.y) {
		c.fail("noise", "the box of noise has %s, but needs %d: one for each measurement", wording.Count(len(c.Noise), "interval"), len(c.y))
	}
	c.noise, c.held, c.heldReference = c.allot(len(c.Noise)), c.allot(c.States), c.allot(len(c.r))
	if c.y = c.join(c.y, c.column(c.noise), c.g.Add); c.measuresState() {
		c.measured, c.heldOutput = c.y, c.held
	} else {
		c.heldOutput = c.allot(len(c.y))
	}
}

// deviation returns a signal less the held reference.
func (c *compiler) deviation(v column, noun string) column {
	if len(c.r) > 0 && len(c.r) != len(v) {
		c.fail("reference signal", "the reference has %s, but needs %d: one for each %s", wording.Count(len(c.r), "expression"), len(v), noun)
	}
	return c.join(v, c.column(c.heldReference), c.g.Sub)
}

// compileController returns the input that a sample sends, once its measurements are held.
func (c *compiler) compileController() (u column) {
	if c.Observer != nil {
		c.xc = c.allot(c.States)
	} else if c.Ac != nil {
		c.xc = c.allot(c.Ac.RawMatrix().Rows)
	}
	xc, yh := c.column(c.xc), c.column(c.heldOutput)
	seen, noun, known := yh, "measurement", signals{"y": yh, "yh": yh, "xc": xc, "r": c.column(c.heldReference)}
	if c.Observer != nil {
		seen, noun, known["x"] = xc, "state", xc
	} else if c.measuresState() {
		known["x"], known["xh"] = yh, yh
	}
	if c.K != nil {
		u = c.times("controller", "the controller's Dc", c.K, 0, c.deviation(seen, noun))
		u = c.join(u, c.times("controller", "the controller's Cc", c.Cc, len(u), xc), c.g.Add)
	} else if gain := false; c.isConstant(known) {
		u = c.list("controller", c.Controller, known)
	} else {
		if u, gain = c.linearIn("controller", c.Controller, known, seen); gain {
			u, _ = c.linearIn("controller", c.Controller, known, c.deviation(seen, noun))
		}
	}
	c.sent, c.acting = c.allot(len(u)), c.allot(len(u))
	return u
}

// isConstant reports whether the controller's texts, if they have no signals, are inputs and no
// gain. As in a loop that proofs take, they are if they are a list, a column or a bare number.
func (c *compiler) isConstant(known signals) bool {
	if len(c.Controller) != 1 {
		return true
	}
	e, err := c.scope(known).Gain(c.Controller[0])
	return err == nil && e.Cols == 1 && c.measuresState() && (c.States > 1 || !strings.Contains(c.Controller[0], "[") && !e.Rounded)
}

// compileTriggers returns all their inequalities, and the derivatives of their states.
func (c *compiler) compileTriggers() (conditions, rates column) {
	texts := []string{cmp.Or(c.Trigger, "-1")}
	if Split(c.Trigger) {
		texts = Clauses(c.Trigger)
	}
	if len(texts) > maxSignals || len(c.Eta) > maxSignals {
		c.fail("trigger", "a loop has at most %d triggers, and states of theirs", maxSignals)
		return nil, nil
	}
	c.eta, c.tau = c.allot(len(c.Eta)), c.allot(len(texts)+1)
	held, tau := c.column(c.held), c.column(c.tau)
	known := signals{"x": c.measured, "xh": held, "e": c.join(held, c.measured, c.g.Sub), "y": c.y, "yh": c.column(c.heldOutput),
		"u": c.column(c.sent), "xc": c.column(c.xc), "eta": c.column(c.eta), "r": c.r, "rh": c.column(c.heldReference)}
	for i, text := range texts {
		t := trigger{sends: indexes(span{0, len(c.y)})}
		if known["tau"] = tau[i : i+1]; Split(c.Trigger) {
			t.sends, text = c.sendings(text, known)
		}
		e := c.read("trigger", text, known, func(scope *formula.Scope, text string) (formula.Equation, error) {
			if c.Quadratic {
				scope.NeverNegative = func(*expr.Node) bool { return true }
			}
			return scope.Condition(text)
		})
		if len(e.Entries) > 1 {
			c.fail("trigger", "the trigger has %d entries, but must be one inequality, such as norm(e) > 0.01", len(e.Entries))
		}
		t.when = logic.Map(e.Parts, func(n *expr.Node) int { conditions = append(conditions, n); return len(conditions) - 1 })
		c.triggers = append(c.triggers, t)
	}
	for i := range c.y {
		if !slices.ContainsFunc(c.triggers, func(t trigger) bool { return slices.Contains(t.sends, i) }) {
			c.fail("trigger", "no trigger sends %s%d; add one such as \"%[1]s%[2]d when abs(y%[2]d - yh%[2]d) > 0.1\"", c.measurement(), i+1)
		}
	}
	for i := range c.Eta {
		if known["tau"] = tau[len(texts):]; len(c.Eta) == len(texts) {
			known["tau"] = tau[i : i+1]
		}
		if rates = append(rates, c.list("trigger dynamics", c.Eta[i:i+1], known)...); len(rates) != i+1 {
			c.fail("trigger dynamics", "the derivative %.80q must be one number; put commas between those of eta1, eta2, …", c.Eta[i])
		}
	}
	return conditions, rates
}

func (c *compiler) measurement() string {
	if c.measuresState() {
		return "x"
	}
	return "y"
}

// sendings cuts "[x1 x2] when condition" into the measurements that it names, and the condition.
func (c *compiler) sendings(text string, known signals) (sends []int, condition string) {
	parts := whenWord().Split(text, 2)
	if len(parts) < 2 {
		c.fail("trigger", "%.80q does not say what it sends and when; write each trigger as in \"[%s1 %[2]s2] when …\"", text, c.measurement())
		return nil, text
	}
	for _, n := range c.read("trigger", parts[0], known, (*formula.Scope).Gain).Entries {
		if sends = append(sends, slices.Index(c.y, n)); slices.Contains(sends, -1) {
			c.fail("trigger", "a trigger sends some of %s1 to %[1]s%d, but %.80q is something else", c.measurement(), len(c.y), parts[0])
		}
	}
	return sends, parts[1]
}

// plant returns the derivative or the next value of a state.
func (c *compiler) plant(x, d column) column {
	u, held := c.column(c.acting), c.column(c.held)
	f := c.join(c.times("A", "A", c.A, c.States, x), c.times("B", "B", c.B, c.States, u), c.g.Add)
	if c.A == nil {
		f = c.list("dynamics", c.Dynamics, signals{"x": x, "u": u, "d": d, "r": c.r, "xh": held, "e": c.join(held, x, c.g.Sub)})
	}
	if len(f) != c.States {
		c.fail("states", "the box of states has %s, but the dynamics have %s", wording.Count(c.States, "interval"), wording.Count(len(f), "expression"))
	}
	return c.join(f, c.times("disturbance input", "the disturbance input E", c.E, c.States, d), c.g.Add)
}

// compilePlant returns the derivatives of all that moves, and the next values of all that jumps.
func (c *compiler) compilePlant(etaRates column) (field, jump column) {
	c.d, c.cost = c.allot(len(c.Disturbances)), c.allot(1)
	x, xc, yh, u := c.column(c.x), c.column(c.xc), c.column(c.heldOutput), c.column(c.acting)
	f, own := c.plant(x, c.column(c.d)), indexes(c.x)
	for i := 0; i < len(u) && c.A == nil && c.err == nil; i++ {
		if !expr.Uses(c.acting.from+i, f...) {
			c.fail("controller", "the controller gives %s, but the dynamics do not use u%d", wording.Count(len(u), "input"), i+1)
		}
	}
	for i := 0; i < c.d.len() && c.A == nil && c.err == nil; i++ {
		if !expr.Uses(c.d.from+i, f...) {
			c.fail("disturbances", "the box of disturbances has %s, but the dynamics do not use d%d", wording.Count(c.d.len(), "interval"), i+1)
		}
	}
	if c.Observer != nil {
		correction := c.times("observer", "the observer's gain L", c.Observer, c.States, c.join(yh, c.output(xc), c.g.Sub))
		f, own = append(f, c.join(c.plant(xc, slices.Repeat(column{c.g.Int(0)}, c.d.len())), correction, c.g.Add)...), indexes(c.x, c.xc)
	}
	if c.Discrete {
		c.jumping, jump = own, f
	} else {
		c.moving, field = own, f
	}
	if c.Ac != nil {
		next := c.join(c.times("controller", "the controller's Ac", c.Ac, len(xc), xc),
			c.times("controller", "the controller's Bc", c.Bc, len(xc), c.deviation(yh, "measurement")), c.g.Add)
		c.jumping, jump = append(c.jumping, indexes(c.xc)...), append(jump, next...)
	}
	weigh := func(symbol string, w *mat.Dense, v column) *expr.Node {
		if w == nil {
			return c.dot(v, v)
		}
		return c.dot(c.times("cost "+symbol, "the cost's "+symbol, w, len(v), v), v)
	}
	c.moving = append(c.moving, indexes(c.eta, c.cost)...)
	return slices.Concat(field, etaRates, column{c.g.Add(weigh("Q", c.StateCost, x), weigh("R", c.InputCost, u))}), jump
}
