package frame

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/redband-rail/redband/internal/suggest"
)

// Kind is how a column is stored.
type Kind string

// The kinds of column.
const (
	Float32 Kind = "float32"
	Float64 Kind = "float64"
	Int     Kind = "int64"
	Bool    Kind = "bool"
	Text    Kind = "text"
)

// A Field describes a column.
type Field struct {
	Name string `json:"name"`
	Kind Kind   `json:"kind"`
	Doc  string `json:"doc,omitempty"`
}

// A Schema lists the columns of a table in order.
type Schema []Field

// Index returns the position of the column with this name, or else of the only one with its [Key], or -1.
func (s Schema) Index(name string) int {
	if i := slices.IndexFunc(s, func(f Field) bool { return f.Name == name }); i >= 0 {
		return i
	}
	key := Key(name)
	alike := func(f Field) bool { return Key(f.Name) == key }
	if i := slices.IndexFunc(s, alike); i >= 0 && !slices.ContainsFunc(s[i+1:], alike) {
		return i
	}
	return -1
}

// Has reports whether every named column is there.
func (s Schema) Has(names ...string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { return s.Index(name) < 0 })
}

// Names returns the column names in order.
func (s Schema) Names() []string {
	names := make([]string, len(s))
	for i, f := range s {
		names[i] = f.Name
	}
	return names
}

// Check returns an error if two columns have one name. Names that differ only in case or in
// a sign, such as t and T, are different, unless they would both be one of redband's own.
func (s Schema) Check() error {
	if len(s) > MaxColumns {
		return fmt.Errorf("%d columns is over the limit of %d", len(s), MaxColumns)
	}
	seen := make(map[string]int, len(s))
	for i, f := range s {
		name := f.Name
		if key := Key(name); key == SiteID || OwnUnit(key).Known() {
			name = key
		}
		if j, twice := seen[name]; twice {
			return fmt.Errorf("columns %d and %d are both named %q: --columns can rename one by its number", j+1, i+1, f.Name)
		}
		seen[name] = i
	}
	return nil
}

// Key reduces a name to lower-case words joined by underscores: "Length (m)" is length_m.
func Key(name string) string {
	if isKey(name) {
		return name
	}
	words := strings.FieldsFunc(strings.ToLower(norm.NFKC.String(name)), func(r rune) bool {
		return unicode.IsSpace(r) || strings.ContainsRune("_-()[]\ufeff", r)
	})
	if len(words) == 0 {
		return name
	}
	return strings.Join(words, "_")
}

func isKey(name string) bool {
	for i := range len(name) {
		c := name[i]
		joint := c == '_' && i > 0 && i < len(name)-1 && name[i-1] != '_'
		if !joint && (c < 'a' || c > 'z') && (c < '0' || c > '9') {
			return false
		}
	}
	return true
}

// IsIndex reports whether a column is the row index that pandas or R saves with a table.
func IsIndex(name string) bool {
	key := Key(name)
	return strings.Contains(key, "index_level_") || strings.HasPrefix(key, "unnamed:")
}

// MissingColumns returns an error that names the columns which a schema lacks, and shows those that it has.
func MissingColumns(path string, schema Schema, columns []string) error {
	missing := slices.DeleteFunc(slices.Clone(columns), func(name string) bool { return schema.Has(name) })
	if len(missing) == 0 {
		return nil
	}
	if path != "" {
		path += ": "
	}
	message := "column " + missing[0] + " is missing"
	if len(missing) > 1 {
		message = "columns " + strings.Join(missing[:min(len(missing), 5)], ", ")
		if len(missing) > 5 {
			message += fmt.Sprintf(" and %d more", len(missing)-5)
		}
		message += " are missing"
	}
	unused := slices.DeleteFunc(schema.Names(), func(name string) bool { return slices.Contains(columns, Key(name)) })
	const shown = 8
	header := strings.Join(schema[:min(len(schema), shown)].Names(), ", ")
	if len(schema) > shown {
		header += fmt.Sprintf(" and %d more", len(schema)-shown)
	}
	return fmt.Errorf("%s%s%s (the header was taken as: %.200s)", path, message, suggest.Hint(missing[0], unused), header)
}

// MaxColumns is the most columns that a table may have.
const MaxColumns = 16384
