package testkit

import (
	"fmt"
	"math/rand/v2"
	"slices"
)

// Damage returns content cut short, or with one to three bytes changed, and says how.
func Damage(content []byte, random *rand.Rand) (damaged []byte, how string) {
	if random.IntN(5) == 0 {
		size := random.IntN(len(content))
		if random.IntN(4) == 0 {
			size &^= 7 // where Arrow's messages end
		}
		return content[:size], fmt.Sprintf("cut to %d bytes", size)
	}
	damaged = slices.Clone(content)
	for range 1 + random.IntN(3)*random.IntN(2) {
		at := random.IntN(len(content))
		if end := min(len(content), 600); random.IntN(3) == 0 { // sizes and counts gather at both ends
			at = (len(content) - end + random.IntN(2*end)) % len(content)
		}
		damaged[at] = [...]byte{damaged[at] ^ 1<<random.IntN(8), byte(random.IntN(256)), 0, 0x7f, 0xff}[random.IntN(5)]
		how += fmt.Sprintf("byte %d set to %#x; ", at, damaged[at])
	}
	return damaged, how
}
