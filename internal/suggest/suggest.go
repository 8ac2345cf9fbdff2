// Package suggest finds the name that a user probably meant.
package suggest

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Nearest returns the candidate fewest edits from word, and that distance.
func Nearest(word string, candidates []string) (best string, edits int) {
	edits = -1
	for _, c := range candidates {
		d := levenshtein.ComputeDistance(strings.ToLower(word), strings.ToLower(c))
		if len(word) > 2 && strings.HasPrefix(c, word) { // a unit left off
			d = min(d, 1)
		}
		if edits < 0 || d < edits {
			best, edits = c, d
		}
	}
	return best, edits
}

// Hint returns `; did you mean "x"?` for a near candidate, and otherwise "".
func Hint(word string, candidates []string) string {
	if best, edits := Nearest(word, candidates); edits >= 0 && edits <= max(2, len(word)/4) {
		return fmt.Sprintf("; did you mean %q?", best)
	}
	return ""
}
