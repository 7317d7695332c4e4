package expr

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
)

// C returns statements of C99, in doubles and with <math.h>, and the expression that is each output
// after them. input gives the expression of each input. It reports false for a program with
// slopes or quotients, which only derived expressions have. No proof rests on it.
func (p *Program) C(input func(i int) string) (statements, outputs []string, ok bool) {
	functions := map[interval.Function]string{interval.Sin: "sin(%s)", interval.Cos: "cos(%s)", interval.Tan: "tan(%s)", interval.Exp: "exp(%s)",
		interval.Log: "log(%s)", interval.Tanh: "tanh(%s)", interval.Atan: "atan(%s)", interval.Inv: "1 / %s"}
	forms := map[op]string{opAdd: "%[1]s + %[2]s", opSub: "%[1]s - %[2]s", opMul: "%[1]s * %[2]s", opNeg: "-%[1]s", opSquare: "%[1]s * %[1]s",
		opAbs: "fabs(%[1]s)", opSign: "(%[1]s > 0) - (%[1]s < 0)"}
	register := func(i int) string {
		if i < p.inputs {
			return input(i)
		}
		return "t" + strconv.Itoa(i-p.inputs)
	}
	for k, in := range p.code {
		value := strings.NewReplacer("+Inf", "HUGE_VAL", "Inf", "HUGE_VAL").Replace(strconv.FormatFloat(in.value, 'g', -1, 64))
		switch {
		case in.op == opConst:
		case in.op == opApply && functions[in.fn] != "":
			value = fmt.Sprintf(functions[in.fn], register(in.a))
		case in.op == opApply:
			value = fmt.Sprintf("pow(%s, %s)", register(in.a), value)
		case forms[in.op] != "":
			value = fmt.Sprintf(forms[in.op], register(in.a), register(in.b))
		default:
			return nil, nil, false
		}
		statements = append(statements, fmt.Sprintf("const double %s = %s;", register(p.inputs+k), value))
	}
	for _, i := range p.outputs {
		outputs = append(outputs, register(i))
	}
	return statements, outputs, true
}
