package expr

import (
	"math"

	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
	"github.com/etcetera-go/etcetera/etc/internal/proof/taylor"
)

// A Program evaluates several expressions at once, each shared part once. It is
// immutable; a [Machine] runs it.
type Program struct {
	inputs  int
	code    []instruction // the k-th fills register inputs + k
	fixed   int           // instructions before this one use no moving input
	outputs []int
}

type instruction struct {
	op     op
	fn     interval.Function
	a, b   int
	k      int
	value  float64           // a constant or an exponent
	bounds interval.Interval // the same, enclosed
}

// Compile returns the program for the outputs, over the given number of inputs.
// Those in [from, to) are the moving ones; see [Machine.Rerun].
func Compile(inputs, from, to int, outputs ...*Node) *Program {
	p := &Program{inputs: inputs}
	register, moves := map[*Node]int{}, map[*Node]bool{}
	var fixed, moving []*Node
	walk(outputs, func(n *Node) {
		switch {
		case n.op == opVar:
			register[n], moves[n] = n.index, from <= n.index && n.index < to
		case moves[n.a] || moves[n.b]:
			moving, moves[n] = append(moving, n), true
		default:
			fixed = append(fixed, n)
		}
	})
	p.fixed = len(fixed)
	for _, n := range append(fixed, moving...) {
		in := instruction{op: n.op, fn: n.fn, a: register[n.a], b: register[n.b], k: n.index}
		switch {
		case n.op == opPi:
			in.op, in.value, in.bounds = opConst, math.Pi, interval.Pi()
		case n.op == opConst:
			in.setConstant(n)
		case n.q != nil:
			in.setConstant(n.q)
		}
		register[n] = inputs + len(p.code)
		p.code = append(p.code, in)
	}
	for _, n := range outputs {
		p.outputs = append(p.outputs, register[n])
	}
	return p
}

func (in *instruction) setConstant(n *Node) {
	in.value, _ = n.value.Float64()
	in.bounds = interval.FromRat(n.value)
}

// Len returns the number of instructions.
func (p *Program) Len() int { return len(p.code) }

// Cost estimates the work of a run on Taylor models, in products.
func (p *Program) Cost() (products int) {
	for _, in := range p.code {
		switch in.op {
		case opMul, opSquare:
			products++
		case opApply, opQuotient:
			products += 5
		}
	}
	return products
}

// Number is a kind of value that a program runs on.
type Number interface {
	float64 | interval.Interval | taylor.Model
}

// A Machine holds the registers of one run of a program at a time.
type Machine[T Number] struct {
	// In holds the inputs. Runs leave them unchanged.
	In        []T
	program   *Program
	registers []T
	execute   func(code []instruction, registers []T, first int)
}

func newMachine[T Number](p *Program, registers []T, execute func([]instruction, []T, int)) *Machine[T] {
	return &Machine[T]{registers[:p.inputs], p, registers, execute}
}

// Floats returns a machine that rounds to nearest. Undefined results are NaN or infinite.
func (p *Program) Floats() *Machine[float64] {
	return newMachine(p, make([]float64, p.inputs+len(p.code)), executeFloats)
}

// Intervals returns a machine whose outputs enclose the exact ones.
func (p *Program) Intervals() *Machine[interval.Interval] {
	return newMachine(p, make([]interval.Interval, p.inputs+len(p.code)), executeIntervals)
}

// Models returns a machine whose outputs enclose the exact ones.
func (p *Program) Models(space *taylor.Space) *Machine[taylor.Model] {
	return newMachine(p, space.Models(p.inputs+len(p.code)+spareModels), executeModels)
}

// Run computes the outputs.
func (m *Machine[T]) Run() { m.execute(m.program.code, m.registers, m.program.inputs) }

// Hold computes what does not depend on the moving inputs.
func (m *Machine[T]) Hold() {
	m.execute(m.program.code[:m.program.fixed], m.registers, m.program.inputs)
}

// Rerun computes the outputs, if only moving inputs have changed since the last
// [Machine.Run] or [Machine.Hold].
func (m *Machine[T]) Rerun() {
	m.execute(m.program.code[m.program.fixed:], m.registers, m.program.inputs+m.program.fixed)
}

// Out returns the i-th output, to be read before the next run.
func (m *Machine[T]) Out(i int) *T { return &m.registers[m.program.outputs[i]] }
