package text

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// detectEncoding returns a file's encoding, and a note if that was a guess.
func detectEncoding(r *io.SectionReader, given string) (encoding.Encoding, string, error) {
	head := make([]byte, 512)
	n, _ := r.ReadAt(head, 0)
	if marked := markedEncoding(head[:n]); marked != nil {
		return marked, "", nil
	}
	name, note := given, ""
	if name == "" {
		if isBinary(head[:n]) {
			return nil, "", errNotATable
		}
		if isUTF8(r) {
			return encoding.Nop, "", nil
		}
		foreign, line, err := foreignText(io.NewSectionReader(r, 0, r.Size()))
		if err != nil || line == 0 {
			return encoding.Nop, "", err
		}
		if name = guessCodePage(foreign); name == "" {
			return nil, "", fmt.Errorf("line %d is not UTF-8, though other lines are: mend it, or give --encoding", line)
		}
		note = guessNote(line, name)
	}
	enc, err := namedEncoding(name)
	return enc, note, err
}

func guessNote(line int, name string) string {
	return fmt.Sprintf("line %d is not UTF-8: read as %s; give --encoding if the text looks wrong", line, name)
}

// markedEncoding recognises byte-order marks, and UTF-16 without one by the zero half of its Latin letters.
func markedEncoding(head []byte) encoding.Encoding {
	var zeros [2]int
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case bytes.HasPrefix(head, []byte("\xef\xbb\xbf")):
		return unicode.UTF8BOM
	case bytes.HasPrefix(head, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(head, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case bytes.HasPrefix(head, []byte("\xff\xfe")), zeros[1] > len(head)/4 && zeros[0] <= len(head)/32:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case bytes.HasPrefix(head, []byte("\xfe\xff")), zeros[0] > len(head)/4 && zeros[1] <= len(head)/32:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// foreignText returns a sample of the lines that are not ASCII, and the first line that is not UTF-8, or 0.
func foreignText(r io.Reader) (sample [][]byte, invalidLine int, err error) {
	const enough = 500
	err = cutter{}.cut(&lineEnds{r: r}, func(block string, number int) error {
		for line := range strings.Lines(block) {
			valid := utf8.ValidString(line)
			if !valid && invalidLine == 0 {
				invalidLine = number
			}
			if number++; len(sample) < enough && (!valid || utf8.RuneCountInString(line) < len(line)) {
				sample = append(sample, []byte(line))
			}
		}
		if invalidLine > 0 && len(sample) == enough {
			return io.EOF
		}
		return nil
	})
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return sample, invalidLine, err
}

// isUTF8 is the quick look that most files pass.
func isUTF8(r *io.SectionReader) bool {
	buffer := make([]byte, min(r.Size()+1, readBytes))
	for offset := int64(0); ; {
		n, err := r.ReadAt(buffer, offset)
		if err != nil {
			return utf8.Valid(buffer[:n])
		}
		// The last character may be cut, and is left to the next read.
		for n--; n > len(buffer)-utf8.UTFMax && !utf8.RuneStart(buffer[n]); {
			n--
		}
		if offset += int64(n); !utf8.Valid(buffer[:n]) {
			return false
		}
	}
}

func namedEncoding(name string) (encoding.Encoding, error) {
	enc, err := htmlindex.Get(name)
	if err != nil {
		return nil, fmt.Errorf("unknown encoding %q: try utf-8, gb18030, shift_jis or windows-1252", name)
	}
	return enc, nil
}

var errNotATable = errors.New("not a table: expected Parquet, Arrow, CSV, TSV, JSON Lines or Excel")

func isBinary(head []byte) bool { return bytes.Count(head, []byte{0}) > len(head)/8 }

// guessCodePage tells Chinese, Cyrillic and Western text apart by how their high bytes fall.
// Numbers read the same in all three. It returns "" for UTF-8 with stray bytes.
func guessCodePage(lines [][]byte) string {
	var high, runs, common, inUTF8 int
	validGB := true
	for _, line := range lines {
		if utf8.Valid(line) {
			inUTF8++
		}
		decoded, err := simplifiedchinese.GB18030.NewDecoder().Bytes(line)
		validGB = validGB && err == nil && !bytes.ContainsRune(decoded, utf8.RuneError)
		length := 0
		for i, c := range line {
			if c < 0x80 {
				length = 0
				continue
			}
			high++
			if length++; length == 1 {
				runs++
			}
			// Punctuation and everyday characters have lead bytes A1 to D7; Cyrillic lower case starts at E0.
			if length%2 == 0 && c >= 0xa1 && line[i-1] >= 0xa1 && line[i-1] <= 0xd7 {
				common += 2
			}
		}
	}
	switch {
	case validGB && 2*common > high:
		return "gb18030"
	case 2*inUTF8 >= len(lines):
		return ""
	case high >= 3*runs:
		return "windows-1251"
	}
	return "windows-1252"
}
