package inputfile

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
)

// statesIn writes out a table of the states angle and speed, whose start arrives byte by byte.
func statesIn(text string) string {
	var out strings.Builder
	start := min(len(text), 200)
	in := io.MultiReader(iotest.OneByteReader(strings.NewReader(text[:start])), strings.NewReader(text[start:]))
	for state, err := range States(in, 2, []string{"angle", "speed"}) {
		if err != nil {
			fmt.Fprintf(&out, "line %d: %v", state.Line, err)
		} else {
			fmt.Fprint(&out, state.Numbers)
		}
	}
	return out.String()
}

func TestTables(t *testing.T) {
	for _, text := range []string{
		"1 -2\n0.5 4", "1,-2\r0.5,4\r", "\ufeff1\t-2\r\n\r\n0.5\t4\r\n", "# x, y\n#1,2\n####\n#TODO: more!\n### 2 more\n1;-2 # N/A\n% #N/A\n.5;4",
		"x1,x2\n\"1\",\"-2\"\n0.5,4", "\"1\" \"-2\"\n\"0.5\" \"4\"", "x2,x1\n-2,1\n4,0.5", "x[1] x[0]\n-2 1\n4 0.5", ",x_1,x_2\n0,1,-2\n1,0.5,4",
		"Speed (rad/s);Angle (rad)\n-2;1\n4;0.5", "position,velocity,\n1,-2,\n0.5,4,", "sep=;\n\"a\";\"b\"\n1;-2\n0.5;4",
		"loop,time,sample,collided,angle,speed,held_angle\n\"a, b\",0,,,1,-2,1\nc,1,natural,0,0.5,4,9", "\tx1\tx2\n7\t1\t-2\n8\t0.5\t4",
		"2/2 -2\n0.5 4\n,\n\"\",\"\"\n", "np.float64(1) -2\n(0.5, 4)", "x1 x2\n1 -2 # first\n0.5   4", "x1, x2\n1, -2 % first\n0.5, 4", "x1,x2\n1 -2\n0.5 4",
	} {
		if got := statesIn(text); got != "[1 -2][0.5 4]" {
			t.Errorf("%q gives %s", text, got)
		}
	}
}

// No row is passed over, since every later answer would belong to another state.
func TestMistakesInTables(t *testing.T) {
	for text, want := range map[string]string{
		"#DIV/0!,-1\n1,2":        `line 1: "#DIV/0!" is a spreadsheet's error`,
		"1,2\r#N/A\t3":           `[1 2]line 2: "#N/A"`,
		"1,2\r\n  #WERT!;3":      `[1 2]line 2: "#WERT!"`,
		"#NAME? 3":               `"#NAME?"`,
		"#¡VALOR!":               `"#¡VALOR!"`,
		"#ДЕЛ/0!;1":              `"#ДЕЛ/0!"`,
		`"#REF!","1"`:            `"#REF!"`,
		"1,#NUM!":                `"#NUM!"`,
		"#N/A,#N/A":              `"#N/A"`,
		"#####,1":                `"#####"`,
		"NaN,NaN\n1,2":           "line 1: column 1: \"NaN\" is not finite",
		"NA,NA\n1,2":             "line 1:",
		"Err:502,Err:502\n1,2":   "line 1:",
		"x1,x2\n1,2\nx1,x2":      "[1 2]line 3: cell 1",
		"x1,x2\n,2":              "line 2: the number in cell 1 is missing",
		"\"\",\"\"\n1,2":         "is missing",
		"1,2\n,\n3,4":            "[1 2]line 3: an earlier row has only empty cells",
		"x1,x2\n1.5,(1)":         `"(1)" is not a plain number`,
		"(2),(1)":                `"(2)" is not a plain number`,
		"2024-1-5,1":             `"2024-1-5" is not a plain number`,
		"1,,2":                   "a number is missing",
		"x1,x2\n1":               "the line has 1 cell, but the header has 2",
		"x1,x2\n1,5,2,5":         "the line has 4 cells",
		"x1\tx2\n1,5\t2,5":       "decimal comma",
		"x1;x2\n1,5;2,5":         "decimal comma",
		`"1,5","2,5"`:            "decimal comma",
		"t,a,b\n0,1,2":           "the header has 3 columns, but the loop has 2 states; name their columns angle, speed",
		"speed,other\n1,2":       "has state 2, speed, in column 1",
		"time,x1\n1,2":           "has state 1, x1, in column 2",
		"\"1,2":                  "quoted-field",
		strings.Repeat("1", 1e5): "a line of over",
	} {
		if got := statesIn(text); !strings.Contains(got, want) {
			t.Errorf("%.40q gives %s, want %s", text, got, want)
		}
	}
}

func FuzzTable(f *testing.F) {
	for _, seed := range []string{"x2,x1\r\n\"1\",2\r", "sep=;\nangle (rad);x[1]\n1;2 # c\n#N/A;1", "\ta b\n1 2\n"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for state, err := range States(strings.NewReader(text), 2, []string{"angle", "speed"}) {
			if err != nil && !errors.Is(err, badinput.Err) || err == nil && (len(state.Numbers) == 0 || !dense.Finite(state.Numbers...)) {
				t.Fatalf("%v, %v", state, err)
			}
		}
	})
}
