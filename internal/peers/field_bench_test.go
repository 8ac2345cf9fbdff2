package peers

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/redband-rail/redband/evaluate"
	"github.com/redband-rail/redband/generate"
	kit "github.com/redband-rail/redband/internal/testkit"
	"github.com/redband-rail/redband/models"
)

func middleOf(values ...float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// watched runs the program, and returns its time and its own peak memory, which rusage would count from this process's.
func watched(b *testing.B, args ...string) (took, megabytes float64) {
	c := exec.Command(redband, args...)
	start := time.Now()
	if err := c.Start(); err != nil {
		b.Fatal(err)
	}
	done := make(chan error)
	go func() { done <- c.Wait() }()
	for {
		select {
		case err := <-done:
			if err != nil {
				b.Fatalf("%s: %v", c, err)
			}
			return time.Since(start).Seconds(), megabytes
		case <-time.After(20 * time.Millisecond):
			status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", c.Process.Pid)) // it may just have ended
			_, rest, _ := strings.Cut(string(status), "VmHWM:")
			var kilobytes float64
			if _, err := fmt.Sscan(rest, &kilobytes); err == nil {
				megabytes = max(megabytes, kilobytes*1024/1e6)
			}
		}
	}
}

// The whole command is timed: reading the dataset, the classifier, the candidates and the heads.
func BenchmarkTrainingOnTenTimesTheRows(b *testing.B) {
	const fewRows = 150000
	test, metrics := kit.Dataset(b, generate.FieldJointless(), 2, 20000), map[string]float64{}
	for name, rows := range map[string]int{"few": fewRows, "many": 10 * fewRows} {
		data, model := kit.Dataset(b, generate.FieldJointless(), 1, rows), filepath.Join(b.TempDir(), "field.model")
		var times, peaks [3]float64
		for i := range times {
			times[i], peaks[i] = watched(b, "train", data.Path, "--out", model, "--param", "hidden=128x64,epochs=4,batch=528", "--workers", fmt.Sprint(cores))
		}
		metrics[name+"-s"], metrics[name+"-MB"] = middleOf(times[:]...), middleOf(peaks[:]...)
		metrics[name+"-recall-%"] = 100 * kit.Must(evaluate.Run(kit.Must(models.Load(model)), test, evaluate.Options{})).MeanRecall
	}
	metrics["time-ratio"], metrics["memory-ratio"] = metrics["many-s"]/metrics["few-s"], metrics["many-MB"]/metrics["few-MB"]
	report(b, metrics)
}

func BenchmarkOneWindow(b *testing.B) {
	const repeats = 20
	m, windows := quickModel(b), kit.Must(models.Windows(kit.Rows(generate.FieldJointless(), 5, 1000)))
	each := func() float64 {
		return seconds(func() {
			for i := range repeats * len(windows) {
				kit.Must(m.DiagnoseWindow(&windows[i%len(windows)]))
			}
		}) / float64(repeats*len(windows))
	}
	report(b, map[string]float64{"µs/window": 1e6 * middleOf(each(), each(), each())})
}
