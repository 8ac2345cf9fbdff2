package peers

import (
	"math/rand/v2"
	"os"
	"syscall"
	"testing"
	"time"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/generate"
	kit "github.com/redband-rail/redband/internal/testkit"
)

// A buildTime is how long a dataset took, by the clock and in user and system time.
type buildTime struct{ wallS, cpuS float64 }

func timeBuild(b *testing.B, job datasets.Job) (t buildTime) {
	used := func() float64 {
		var usage syscall.Rusage
		_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()).Seconds()
	}
	dir, before := b.TempDir(), used()
	t.wallS = seconds(func() { kit.Must(datasets.Build(dir, job, datasets.BuildOptions{Workers: cores})) })
	t.cpuS = used() - before
	_ = os.RemoveAll(dir)
	return t
}

// fromMemory returns a job that writes the same rows without simulating them.
func fromMemory(job datasets.Job) datasets.Job {
	ready := make([][]*datasets.Batch, len(job.PartRows))
	for part := range ready {
		_ = job.Produce(part, func(batch *datasets.Batch) error {
			ready[part] = append(ready[part], batch.Take(everyRow(batch.Rows)))
			return nil
		})
	}
	job.Produce = func(part int, emit func(*datasets.Batch) error) (err error) {
		for i := 0; err == nil && i < len(ready[part]); i++ {
			err = emit(ready[part][i])
		}
		return err
	}
	return job
}

// Each side runs three times, and the ratios are those of the medians.
func BenchmarkGenerateAgainstWritingAndNgspice(b *testing.B) {
	const rows, spiceRows = 4 * benchRows, 10
	// A row is two solutions, the baseline and the reading. ngspice runs on one core, and is credited with two.
	r := rand.New(rand.NewPCG(1, 1))
	spiceS := seconds(func() {
		for range 2 * spiceRows {
			randomLine(r, catalogue.Class{}).read(b)
		}
	}) / spiceRows / cores

	for _, population := range []struct {
		name string
		generate.Generator
	}{{"paper", generate.DefaultJointless()}, {"field", generate.FieldJointless()}} {
		b.Run(population.name, func(b *testing.B) {
			job := kit.Must(generate.Job(population.Generator, 1, rows, ""))
			var generating, writing []buildTime
			for range 3 {
				generating = append(generating, timeBuild(b, job))
			}
			writeOnly := fromMemory(job) // only now, since a large heap would spare the generator its garbage collections
			for range 3 {
				writing = append(writing, timeBuild(b, writeOnly))
			}
			g, w := medianBuild(generating), medianBuild(writing)
			report(b, map[string]float64{"rows/s": rows / g.wallS, "times-writing": g.wallS / w.wallS,
				"times-writing-cpu": g.cpuS / w.cpuS, "cpu-µs/row": 1e6 * g.cpuS / rows, "times-faster-than-ngspice": spiceS / (g.wallS / rows)})
		})
	}
}

func medianBuild(runs []buildTime) buildTime {
	var wall, cpu []float64
	for _, t := range runs {
		wall, cpu = append(wall, t.wallS), append(cpu, t.cpuS)
	}
	return buildTime{middleOf(wall...), middleOf(cpu...)}
}
