package inputfile

import (
	"strings"
	"unicode"

	"github.com/etcetera-go/etcetera/etc/internal/lazy"
)

// An entry is a key with its value, which runs up to the next key.
type entry struct {
	key         *key
	head, value span
}

func find(entries []entry, k *key) (entry, bool) {
	for _, e := range entries {
		if e.key == k {
			return e, true
		}
	}
	return entry{}, false
}

// splitEntries cuts a file into its title and its entries. No value holds a
// colon, so a line with one is a key, and a line without one continues a value.
func splitEntries(file span) (title string, entries []entry, err error) {
	offset := 0
	for text := range strings.Lines(file.String()) {
		line := file.slice(offset, offset+len(text)).trim()
		offset += len(text)
		if line.empty() {
			continue
		}
		head, rest := cutHead(line)
		k := keyByFoldedName[fold(head.String())]
		if k == keyCost && len(entries) > 0 && entries[len(entries)-1].key == keyParameters && !strings.ContainsAny(text, ":[") {
			k = nil // a parameter named cost
		}
		switch {
		case k != nil && strings.IndexAny(rest.String(), ":=") == 0:
			if first, ok := find(entries, k); ok {
				return "", nil, head.errorf("the key %q is repeated from line %d; keep one of the two", k.name, first.head.line())
			}
			entries = append(entries, entry{k, head, rest.tail(1)})
		case len(entries) == 0 && strings.Trim(line.String(), "-=*_~") == "": // a rule by the title
		case len(entries) == 0 && title == "" && isTitle(line):
			if title = line.String(); len(titleLabel().ReplaceAllString(title, "")) > maxTitle {
				return "", nil, line.errorf("a title may have at most %d bytes; shorten it, or start a remark with #", maxTitle)
			}
		case len(entries) == 0 || k != nil || strings.Contains(text, ":"):
			return "", nil, notAKey(line)
		default:
			last := &entries[len(entries)-1]
			last.value = last.value.through(line)
		}
	}
	for i, e := range entries {
		entries[i].value = e.value.trimAny(";,").unquoted()
	}
	return title, entries, nil
}

// cutHead cuts a line after its leading words, which could be a key.
func cutHead(line span) (head, rest span) {
	text := line.String()
	end := strings.IndexFunc(text, func(r rune) bool { return !unicode.IsLetter(r) && !strings.ContainsRune(" _-.", r) })
	if end < 0 {
		end = len(text)
	}
	if strings.ContainsRune("_-.", rune(text[0])) {
		end = 0
	}
	return line.slice(0, end).trim(), line.tail(end)
}

var (
	// valueAfterColon matches a matrix, a list of options, or just numbers.
	valueAfterColon = lazy.Regexp(`^[^:]*: *([\[(]+ *[-+.\d]|(np\.|numpy\.)?array\(|\w+ *=|[-+]?[\d.,]+(e[-+]?\d+)? *$)`)
	// valueAlone matches a line that starts with a matrix or an assignment.
	valueAlone = lazy.Regexp(`^(\[+ *[-+.\d]|\w+ *=)`)
	assignment = lazy.Regexp(`(\w+) *=`)
	// titleLabel matches what may announce a title, and is no part of it.
	titleLabel = lazy.Regexp(`^(?i)title *[:=] *`)
)

// isTitle reports whether the first line can be passed over. Anything that may be
// meant as data cannot, since a lost optional key would go unnoticed.
func isTitle(line span) bool {
	head, _ := cutHead(line)
	text := line.String()
	if fold(head.String()) == "title" {
		return true
	}
	beforeColon, _, _ := strings.Cut(text, ":")
	for _, name := range []string{head.String(), beforeColon} {
		if _, slip := Nearest(name, keyNames); slip {
			return false
		}
	}
	for _, match := range assignment().FindAllStringSubmatch(text, -1) {
		if isOption(match[1]) {
			return false
		}
	}
	return !valueAfterColon().MatchString(text) && !valueAlone().MatchString(text)
}

// notAKey explains a line that should start with a key and does not.
func notAKey(line span) error {
	head, _ := cutHead(line)
	if k := keyByFoldedName[fold(head.String())]; k != nil {
		return line.errorf(`the key %q needs a colon right after it; write "%s: …", or start a remark with #`, k.name, k.name)
	}
	colon := strings.IndexByte(line.String(), ':')
	if colon >= 0 {
		head = line.slice(0, colon).trim()
	}
	right, slip := Nearest(head.String(), keyNames)
	switch {
	case titleLabel().MatchString(line.String()):
		return line.errorf("a file has one title, before its first key; move this line there, or start it with #")
	case slip:
		return line.errorf("unknown key %q; did you mean %q?", head, right)
	case isOption(head.String()) && fold(head.String()) != "heartbeat":
		return line.errorf(`%q is an option, not a key; write "Solver Options: %s=…"`, head, head)
	case colon > 0:
		return line.errorf("unknown key %q; the nearest is %q, and a remark must start with #", head, right)
	}
	return line.errorf(`%q is not of the form "Key: value"; a remark must start with #`, line)
}
