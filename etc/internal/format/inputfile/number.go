package inputfile

import (
	"math"
	"strconv"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/lazy"
)

var digitsAroundComma = lazy.Regexp(`^[-+]?[\d.]*,\d+([eE][-+]?\d+)?$`)

// oneLine refuses lines that follow a value which cannot go on.
func oneLine(s span) error {
	if err := strayLabel(s, 0); err != nil {
		return err
	}
	if at := operandsOnTwoLines().FindStringSubmatchIndex(s.outer()); at != nil {
		return notAKey(s.tail(at[2]))
	}
	return nil
}

// scalar reads a value that is one number, with or without brackets.
func scalar(v value) (float64, error) {
	if err := oneLine(v.span); err != nil {
		return 0, err
	}
	if digitsAroundComma().MatchString(strings.Trim(v.String(), "[]")) {
		return 0, v.errorf("%q has a decimal comma, or grouped digits; write a decimal point and no groups, as in 1234.5", v.span)
	}
	if parts := strings.Fields(v.outer()); len(parts) == 2 && isDigit(parts[0][0]) && unit().MatchString(parts[1]) {
		return 0, v.errorf("%q is not a number; write one such as 0.95 or 1/3, a time in s or ms, and a product with *", v.span)
	}
	m, err := v.matrix()
	if err != nil {
		return 0, err
	}
	if rows, cols := m.Dims(); rows*cols > 1 {
		return 0, v.errorf("%q is %d × %d, but one number is needed here; write a decimal point, and a space on both sides of an operator", v.span, rows, cols)
	}
	return m.At(0, 0), nil
}

var unit = lazy.Regexp(`^\pL+$`)

func positive(v value) (float64, error) {
	x, err := scalar(v)
	if err == nil && x <= 0 {
		err = v.errorf("%s is not positive; write a number above 0", v.worth(x))
	}
	return x, err
}

// worth words the text of a number for a message, with its value if that is not plain.
func (s span) worth(x float64) string {
	if _, err := strconv.ParseFloat(s.String(), 64); err == nil {
		return s.excerpt()
	}
	return s.excerpt() + " = " + strconv.FormatFloat(x, 'g', -1, 64)
}

var timeUnit = lazy.Regexp(`^([-+\d./eE]*[\d.]) *(ms|s|sec|seconds?)$`)

// seconds reads a positive time. A plain number may name its unit.
func seconds(v value) (float64, error) {
	match := timeUnit().FindStringSubmatch(v.String())
	if match == nil {
		return positive(v)
	}
	x, err := positive(v.part(v.slice(0, len(match[1]))))
	if match[2] == "ms" {
		// Moving the point rounds once, so 2.1 ms is the same number as 0.0021.
		mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', -1, 64), "e")
		power, _ := strconv.Atoi(exponent)
		if x, _ = strconv.ParseFloat(mantissa+"e"+strconv.Itoa(power-3), 64); x == 0 && err == nil {
			err = v.errorf("%q is too small for floating point; rescale the problem", v.span)
		}
	}
	return x, err
}

// whole checks that x is a whole number from least on.
func whole(x number, least int) (int, error) {
	switch {
	case x.value != math.Trunc(x.value) || x.value < float64(least):
		return 0, x.at.errorf("%s is out of place; write a whole number from %d on", x.at.worth(x.value), least)
	case x.value > math.MaxInt32:
		return 0, x.at.errorf("%s is far too large; write a smaller number", x.at.worth(x.value))
	}
	return int(x.value), nil
}
