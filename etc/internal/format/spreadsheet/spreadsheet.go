// Package spreadsheet keeps the text in a CSV file from being run as a formula.
package spreadsheet

import (
	"strings"
	"unicode"
)

// formulaSigns start a formula. Some spreadsheets take their wide forms too.
const formulaSigns = "=+-@＝＋－＠"

// Text returns the cell for a text that the user chose. If a spreadsheet could
// take it for a formula, even after trimming it, it gets an apostrophe in front.
// Numbers must not come here, since a negative one would turn into text.
func Text(text string) string {
	trimmed := strings.TrimLeftFunc(text, unicode.IsSpace)
	if strings.IndexAny(text, "\t\r\n") == 0 || strings.IndexAny(trimmed, formulaSigns) == 0 {
		return "'" + text
	}
	return text
}
