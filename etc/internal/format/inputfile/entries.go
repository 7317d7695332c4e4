package inputfile

import (
	"slices"
	"strings"
	"unicode"

	"github.com/etcetera-go/etcetera/etc/internal/formula"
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

// splitEntries cuts a file into its title and its entries. Only a console's heading holds a
// colon, so any other line with one is a key, and a line without one continues a value.
// Definitions that stand before the loop's own keys are entries of keyDefinitions.
func splitEntries(file span) (title string, entries []entry, err error) {
	offset := 0
	for text := range strings.Lines(file.String()) {
		line := file.slice(offset, offset+len(text)).trim()
		offset += len(text)
		if line.empty() {
			continue
		}
		var last *key
		if len(entries) > 0 {
			last = entries[len(entries)-1].key
		}
		head, rest := cutHead(line)
		k := keyOf(head, rest, last)
		switch {
		case k != nil && strings.IndexAny(rest.String(), ":=") == 0 && !(last == nil && title == "" && k.colon && isProse(k, rest.tail(1).trim())):
			if first, ok := find(entries, k); ok {
				return "", nil, head.errorf("the key %q is repeated from line %d; keep one of the two", k.name, first.head.line())
			}
			entries = append(entries, entry{k, head, rest.tail(1)})
		case last == nil && strings.Trim(line.String(), "-=*_~") == "": // a rule by the title
		case (last == nil || last.colon) && startsDefinition().MatchString(line.String()) && fold(head.String()) != "title":
			entries = append(entries, entry{keyDefinitions, head, line})
		case last == nil && title == "" && isTitle(line):
			if title = line.String(); len(titleLabel().ReplaceAllString(title, "")) > maxTitle {
				return "", nil, line.errorf("a title may have at most %d bytes; shorten it, or start a remark with #", maxTitle)
			}
		case last == nil || k != nil || strings.Contains(text, ":") && !isPrinted(line):
			return "", nil, notAKey(line)
		default:
			value := &entries[len(entries)-1].value
			*value = value.through(line)
		}
	}
	for i, e := range entries {
		entries[i].value = e.value.trimAny(";,").unquoted()
	}
	return title, entries, nil
}

// keyOf returns the key that a line starts with, after the given one. It is nil for a
// parameter that has the name of a key.
func keyOf(head, rest span, last *key) *key {
	k, text := keyByFoldedName[fold(head.String())], rest.String()
	switch {
	case k == nil || strings.HasPrefix(text, ":"):
	case k.colon && (strings.HasPrefix(text, "=") || last != nil):
		return nil
	case k == keyCost && last == keyParameters && !strings.ContainsAny(text, ":["):
		return nil
	case k == keyCost && (last == nil || last == keyDefinitions) && oneValue().MatchString(text):
		return nil
	}
	return k
}

// oneValue matches what follows the name of a definition that cannot be two matrices.
var oneValue = lazy.Regexp(`^= *[^\s,;=[]+ *($|;$|[,;] *\w\w+ *=)`)

var startsDefinition = lazy.Regexp(`^[\pL_][\pL\d_]* *=($|[^=])`)

// isProse reports whether a first line such as "Data: from the bench" is a title.
func isProse(k *key, value span) bool {
	if k == keyData {
		return !value.empty() && !fileName().MatchString(value.unquoted().String())
	}
	if k != keyNamedStates {
		return twoWords().MatchString(value.outer()) && !keyWithValue().MatchString(k.name+" "+value.String())
	}
	return slices.ContainsFunc(stateNames(value), func(name string) bool {
		return !formula.IsName(name) || slices.Contains([]string{"and", "the", "of"}, name)
	})
}

var (
	fileName = lazy.Regexp(`\.\w{1,5}$|^\S+$`)
	twoWords = lazy.Regexp(`[\pL\d],? +\pL\pL`)
	// keyWithValue matches a key of a common name and the start of its value, with any colon or none.
	keyWithValue = lazy.Regexp(`^(?i:time\W+(discrete|continuous)|delay[: ]+[\d.]|(output|observer)[: ]+[\[\d])|^(Output C|Observer L)$`)
)

// isPrinted reports whether a line, after any label, is a heading that a console printed.
func isPrinted(line span) bool {
	_, rest := cutLabel(line)
	return formula.IsPrintedHead(rest.String())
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
	if keyWithValue().MatchString(text) || lacking(head) != "" && len(strings.Fields(text[head.len():])) <= 2 {
		return false
	}
	beforeColon, _, _ := strings.Cut(text, ":")
	for _, name := range []string{head.String(), beforeColon} {
		if right, slip := Nearest(name, keyNames); slip && !(keyByFoldedName[fold(right)].colon && mayBeProse(line, right)) {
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

// mayBeProse reports whether a line that resembles a key of a common name, as "Date: 3 May"
// does, has no value for that key.
func mayBeProse(line span, key string) bool {
	colon := strings.IndexByte(line.String(), ':')
	value := line.tail(colon + 1).trim()
	if key == keyData.name {
		return !strings.HasSuffix(value.String(), ".mat") && !strings.HasSuffix(value.String(), ".npz")
	}
	return colon < 0 || isProse(keyByFoldedName[fold(key)], value)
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
	case colon > 0 && lacking(head) != "":
		return line.errorf("unknown key %q: a loop cannot have %s; remove the line, or start it with #", head, lacking(head))
	case colon > 0 && startsDefinition().MatchString(line.String()):
		return line.tail(colon).errorf("ranges are not read; write each entry, as in [1 2 3]")
	case slip:
		return line.errorf("unknown key %q; did you mean %q?", head, right)
	case isOption(head.String()) && fold(head.String()) != "heartbeat":
		return line.errorf(`%q is an option, not a key; write "Solver Options: %s=…"`, head, head)
	case colon > 0:
		return line.errorf("unknown key %q; the nearest is %q, and a remark must start with #", head, right)
	}
	return line.errorf(`%q is not of the form "Key: value"; a remark must start with #`, line)
}
