package excel

import (
	"errors"
	"fmt"
	"html"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/redband-rail/redband/datasets/internal/format"
)

// A scanner reads the tags of an XML part through a window, and checks that they nest.
// A worksheet has ten tags a row and a column, and encoding/xml takes ten times as long over them.
type scanner struct {
	r      io.Reader
	buffer []byte
	window string // what is read and not yet scanned
	open   []string
	rooted bool

	// The current tag.
	name       string // without its prefix
	attributes string
	opens      bool
	closes     bool   // both for <c/>
	text       string // what stood before it, with its entities
}

var errCutShort = errors.New("the XML ends early: is the file truncated?")

// next moves to the next tag. It returns io.EOF after the last.
func (s *scanner) next() error {
	s.text = ""
	for {
		start := 0
		if !strings.HasPrefix(s.window, "<") {
			start = strings.IndexByte(s.window, '<')
		}
		size := 0
		if start >= 0 {
			size = tagSize(s.window[start:])
		}
		if size < 0 {
			return fmt.Errorf("broken XML at %.30q", s.window[start:])
		}
		if size == 0 {
			if err := s.readMore(); err != nil {
				return err
			}
			continue
		}
		tag := s.window[start+1 : start+size-1]
		if start > 0 {
			s.text += s.window[:start]
		}
		s.window = s.window[start+size:]
		if tag[0] != '!' && tag[0] != '?' {
			return s.setTag(tag)
		}
		if data, ok := strings.CutPrefix(tag, "![CDATA["); ok {
			s.text += strings.ReplaceAll(strings.TrimSuffix(data, "]]"), "&", "&amp;")
		}
	}
}

func (s *scanner) readMore() error {
	const readBytes = 256 << 10
	if len(s.window)+len(s.text) > format.MaxLineBytes {
		return fmt.Errorf("a cell is over the limit of %d MiB", format.MaxLineBytes>>20)
	}
	s.buffer = slices.Grow(append(s.buffer[:0], s.window...), min(max(2*cap(s.buffer), 4096), readBytes))
	n, err := io.ReadAtLeast(s.r, s.buffer[len(s.window):cap(s.buffer)], 1)
	if errors.Is(err, io.EOF) && (len(s.open) > 0 || !s.rooted) {
		return errCutShort
	}
	s.window = string(s.buffer[:len(s.window)+n])
	return err
}

// tagSize returns the bytes of the tag at the start of text: 0 if it is not whole, and -1 if it is broken.
func tagSize(text string) int {
	if len(text) > 1 && text[1] == '!' {
		end := ">"
		if strings.HasPrefix(text, "<!--") {
			end = "-->"
		} else if strings.HasPrefix(text, "<![") {
			end = "]]>"
		}
		if at := strings.Index(text, end); at >= 0 {
			return at + len(end)
		}
		return 0
	}
	var quote byte
	for at := 1; at < len(text); at++ {
		switch c := text[at]; {
		case c > '>':
		case c == '<', c == '>' && at == 1:
			return -1
		case c == quote:
			quote = 0
		case quote != 0:
		case c == '>':
			return at + 1
		case c == '"', c == '\'':
			quote = c
		}
	}
	return 0
}

func (s *scanner) setTag(tag string) error {
	s.opens, s.closes = tag[0] != '/', tag[0] == '/' || tag[len(tag)-1] == '/'
	if !s.opens {
		tag = tag[1:]
	} else if s.closes {
		tag = tag[:len(tag)-1]
	}
	start, end := 0, 0
	for ; end < len(tag) && tag[end] > ' '; end++ {
		if tag[end] == ':' {
			start = end + 1
		}
	}
	s.name, s.attributes, s.rooted = tag[start:end], tag[end:], true
	const deepest = 256
	switch last := len(s.open) - 1; {
	case s.opens && s.closes:
	case s.opens && last < deepest:
		s.open = append(s.open, s.name)
	case s.opens, last < 0, s.open[last] != s.name:
		return fmt.Errorf("broken XML: the tag %.30q is out of place", s.name)
	default:
		s.open = s.open[:last]
	}
	return nil
}

// eachAttribute visits the attributes of the current tag.
func (s *scanner) eachAttribute(visit func(name, value string)) error {
	for rest := strings.TrimSpace(s.attributes); rest != ""; rest = strings.TrimSpace(rest) {
		name, quoted, _ := strings.Cut(rest, "=")
		quoted = strings.TrimSpace(quoted)
		if quoted == "" || quoted[0] != '"' && quoted[0] != '\'' {
			return fmt.Errorf("broken XML in the tag %s%.30s", s.name, s.attributes)
		}
		var value string
		value, rest, _ = strings.Cut(quoted[1:], quoted[:1])
		visit(strings.TrimSpace(name), value)
	}
	return nil
}

func (s *scanner) attribute(name string) (value string, err error) {
	err = s.eachAttribute(func(other, text string) {
		if other == name {
			value = text
		}
	})
	return value, err
}

// richText reads to the end of the current element, and joins its runs of text. It leaves out their pronunciation.
func (s *scanner) richText() (text string, _ error) {
	for depth := len(s.open); !s.closes || len(s.open) >= depth && (!s.opens || s.name != "si" && s.name != "is"); {
		if err := s.next(); err != nil {
			return "", err
		}
		if s.name == "t" && !s.opens && !slices.Contains(s.open, "rPh") {
			text += unescape(s.text)
		}
	}
	return text, nil
}

// Office writes a control character as _x000D_.
var escapedCharacter = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

func unescape(text string) string {
	text = html.UnescapeString(strings.ReplaceAll(text, "\r\n", "\n"))
	if !strings.Contains(text, "_x") {
		return text
	}
	return escapedCharacter.ReplaceAllStringFunc(text, func(code string) string {
		r, _ := strconv.ParseUint(code[2:6], 16, 16)
		return string(rune(r))
	})
}
