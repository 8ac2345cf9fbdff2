package peers

import (
	"encoding/binary"
	"fmt"
	"path/filepath"
	"testing"

	kit "github.com/redband-rail/redband/internal/testkit"
)

// y is exactly 1700000000.5 + 2·(day − 20260300), and neither fits a float32.
func TestONNXRuntimeKeepsSmallDifferencesOfLargeNumbers(t *testing.T) {
	table := "day,y\n"
	for i := range 90 {
		table += fmt.Sprintf("%d,%d.5\n", 20260300+i%9, 1700000000+2*(i%9))
	}
	dir := t.TempDir()
	graph := write(t, filepath.Join(dir, "m.onnx"), kit.Fit(kit.Text(table), "y", "linear", "l2=1e-9").ONNX())
	rows := write(t, filepath.Join(dir, "rows"), kit.Must(binary.Append(nil, binary.LittleEndian, []float64{20260303, 20260304})))
	run(t, python, "onnx_check.py", graph)
	var got onnxOutputs
	decode(t, run(t, "node", "onnx_run.mjs", graph, rows, "1"), &got)
	kit.Near(t, "the third day", got.number("label", 0), 1700000006.5, 0.01)
	kit.Near(t, "the fourth day", got.number("label", 1), 1700000008.5, 0.01)
}
