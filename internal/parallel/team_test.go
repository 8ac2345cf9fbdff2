package parallel

import (
	"testing"
	"time"
)

// Pauses longer than the spin send the helpers, and the caller, to sleep. A lost wake-up would hang.
func TestATeamRunsEveryJobOnce(t *testing.T) {
	team := NewTeam(0)
	defer team.Close()
	for round := range 400 {
		runs := make([]int, round%9)
		team.Each(len(runs), func(worker, i int) {
			if round%20 == worker {
				time.Sleep(2 * longestSpin)
			}
			runs[i]++
		})
		for i, n := range runs {
			if n != 1 {
				t.Fatalf("round %d: job %d ran %d times", round, i, n)
			}
		}
	}
}
