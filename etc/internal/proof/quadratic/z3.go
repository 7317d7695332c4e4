package quadratic

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
)

// Z3 runs the z3 program.
type Z3 struct {
	path  string
	limit time.Duration
	run   func(*exec.Cmd) error
}

// FindZ3 finds z3 on PATH. Each question gets the given time, and is asked by
// run, which does what [exec.Cmd.Run] does.
func FindZ3(limit time.Duration, run func(*exec.Cmd) error) (*Z3, error) {
	path, err := exec.LookPath("z3")
	if err != nil {
		return nil, fmt.Errorf("solver=z3 needs the z3 program on PATH (on Debian: apt-get install z3); solver=auto needs none: %w", err)
	}
	return &Z3{path, limit, run}, nil
}

// Decide asks whether the forms, of which there is at least one, have a common
// solution. Z3 gets each form loosened by its error, in exact rationals, so
// "unsat" is a proof. A solution counts only if it leads to a witness. Running
// out of time is no error, and leaves the question undecided.
func (z *Z3) Decide(ctx context.Context, forms []*Form) (Answer, error) {
	ctx, cancel := context.WithTimeout(ctx, z.limit)
	defer cancel()
	// -T also ends z3 if this process dies first.
	cmd := exec.CommandContext(ctx, z.path, "-in", "-smt2", fmt.Sprintf("-T:%d", int(z.limit.Seconds())+2))
	var out strings.Builder
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(smtQuestion(forms)), &out, &out
	cmd.WaitDelay = time.Second
	// After "unsat" the request for values fails, so the exit status says little.
	err := z.run(cmd)
	verdict, values, _ := strings.Cut(out.String(), "\n")
	switch strings.TrimSpace(verdict) {
	case "unsat":
		return Answer{Empty: true}, nil
	case "sat":
		n := forms[0].n
		return Answer{Witness: NewSolver(n).Polish(forms, smtState(values, n))}, nil
	case "unknown", "timeout":
		return Answer{}, nil
	}
	if ctx.Err() != nil {
		return Answer{}, nil
	}
	return Answer{}, fmt.Errorf("%s gave no verdict (%v): %.200q", z.path, err, &out)
}

// smtQuestion writes the forms in SMT-LIB 2. Adding twice the slack and a little
// more makes each inequality strict at any nonzero solution, and false at zero.
// The first variable is 1 or 0, since only the direction matters.
func smtQuestion(forms []*Form) string {
	var b strings.Builder
	n := forms[0].n
	b.WriteString("(set-option :pp.decimal true)(set-option :pp.decimal_precision 30)(set-logic QF_NRA)\n")
	for i := range n {
		fmt.Fprintf(&b, "(declare-const x%d Real)\n", i)
	}
	b.WriteString("(assert (or (= x0 1.0) (= x0 0.0)))\n")
	for _, f := range forms {
		b.WriteString("(assert ")
		f.writeSMT(&b)
		b.WriteString(")\n")
	}
	b.WriteString("(check-sat)\n")
	for i := range n {
		fmt.Fprintf(&b, "(get-value (x%d))\n", i)
	}
	return b.String()
}

func (f *Form) writeSMT(b *strings.Builder) {
	if f.parts != nil {
		b.WriteString(map[bool]string{false: "(or ", true: "(and "}[f.all])
		for _, part := range f.parts {
			part.writeSMT(b)
		}
		b.WriteString(")")
		return
	}
	b.WriteString("(> (+ 0.0")
	for i := range f.n {
		fmt.Fprintf(b, " (* %s x%d x%d)", smtNumber(2*f.slack[i]+ball.Epsilon), i, i)
		for j := range f.n {
			fmt.Fprintf(b, " (* %s x%d x%d)", smtNumber(f.mid[i*f.n+j]), i, j)
		}
	}
	b.WriteString(") 0.0)")
}

func smtNumber(x float64) string {
	r := new(big.Rat).SetFloat64(math.Abs(x))
	text := fmt.Sprintf("(/ %s.0 %s.0)", r.Num(), r.Denom())
	if x < 0 {
		return "(- " + text + ")"
	}
	return text
}

var smtValue = regexp.MustCompile(`\(x\d+\s+(\(-\s+)?([0-9.]+)`)

// smtState reads values such as ((x1 (- 0.25?))). It need not be right: the
// state only starts a search.
func smtState(text string, n int) []float64 {
	x := make([]float64, n)
	for i, match := range smtValue.FindAllStringSubmatch(text, n) {
		x[i], _ = strconv.ParseFloat(match[2], 64)
		if match[1] != "" {
			x[i] = -x[i]
		}
	}
	return x
}
