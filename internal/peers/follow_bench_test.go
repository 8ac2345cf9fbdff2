package peers

import (
	"path/filepath"
	"testing"

	"github.com/redband-rail/redband/generate"
	kit "github.com/redband-rail/redband/internal/testkit"
	"github.com/redband-rail/redband/models"
)

// The whole command is timed, from JSON Lines to JSON Lines, against DiagnoseWindow on the same windows in memory.
// A day is one site's feed. A dataset is the hard case: a new site every few lines, and mostly faults.
func BenchmarkFollowAgainstTheDiagnosis(b *testing.B) {
	const lines = 40000
	m, model := quickModel(b), filepath.Join(quick(b), "models", "jointless.model")
	for _, feed := range []struct {
		name string
		generate.Generator
	}{{"day", generate.Day{Jointless: generate.DefaultJointless(), HeadwayS: 600}}, {"dataset", generate.DefaultJointless()}} {
		b.Run(feed.name, func(b *testing.B) {
			rows := kit.Rows(feed.Generator, 1, lines)
			path, windows := kit.Save(b, "feed.jsonl", rows).Path, kit.Must(models.Windows(rows))
			costs := medianCosts(
				func() cost { return costOf(b, redband, "diagnose", model, path, "--follow") },
				func() cost {
					return cost{wallS: seconds(func() {
						for i := range windows {
							kit.Must(m.DiagnoseWindow(&windows[i]))
						}
					})}
				})
			following, diagnosing := costs[0], costs[1]
			report(b, map[string]float64{"time-ratio": following.wallS / diagnosing.wallS, "lines/s": lines / following.wallS,
				"follow-cpu-µs": 1e6 * following.cpuS / lines, "diagnosis-µs": 1e6 * diagnosing.wallS / lines})
		})
	}
}
