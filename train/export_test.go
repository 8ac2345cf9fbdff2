package train

import "testing"

// HoldAtMost makes a small table behave like a large one, whose rows go to disk.
func HoldAtMost(t *testing.T, values int) {
	usual := mostHeld
	mostHeld = values
	t.Cleanup(func() { mostHeld = usual })
}
