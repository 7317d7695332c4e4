// Package wording holds the turns of phrase that summaries and messages share.
package wording

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Count returns "1 edge" or "1,654 edges", for a noun whose plural adds an s.
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Grouped(strconv.Itoa(n)) + " " + noun
}

// Grouped puts commas between the thousands of a whole number.
func Grouped(digits string) string {
	for i := len(digits) - 3; i > 0 && digits[i-1] != '-'; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// Join writes whole numbers with a separator between them.
func Join(numbers []int, separator string) string {
	texts := make([]string, len(numbers))
	for i, n := range numbers {
		texts[i] = strconv.Itoa(n)
	}
	return strings.Join(texts, separator)
}

// Ranges writes rising numbers as "1,2,5-9". A run of at least shortest numbers,
// which is 2 or more, becomes its two ends around the dash.
func Ranges(numbers []int, shortest int, dash string) string {
	var parts []string
	for len(numbers) > 0 {
		run := 1
		for run < len(numbers) && numbers[run] == numbers[0]+run {
			run++
		}
		if run >= shortest {
			parts = append(parts, Join([]int{numbers[0], numbers[run-1]}, dash))
		} else {
			parts = append(parts, Join(numbers[:run], ","))
		}
		numbers = numbers[run:]
	}
	return strings.Join(parts, ",")
}

// MayLeave opens every warning that a nonlinear loop may leave its box. Saved files
// hold it too.
const MayLeave = "states may leave the box"

// LeaveOnce keeps only the last of one loop's warnings that it may leave its box.
// Each stage of the work says what that means for its own result.
func LeaveOnce(warnings []string) []string {
	leaves := func(warning string) bool { return strings.HasPrefix(warning, MayLeave) }
	var kept []string
	for i, warning := range warnings {
		if !leaves(warning) || !slices.ContainsFunc(warnings[i+1:], leaves) {
			kept = append(kept, warning)
		}
	}
	return kept
}

// Repeats reports whether a warning only says an earlier one again, after the name
// of its loop.
func Repeats(warning, earlier string) bool {
	if strings.HasPrefix(earlier, MayLeave) {
		earlier = MayLeave
	}
	return strings.Contains(warning, ": "+earlier)
}

// Floor writes a lower bound with four digits, rounded down.
func Floor(x float64) string { return directed(x, -1) }

// Ceil writes an upper bound with four digits, rounded up.
func Ceil(x float64) string { return directed(x, 1) }

func directed(x, sign float64) string {
	// The shortest decimal of x is cut to d.ddd, which rounds it towards zero.
	if digits, exponent, _ := strings.Cut(strconv.FormatFloat(math.Abs(x), 'e', -1, 64), "e"); len(digits) > len("d.ddd") {
		kept, _ := strconv.Atoi(digits[:1] + digits[2:5])
		if x*sign > 0 {
			kept++
		}
		size, _ := strconv.ParseFloat(fmt.Sprintf("%d.%03de%s", kept/1000, kept%1000, exponent), 64) // an overflow is +Inf
		x = math.Copysign(size, x)
	}
	return strconv.FormatFloat(x, 'g', 4, 64)
}
