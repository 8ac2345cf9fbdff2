package peers

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/features/expr"
	"github.com/redband-rail/redband/generate"
	kit "github.com/redband-rail/redband/internal/testkit"
	"github.com/redband-rail/redband/models"
)

func TestONNXRuntimeAnswersAlike(t *testing.T) {
	jointless := generate.DefaultJointless()
	jointless.OccupiedShare = 0.05
	params := map[string]string{"boost": "rounds=8", "network": "hidden=64x32,epochs=4", "linear": "iterations=20", "bagged": "rows=100,trees=2"}
	for _, c := range []struct {
		g        generate.Generator
		target   string
		learners []string
	}{
		{jointless, "", []string{"boost", "network", "linear"}},
		{generate.DefaultGrounding(), "", []string{"boost", "network", "linear"}},
		{generate.DefaultDetection(), "", []string{"boost", "network", "linear"}},
		{generate.DefaultGrounding(), "return", []string{"boost", "network", "linear", "bagged"}},
		{generate.DefaultGrounding(), "voltage_v", []string{"boost", "network", "linear"}},
	} {
		table := kit.Dataset(t, c.g, 1, 12000)
		for _, learner := range c.learners {
			m := kit.Fit(table, c.target, learner, params[learner])
			if learner == "linear" && c.target == "" && c.g.Task() != datasets.Detection {
				m = kit.Must(m.WithRisk(models.Risk{Prior: 0.02, CostMissed: 30, CostFalseAlarm: 1}))
			}
			for _, variant := range m.Variants() {
				t.Run(fmt.Sprint(m.Task(), c.target, "/", learner, "/", variant), func(t *testing.T) {
					t.Parallel()
					compareONNX(t, kit.Must(m.Variant(variant)), kit.Rows(c.g, 2, 10000))
				})
			}
		}
	}
}

// atThreshold moves one input of a row until a feature stands at a threshold, or one step of the input past it.
func atThreshold(b *datasets.Batch, row int, feature *expr.Program, threshold float32, past bool) (moved bool) {
	in := feature.Inputs[len(feature.Inputs)-1]
	if in.Categories != nil || in.Name == "length_km" || in.Name == "ground_km" {
		return false
	}
	inputs, out, scratch := kit.Must(feature.Read(b.Take([]int{row}))), make([]float32, 1), make([]float64, len(feature.Nodes))
	above := func(x float32) bool {
		inputs[len(inputs)-1] = float64(x)
		feature.Run(inputs, out, scratch)
		return out[0] > threshold
	}
	cell := &b.Column(in.Name).Numbers[row]
	low, high := float32(*cell/8), float32(*cell*8)
	if above(low) {
		low, high = high, low
	}
	if above(low) || !above(high) {
		return false
	}
	for middle := low/2 + high/2; middle != low && middle != high; middle = low/2 + high/2 {
		if above(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	*cell = float64(map[bool]float32{false: low, true: high}[past])
	return true
}

// makeAwkward gives a tenth of the rows a missing value, and puts rows of the first half at thresholds.
func makeAwkward(t *testing.T, m *models.Model, b *datasets.Batch) {
	v, random, moved := &m.Content().Variants[0], rand.New(rand.NewPCG(1, 1)), 0
	for row := range b.Rows {
		if in := v.Features.Inputs[random.IntN(len(v.Features.Inputs))]; row%10 == 0 && in.Optional && in.Categories == nil {
			b.Column(in.Name).Numbers[row] = math.NaN()
		}
		forest := v.Predictor.Forest
		switch {
		case row >= b.Rows/2:
		case v.Threshold != nil && row%4 < 2:
			atThreshold(b, row, v.Features.Slice(0, 1), *v.Threshold, row%2 == 0)
		case forest != nil: // a root, which every row passes, or any node
			if n := forest.Nodes[[]int{int(forest.Roots[random.IntN(len(forest.Roots))]), random.IntN(len(forest.Nodes))}[row/2%2]]; n.Left != 0 &&
				atThreshold(b, row, v.Features.Slice(int(n.Index), int(n.Index)+1), n.Value, row%2 == 0) {
				moved++
			}
		}
	}
	if v.Predictor.Forest != nil {
		kit.Between(t, "rows that stand at a tree's threshold", float64(moved), 100, float64(b.Rows))
	}
}

// onnxOutputs holds each output's values, row by row, as text.
type onnxOutputs map[string][]string

func (o onnxOutputs) number(name string, i int) float64 {
	return kit.Must(strconv.ParseFloat(o[name][i], 64))
}

// runONNX exports a model, and runs it on a batch in ONNX Runtime.
func runONNX(t *testing.T, m *models.Model, b *datasets.Batch) (got onnxOutputs) {
	dir := t.TempDir()
	model, graph := filepath.Join(dir, "m.model"), filepath.Join(dir, "m.onnx")
	if err := m.Save(model); err != nil {
		t.Fatal(err)
	}
	run(t, redband, "export", model, "--onnx", graph)

	// The input is built as a service would build it: from the metadata alone.
	var metadata struct{ Columns, Categories string }
	var columns []string
	var categories map[string][]string
	decode(t, run(t, python, "onnx_check.py", graph), &metadata)
	decode(t, metadata.Columns, &columns)
	decode(t, metadata.Categories, &categories)
	input := make([]float32, b.Rows*len(columns))
	for j, name := range columns {
		c := b.Column(name)
		for row := range b.Rows {
			if options := categories[name]; options != nil {
				input[row*len(columns)+j] = float32(slices.Index(options, c.Texts[row]))
			} else {
				input[row*len(columns)+j] = float32(c.Numbers[row])
			}
		}
	}
	rows := write(t, filepath.Join(dir, "rows"), kit.Must(binary.Append(nil, binary.LittleEndian, input)))
	decode(t, run(t, "node", "onnx_run.mjs", graph, rows, strconv.Itoa(len(columns))), &got)
	return got
}

func compareONNX(t *testing.T, m *models.Model, b *datasets.Batch) {
	makeAwkward(t, m, b)
	got, worst := runONNX(t, m, b), 0.0
	near := func(name string, i int, want float64) {
		if x := got.number(name, i); !math.IsNaN(x) || !math.IsNaN(want) {
			kit.Near(t, fmt.Sprint(name, " ", i), x, want, 1e-4)
			worst = max(worst, math.Abs(x-want))
		}
	}
	for i, d := range kit.Must(m.Diagnose(b)) {
		if t.Failed() {
			return
		}
		near("out_of_range", i, map[bool]float64{true: 1}[d.OutOfRange])
		if d.Probabilities == nil {
			near("label", i, d.Value)
			continue
		}
		if near("probability", i, d.Probability); got["label"][i] != d.Label {
			t.Errorf("row %d is %s, want %s", i, got["label"][i], d.Label)
		}
		for k, p := range d.Probabilities {
			near("probabilities", i*len(d.Probabilities)+k, float64(p))
		}
		if m.Task() == datasets.Jointless {
			for name, want := range map[string]float64{"area": float64(d.Area), "mode": float64(d.Mode), "fault_km": d.FaultKm, "fault_km_low": d.FaultKmLow, "fault_km_high": d.FaultKmHigh} {
				near(name, i, want)
			}
			if got["section"][i] != d.Section || got["zone"][i] != d.Zone {
				t.Errorf("row %d has another section or zone", i)
			}
		}
	}
	t.Logf("the largest difference is %.2g", worst)
}

func decode[T any](t testing.TB, text string, v *T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), v); err != nil {
		t.Fatalf("%v in %.300s", err, text)
	}
}
