package models_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	kit "github.com/redband-rail/redband/internal/testkit"
)

func TestAServiceLinksFewModules(t *testing.T) {
	light := []string{
		"github.com/agnivade/levenshtein", "github.com/redband-rail/redband", "golang.org/x/sys", "golang.org/x/text", "google.golang.org/protobuf",
	}
	ofArrow := []string{
		"github.com/apache/arrow/go/v17", "github.com/goccy/go-json", "github.com/google/flatbuffers", "github.com/klauspost/cpuid/v2",
		"github.com/zeebo/xxh3", "golang.org/x/exp", "golang.org/x/xerrors",
	}
	for tags, allowed := range map[string][]string{"noarrow": light, "": slices.Concat(light, ofArrow)} {
		list := exec.Command("go", "list", "-deps", "-tags", tags, "-f", "{{with .Module}}{{.Path}} {{$.ImportPath}}{{end}}", ".")
		for line := range strings.Lines(string(kit.Must(list.Output()))) {
			if module, name, _ := strings.Cut(strings.TrimSpace(line), " "); !slices.Contains(allowed, module) {
				t.Errorf("with the tags %q, a service links %s", tags, name)
			}
		}
	}
}
