package text

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/redband-rail/redband/datasets/internal/format"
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
		if bytes.Count(head[:n], []byte{0}) > n/8 {
			return nil, "", errors.New("not a table: expected Parquet, Arrow, CSV, TSV, JSON Lines or Excel")
		}
		foreign, line, err := foreignText(io.NewSectionReader(r, 0, r.Size()))
		if err != nil || line == 0 {
			return encoding.Nop, "", err
		}
		if name = guessCodePage(foreign); name == "" {
			return nil, "", fmt.Errorf("line %d is not UTF-8, though other lines are: mend it, or give --encoding", line)
		}
		note = fmt.Sprintf("line %d is not UTF-8: read as %s; give --encoding if the text looks wrong", line, name)
	}
	enc, err := htmlindex.Get(name)
	if err != nil {
		return nil, "", fmt.Errorf("unknown encoding %q: try utf-8, gb18030, shift_jis or windows-1252", name)
	}
	return enc, note, nil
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
	lines := bufio.NewScanner(&lineReader{r: r})
	lines.Buffer(nil, 2*format.MaxLineBytes)
	for n := 1; lines.Scan() && (invalidLine == 0 || len(sample) < enough); n++ {
		line := lines.Bytes()
		valid := utf8.Valid(line)
		if !valid && invalidLine == 0 {
			invalidLine = n
		}
		if len(sample) < enough && (!valid || utf8.RuneCount(line) < len(line)) {
			sample = append(sample, bytes.Clone(line))
		}
	}
	return sample, invalidLine, lines.Err()
}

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

// A lineReader turns every kind of line end into \n and enforces the limit on line length.
type lineReader struct {
	r       io.Reader
	afterCR bool
	length  int
	ended   int
}

func (l *lineReader) Read(p []byte) (int, error) {
	n, err := l.r.Read(p)
	kept := 0
	for _, c := range p[:n] {
		skip := c == '\n' && l.afterCR
		if l.afterCR = c == '\r'; skip {
			continue
		}
		if l.length++; c == '\r' || c == '\n' {
			c, l.length = '\n', 0
			l.ended++
		}
		p[kept] = c
		kept++
	}
	if l.length > format.MaxLineBytes {
		return 0, fmt.Errorf("line %d is over the limit of %d MiB", l.ended+1, format.MaxLineBytes>>20)
	}
	return kept, err
}
