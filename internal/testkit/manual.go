package testkit

import (
	"os"
	"path/filepath"
	"strings"
)

// A Page is one Markdown file of the manual.
type Page struct {
	Name   string // from the repository's root
	Prose  string // all but the blocks
	Blocks []Block
}

// A Block is a fenced block of a page. A comment on the line before it, such as <!-- file: x.toml -->, gives Mark and Value.
type Block struct {
	Line           int
	Language, Text string
	Mark, Value    string
}

// Manual returns the README and the pages under docs/.
func Manual(root string) (pages []Page) {
	for _, path := range append([]string{filepath.Join(root, "README.md")}, Must(filepath.Glob(filepath.Join(root, "docs", "*.md")))...) {
		page := Page{Name: filepath.ToSlash(Must(filepath.Rel(root, path)))}
		page.read(strings.Split(strings.ReplaceAll(string(Must(os.ReadFile(path))), "\r\n", "\n"), "\n"))
		pages = append(pages, page)
	}
	return pages
}

func (p *Page) read(lines []string) {
	var open *Block
	for i, line := range lines {
		language, fence := strings.CutPrefix(strings.TrimSpace(line), "```")
		switch {
		case fence && open != nil:
			p.Blocks, open = append(p.Blocks, *open), nil
		case fence:
			open = &Block{Line: i + 1, Language: language}
			if comment, ok := strings.CutPrefix(lines[max(i-1, 0)], "<!-- "); ok {
				open.Mark, open.Value, _ = strings.Cut(strings.TrimSuffix(comment, " -->"), ": ")
			}
		case open != nil:
			open.Text += line + "\n"
		default:
			p.Prose += line + "\n"
		}
	}
}
