package recipe

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"reflect"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/redband-rail/redband/internal/atomicfile"
	"github.com/redband-rail/redband/internal/suggest"
)

//go:embed builtin
var builtin embed.FS

// Names returns the built-in recipes.
func Names() []string { return []string{"quick", "nightly", "smoke"} }

// Load reads a built-in recipe or a file. "" gives the defaults.
func Load(name string) (*Recipe, error) {
	if name == "" {
		return defaults(), nil
	}
	content, err := builtin.ReadFile("builtin/" + name + ".toml")
	if err != nil {
		content, err = os.ReadFile(name)
	}
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s: no such file, and not one of the built-in recipes %s%s", name, strings.Join(Names(), ", "), suggest.Hint(name, Names()))
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, atomicfile.Cause(err))
	}
	r, err := Parse(content)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return r, nil
}

// Parse reads a recipe's text.
func Parse(content []byte) (*Recipe, error) {
	content, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), content)
	if err != nil {
		return nil, err
	}
	if len(bytes.TrimSpace(content)) == 0 {
		return nil, errors.New("the recipe is empty")
	}
	// Only comments and labels can be other than ASCII, so a legacy code page does no harm.
	content = bytes.ToValidUTF8(content, []byte("?"))
	content = bytes.ReplaceAll(bytes.ReplaceAll(content, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	var head struct {
		Format int    `toml:"format"`
		Base   string `toml:"base"`
		Advise struct {
			Candidates *[]struct{} `toml:"candidates"`
		} `toml:"advise"`
	}
	if err := toml.Unmarshal(content, &head); err != nil {
		return nil, explain(err)
	}
	if head.Format > formatVersion {
		return nil, fmt.Errorf("format: recipe format %d is newer than this redband reads (%d): upgrade", head.Format, formatVersion)
	}
	if head.Base != "" && !slices.Contains(Names(), head.Base) {
		return nil, fmt.Errorf("base: %q is not one of %s", head.Base, strings.Join(Names(), ", "))
	}
	r, err := Load(head.Base)
	if err != nil {
		return nil, err
	}
	if head.Advise.Candidates != nil { // or the decoder would merge them into the default ones
		r.Advise.Candidates = nil
	}
	before := r.Tasks()
	if err := toml.NewDecoder(bytes.NewReader(content)).DisallowUnknownFields().Decode(r); err != nil {
		return nil, explain(err)
	}
	r.Base = ""
	r.dropInheritedParams(before)
	return r, r.check()
}

// dropInheritedParams keeps one learner's default parameters from being passed to another.
func (r *Recipe) dropInheritedParams(before []Task) {
	for i, now := range r.trainSettings() {
		if old := before[i].Train; now.Learner != old.Learner && now.Params == old.Params {
			now.Params = ""
		}
	}
}

func explain(err error) error {
	if unknown, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		line, _ := unknown.Errors[0].Position()
		key := strings.Join(unknown.Errors[0].Key(), ".")
		return fmt.Errorf("line %d: unknown key %s; did you mean %s?", line, key, nearestKey(key))
	}
	if syntax, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, column := syntax.Position()
		message := strings.TrimPrefix(syntax.Error(), "toml: ")
		if given, rest, found := strings.Cut(message, " into struct field "); found { // Go's names mean nothing to a user
			_, wanted, _ := strings.Cut(rest, " of type ")
			message = given + ": this key takes " + describeType(wanted)
		}
		return fmt.Errorf("line %d, column %d: %s", line, column, message)
	}
	return err
}

func describeType(name string) string {
	switch {
	case strings.HasPrefix(name, "int"):
		return "a whole number"
	case name == "float64":
		return "a number"
	case name == "string":
		return "text in quotes"
	case name == "bool":
		return "true or false"
	case strings.HasSuffix(name, "Range"):
		return "[lowest, highest]"
	case strings.HasPrefix(name, "[]"):
		return "a list"
	}
	return "a table"
}

// nearestKey prefers a near name in the same table, and then that name in the nearest other table.
func nearestKey(key string) string {
	leaf := func(path string) string { return path[strings.LastIndexByte(path, '.')+1:] }
	best, bestCost := "", 0
	for _, candidate := range keys("", reflect.TypeFor[Recipe]()) {
		_, own := suggest.Nearest(leaf(key), []string{leaf(candidate)})
		_, whole := suggest.Nearest(key, []string{candidate})
		if cost := 4*own + whole; best == "" || cost < bestCost {
			best, bestCost = candidate, cost
		}
	}
	return best
}

func keys(prefix string, t reflect.Type) (all []string) {
	if t.Kind() == reflect.Slice {
		t = t.Elem()
	}
	for i := 0; t.Kind() == reflect.Struct && i < t.NumField(); i++ {
		name, _, _ := strings.Cut(t.Field(i).Tag.Get("toml"), ",")
		all = append(append(all, prefix+name), keys(prefix+name+".", t.Field(i).Type)...)
	}
	return all
}
