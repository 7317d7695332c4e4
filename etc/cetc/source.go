package cetc

import (
	"fmt"
	"io"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/formula"
	"github.com/etcetera-go/etcetera/etc/internal/proof/expr"
	"github.com/etcetera-go/etcetera/etc/internal/proof/flow"
)

// WriteC writes the loop's equations as three static functions of C99, which need <math.h>:
//
//	void PREFIX_control(const double *held, double *u)
//	void PREFIX_dynamics(const double *x, const double *held, const double *d, double *dx)
//	double PREFIX_trigger(const double *x, const double *held)
//
// The dynamics have the controller's input built in, and the trigger fires at 0 or more.
func (l *Loop) WriteC(w io.Writer, prefix string) error {
	if !l.valid() {
		return l.refusal()
	} else if w == nil || !formula.IsName(prefix) {
		return badinput.Errorf("WriteC needs a writer, and a prefix that is a name, not %q", prefix)
	}
	layout, names := flow.Layout{States: l.Dim(), Disturbances: len(l.system.Disturbances)}, map[int]string{}
	for i := range l.Dim() {
		names[layout.Held(i)], names[layout.Moved(i)] = fmt.Sprintf("held[%d]", i), fmt.Sprintf("(x[%d] - held[%[1]d])", i)
	}
	for i := range layout.Disturbances {
		names[layout.Disturbance(i)] = fmt.Sprintf("d[%d]", i)
	}
	var code strings.Builder
	for _, f := range []struct {
		heading, unused, result string
		program                 *expr.Program
	}{
		{"void %s_control(const double *held, double *u)", "(void)held, (void)u;", "u[%d] = %s;", l.control},
		{"void %s_dynamics(const double *x, const double *held, const double *d, double *dx)", "(void)x, (void)held, (void)d;", "dx[%d] = %s;", l.field},
		{"double %s_trigger(const double *x, const double *held)", "(void)x, (void)held;", "return %[2]s;", l.trigger},
	} {
		statements, outputs, ok := f.program.C(func(i int) string { return names[i] })
		if !ok {
			return badinput.Errorf("its equations use a function that C does not have")
		}
		for i, output := range outputs {
			statements = append(statements, fmt.Sprintf(f.result, i, output))
		}
		fmt.Fprintf(&code, "static "+f.heading+"\n{\n    %s\n}\n\n", prefix, strings.Join(append([]string{f.unused}, statements...), "\n    "))
	}
	_, err := io.WriteString(w, strings.TrimSuffix(code.String(), "\n"))
	return err
}
