// This program was written against release 0.1.0, and must never change: every later release has to compile it
// and print the same. It prints only what does not depend on a fit's exact weights. Its argument is the folder of
// that release's archived models.
package main

import (
	"bytes"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/evaluate"
	"github.com/redband-rail/redband/evaluate/report"
	"github.com/redband-rail/redband/features"
	"github.com/redband-rail/redband/generate"
	"github.com/redband-rail/redband/generate/grounding"
	"github.com/redband-rail/redband/generate/jointless"
	"github.com/redband-rail/redband/models"
	"github.com/redband-rail/redband/train"
	"github.com/redband-rail/redband/train/network"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](v T, err error) T {
	check(err)
	return v
}

func main() {
	dir := must(os.MkdirTemp("", "released-"))
	defer os.RemoveAll(dir)
	circuits()
	stages(dir)
	ownTable()
	service(must(models.Load(filepath.Join(os.Args[1], "jointless.model"))))
}

func circuits() {
	c := grounding.Case{LengthKm: 1.2, BallastOhmKm: 6, GroundKm: 0.3, ReferenceV: 15}
	fmt.Printf("grounded: %.3f V\n", grounding.Fitted().Solve(c, 0))
	fmt.Printf("tuning area: %.4f V\n", jointless.TuningCase{Failed: jointless.BA1, FaultOhm: math.Inf(1), BallastOhmKm: 1}.Summary())
	fmt.Printf("ln h: %.3f\n", train.Bayes{PriorOccupied: 0.1, CostFalseClear: 100, CostFalseOccupied: 1}.LogH())
	fmt.Println("network:", network.Default().Hidden, "learners:", train.Learners()[:3])
}

func stages(dir string) {
	build := func(name string, job datasets.Job) *datasets.Table {
		path := filepath.Join(dir, name)
		must(datasets.Build(path, job, datasets.BuildOptions{Workers: 2}))
		must(datasets.Verify(path, 2))
		return must(datasets.Open(path, datasets.ReadOptions{}))
	}
	population := generate.DefaultJointless()
	population.LengthM = generate.Range{600, 900}
	scenarios := build("data", must(generate.Job(population, 7, 8000, "")))
	first := must(scenarios.Sample([]string{"mode", "bg_tp1_v"}, 3, nil))
	fmt.Printf("%s: %d rows; modes %v, volts %.2f\n", scenarios.Schema.Task(), scenarios.Rows, first.Column("mode").Numbers, first.Column("bg_tp1_v").Numbers)

	settings := train.Default(datasets.Jointless)
	settings.Params = "hidden=64,epochs=15,batch=64"
	table := build("features", must(features.Job(scenarios, must(train.Features(scenarios, settings.Split(), 2)))))
	model := must(must(train.Load(table, train.Target{}, 2)).Fit(settings, settings.Split(), train.Options{Seed: 1, Workers: 2}))
	check(model.Save(filepath.Join(dir, "m.model")))
	model = must(models.Load(filepath.Join(dir, "m.model")))
	fmt.Println("model:", model.Task(), model.Variants(), len(model.Classes()), "classes,", model.Provenance().TestRows, "test rows, ONNX", len(model.ONNX()) > 0)

	r := must(evaluate.Run(model, scenarios, evaluate.Options{}))
	fmt.Println("report:", r.Rows, "rows,", len(r.Recall), "modes, learned", r.Accuracy.Value > 0.85 && r.Jointless.Section.Value > 0.9, r.Sheets()[0].Header[0])
	fmt.Println("failed gates:", len(evaluate.Gates{MinAccuracy: 0.5, MinArea: 1}.Check(r)))
	check(report.Write(filepath.Join(dir, "report.html"), r))
}

func ownTable() {
	text := "volts,state\n" + strings.Repeat("12.1,low\n25.2,ok\n11.7,low\n24.8,ok\n", 50)
	table := must(datasets.OpenReader("own.csv", strings.NewReader(text), datasets.ReadOptions{}))
	data, settings := must(train.Load(table, train.Target{Column: "state"}, 1)), train.Default(datasets.Generic)
	model := must(data.Fit(settings, settings.Split(), train.Options{}))
	rows := datasets.NewBatch(datasets.Schema{{Name: "volts", Kind: datasets.Float64}}, 2)
	rows.Columns[0].Numbers = []float64{12, 25}
	record := rows.Arrow()
	defer record.Release()
	for _, d := range must(model.DiagnoseRecord(record)) {
		fmt.Println("own table:", d.Label, d.Status())
	}
}

func service(model *models.Model) {
	day := generate.Day{Jointless: generate.DefaultJointless(), Section: 1, Mode: 32, FaultFrom: 10, FaultUntil: 20}
	rows := datasets.NewBatch(day.Schema(), 30)
	day.Fill(rows, 3)
	windows := must(models.Windows(rows))
	d := must(model.DiagnoseWindow(&windows[15]))
	fmt.Printf("window: %s, %s, area %d, mode %d at %.2f km, %s\n", d.Section, d.Zone, d.Area, d.Mode, d.FaultKm, d.Status())

	monitor := must(models.NewMonitor(model, models.DefaultMonitorSettings()))
	for second, w := range windows {
		if o := must(monitor.Observe("km 41", w)); o.Event != "" {
			fmt.Printf("second %d: %s %q\n", second, o.Event, o.Alarm)
		}
	}

	rare := must(model.WithRisk(models.Risk{Prior: 0.001, CostMissed: 10, CostFalseAlarm: 1}))
	var csv bytes.Buffer
	results := rare.Results(must(rare.Diagnose(rows)), 0)
	writer := datasets.NewCSVWriter(&csv, rare.ResultSchema())
	check(writer.Write(results))
	check(writer.Close())
	fmt.Println("results:", strings.Count(csv.String(), "\n"), "lines, mode", results.Column("mode").Cell(15))
	for _, l := range model.Content().Variants[0].Locators {
		fmt.Printf("locator %d: %d features, width %.2f\n", l.Mode, len(l.Features[0]), l.Width)
	}
}
