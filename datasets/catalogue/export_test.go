package catalogue

import (
	"slices"
	"testing"
)

// AddMode puts a row into the middle of the catalogue for the length of a test, as a later release might.
func AddMode(t *testing.T, row ModeRow) {
	released := modes
	modes = slices.Insert(slices.Clone(modes), 3, row)
	builtin = Field()
	t.Cleanup(func() {
		modes = released
		builtin = Field()
	})
}
