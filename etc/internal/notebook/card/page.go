package card

import (
	"fmt"
	"io"
	"strings"
)

// A Section of a page is about one loop or network.
type Section struct {
	Heading string
	Parts   []Part
}

// A Part of a section holds the answer to one question.
type Part struct {
	Heading string
	Cards   []Card
}

// pageHead lets the page load nothing and run nothing, and follows the reader's theme.
const pageHead = `<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
:root { color-scheme: light dark; --ink: #22262b; --page: #f4f5f7; --rule: #d0d5da; --link: #0072b2 }
@media (prefers-color-scheme: dark) { :root { --ink: #e3e6e9; --page: #17191c; --rule: #3a4047; --link: #56b4e9 } }
@media print { :root { --ink: black; --page: white } nav { display: none } h2, h3 { break-after: avoid } }
body { max-width: 1310px; margin: 0 auto; padding: 16px 24px 48px; font: 15px/1.5 system-ui, sans-serif; color: var(--ink); background: var(--page); overflow-wrap: anywhere }
h1, h2, h3 { font-weight: 600 }
h2 { margin: 40px 0 0; border-bottom: 1px solid var(--rule) }
h3 { margin: 24px 0 4px }
pre { font-size: 13px }
nav a { margin-right: 16px; color: var(--link) }
</style>
`

// WritePage writes one HTML page that needs no other file.
func WritePage(w io.Writer, title string, sections []Section) error {
	var page strings.Builder
	fmt.Fprintf(&page, "%s<title>%s</title>\n<h1>%[2]s</h1>\n", pageHead, escape(title))
	if len(sections) > 1 {
		page.WriteString("<nav>\n")
		for i, s := range sections {
			fmt.Fprintf(&page, "<a href=\"#section-%d\">%s</a>\n", i+1, escape(s.Heading))
		}
		page.WriteString("</nav>\n")
	}
	for i, s := range sections {
		fmt.Fprintf(&page, "<h2 id=\"section-%d\">%s</h2>\n", i+1, escape(s.Heading))
		for _, part := range s.Parts {
			fragment, _ := HTML(part.Cards...)
			fmt.Fprintf(&page, "<h3>%s</h3>\n%s\n", escape(part.Heading), fragment)
		}
	}
	_, err := io.WriteString(w, page.String()+"</html>\n")
	return err
}
