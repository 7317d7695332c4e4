package inputfile

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/lazy"
)

// number reads a finite decimal number, or a fraction of two such as 1/3.
func number(s span) (float64, error) {
	slash := strings.IndexByte(s.String(), '/')
	if slash < 0 {
		return decimal(s, s)
	}
	above, err := decimal(s.slice(0, slash), s)
	if err != nil {
		return 0, err
	}
	below, err := decimal(s.tail(slash+1), s)
	if err != nil {
		return 0, err
	}
	x := above / below
	if below == 0 || math.IsInf(x, 0) || x == 0 && above != 0 {
		return 0, s.errorf("the fraction %q has no value in floating point; write a finite number", s)
	}
	return x, nil
}

// decimal reads s, which is a part of the word that errors quote.
func decimal(s, word span) (float64, error) {
	text := s.String()
	x, err := strconv.ParseFloat(text, 64)
	mantissa := text[:strings.IndexAny(text+"e", "eE")]
	switch {
	case errors.Is(err, strconv.ErrRange):
		return 0, word.errorf("%q is too large for floating point; rescale the problem", word)
	case math.IsNaN(x) || math.IsInf(x, 0):
		return 0, word.errorf("%q is not finite; write a finite number", word)
	case err != nil || strings.ContainsAny(text, "xX_"): // Go's hexadecimal and grouped forms
		return 0, notANumber(word)
	case x == 0 && strings.ContainsAny(mantissa, "123456789"):
		return 0, word.errorf("%q is too small for floating point; write 0, or rescale the problem", word)
	}
	return x, nil
}

var digitsAroundComma = lazy.Regexp(`^[-+]?[\d.]*,\d+([eE][-+]?\d+)?$`)

func notANumber(s span) error {
	switch text := s.String(); {
	case digitsAroundComma().MatchString(text):
		return s.errorf("%q has a decimal comma, or grouped digits; write a decimal point and no groups, as in 1234.5", s)
	case strings.Contains(text, "%"):
		return percentSign(s.tail(strings.IndexByte(text, '%')))
	case text == "'" || text == ".T":
		return s.errorf("a transpose is not worked out; write the matrix as it is meant, such as [0; 1]")
	}
	return s.errorf("%q is not a number; write one such as -2, 0.95, 1e-3 or 1/3", s)
}

func percentSign(s span) error {
	return s.errorf("this %% may mean per cent or a remainder, which are not read; write the value without it, and start a comment with #")
}

// oneLine refuses lines that follow a value which cannot go on.
func oneLine(s span) error {
	if end := strings.IndexByte(s.String(), '\n'); end >= 0 {
		return notAKey(s.tail(end).trim())
	}
	return nil
}

// scalar reads a value that is one number, with or without brackets.
func scalar(s span) (float64, error) {
	if err := oneLine(s); err != nil {
		return 0, err
	}
	if text := s.String(); strings.HasPrefix(text, "[") && strings.HasSuffix(text, "]") {
		s = s.slice(1, len(text)-1).trim()
	}
	return number(s)
}

func positive(s span) (float64, error) {
	x, err := scalar(s)
	if err == nil && x <= 0 {
		err = s.errorf("%s is not positive; write a number above 0", s)
	}
	return x, err
}

var timeUnit = lazy.Regexp(`^(.*[\d.]) *(ms|s|sec|seconds?)$`)

// seconds reads a positive time, which may name its unit.
func seconds(s span) (float64, error) {
	match := timeUnit().FindStringSubmatch(s.String())
	if match == nil {
		return positive(s)
	}
	x, err := positive(s.slice(0, len(match[1])))
	if match[2] == "ms" {
		// Moving the point rounds once, so 2.1 ms is the same number as 0.0021.
		mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', -1, 64), "e")
		power, _ := strconv.Atoi(exponent)
		x, _ = strconv.ParseFloat(mantissa+"e"+strconv.Itoa(power-3), 64)
	}
	return x, err
}

// whole checks that x, which was read from s, is a whole number from least on.
func whole(x float64, s span, least int) (int, error) {
	switch {
	case x != math.Trunc(x) || x < float64(least):
		return 0, s.errorf("%s is out of place; write a whole number from %d on", s, least)
	case x > math.MaxInt32:
		return 0, s.errorf("%s is far too large; write a smaller number", s)
	}
	return int(x), nil
}
