package inputfile

import (
	"slices"
	"strings"
)

// An option is a name, and the way to read and store its value.
type option struct {
	name string
	read func(value) error
}

// A setting is one name=value.
type setting struct{ name, value span }

// splitSettings reads a list of name=value.
func splitSettings(s span) ([]setting, error) {
	parts, err := s.split(",;\n")
	if err != nil {
		return nil, err
	}
	var settings []setting
	for _, part := range parts {
		text := part.String()
		switch equals := strings.IndexByte(text, '='); {
		case text == "":
		case equals < 0 && len(settings) > 0 && isDigit(text[0]):
			return nil, strayNumber(settings[len(settings)-1].value.through(part))
		case equals <= 0 || equals == len(text)-1:
			return nil, part.errorf("%q is not of the form name=value; write, for one, depth=2 or etc_only=True", part)
		case strings.Count(part.outer(), "=") > 1:
			return nil, part.errorf(`%q has more than one "="; put a comma between settings`, part)
		default:
			settings = append(settings, setting{part.slice(0, equals).trim().unquoted(), part.tail(equals + 1).trim().unquoted()})
		}
	}
	return settings, nil
}

// strayNumber explains a value that goes on after its comma.
func strayNumber(value span) error {
	if digitsAroundComma().MatchString(value.String()) {
		return value.errorf("%q has a decimal comma, or is a list; write a decimal point, or brackets around a list", value)
	}
	return value.errorf("%q is more than one value; write brackets around a list", value)
}

// readOptions reads the value of either key for options.
func (r *Reading) readOptions(v value, loop kind, options []option) error {
	settings, err := splitSettings(v.span)
	if err != nil {
		return err
	}
	for _, set := range settings {
		i := slices.IndexFunc(options, func(o option) bool { return fold(o.name) == fold(set.name.String()) })
		if i < 0 {
			return unknownOption(set.name, loop)
		}
		name := options[i].name
		if first, ok := r.places[fold(name)]; ok && name == "heartbeat" && r.file.has(keyHeartbeat) {
			return set.name.errorf("the key %q sets the heartbeat too; keep one of the two", keyHeartbeat.name)
		} else if ok {
			return set.name.errorf("the option %s is repeated from line %d; keep one of the two", name, first.line())
		}
		r.note(set.name, name)
		r.note(set.name, optionFields[name]...)
		if set.value.isNone() {
			continue
		}
		if err := options[i].read(v.part(set.value)); err != nil {
			return err
		}
	}
	return nil
}

func optionNames(loop kind) []string {
	options := new(LinearOptions).table()
	if loop == nonlinear {
		options = new(NonlinearOptions).table()
	}
	names := make([]string, len(options))
	for i, o := range options {
		names[i] = o.name
	}
	return names
}

func isOptionOf(loop kind, name string) bool {
	name = fold(name)
	return slices.ContainsFunc(optionNames(loop), func(right string) bool { return fold(right) == name })
}

func isOption(name string) bool { return isOptionOf(linear, name) || isOptionOf(nonlinear, name) }

func unknownOption(name span, loop kind) error {
	switch {
	case loop == linear && fold(name.String()) == "heartbeat":
		return name.errorf(`heartbeat is an option of nonlinear loops; for a linear one, write "%s"`, keyHeartbeat.example(linear))
	case isOptionOf(loop.other(), name.String()):
		return name.errorf("%s is an option of %s loops, but this loop is %s; remove it", name, loop.other(), loop)
	}
	right, slip := Nearest(name.String(), optionNames(loop))
	if slip {
		return name.errorf("unknown option %q; did you mean %q?", name, right)
	}
	return name.errorf("unknown option %q; the nearest is %q", name, right)
}

// into makes an option that stores what read returns.
func into[T any](name string, field *T, read func(value) (T, error)) option {
	return option{name, func(v value) (err error) {
		*field, err = read(v)
		return err
	}}
}

func truth(v value) (bool, error) {
	switch strings.ToLower(v.String()) {
	case "true", "yes", "on", "1":
		return true, nil
	case "false", "no", "off", "0":
		return false, nil
	}
	return false, v.errorf("%q is neither true nor false; write True or False", v.span)
}

func wholeFrom(least int) func(value) (int, error) {
	return func(v value) (int, error) {
		x, err := scalar(v)
		if err != nil {
			return 0, err
		}
		return whole(number{x, v.span}, least)
	}
}

func oneOf(choices ...string) func(value) (string, error) {
	return func(v value) (string, error) {
		if choice := strings.ToLower(v.String()); slices.Contains(choices, choice) {
			return choice, nil
		}
		right, _ := Nearest(v.String(), choices)
		return "", v.errorf("%q is not one of %s; the nearest is %q", v.span, strings.Join(choices, ", "), right)
	}
}

// listOf makes a reader of a list, which checks and converts each number.
func listOf[T any](convert func(number) (T, error)) func(value) ([]T, error) {
	return func(v value) ([]T, error) {
		numbers, err := v.list()
		list := make([]T, len(numbers))
		for i := 0; i < len(numbers) && err == nil; i++ {
			list[i], err = convert(numbers[i])
		}
		return list, err
	}
}
