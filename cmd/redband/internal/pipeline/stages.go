package pipeline

import (
	"crypto/sha256"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/redband-rail/redband/cmd/redband/internal/recipe"
	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/evaluate"
	"github.com/redband-rail/redband/evaluate/report"
	"github.com/redband-rail/redband/evaluate/sheet"
	"github.com/redband-rail/redband/features"
	"github.com/redband-rail/redband/features/expr"
	"github.com/redband-rail/redband/generate"
	"github.com/redband-rail/redband/internal/atomicfile"
	"github.com/redband-rail/redband/internal/version"
	"github.com/redband-rail/redband/models"
	"github.com/redband-rail/redband/train"
)

// The kinds of stage, in order.
var kinds = []string{"generate", "features", "train", "evaluate"}

// A stage makes some files from some inputs. It either writes a dataset, which can be sharded, or runs whole.
type stage struct {
	kind    string
	task    datasets.Task
	inputs  []input
	outputs []string // below the run's folder
	dataset func() (datasets.Job, error)
	whole   func() error
	reason  string // why it has to run
}

// An input is something that a stage's result depends on. Stages are deterministic,
// so an earlier stage is known by its own inputs before it has run.
type input struct {
	Name   string `json:"name"`
	SHA256 string `json:"sha256"`
}

func newInput[T any](name string, value T) input {
	return input{name, fmt.Sprintf("%x", sha256.Sum256(fmt.Append(nil, value)))}
}

func (s stage) String() string { return strings.TrimSpace(s.kind + " " + string(s.task)) }

func (r *Run) tasks() []recipe.Task {
	return slices.DeleteFunc(r.Recipe.Tasks(), func(t recipe.Task) bool { return t.Rows == 0 })
}

func dataPath(t datasets.Task) string  { return path.Join("data", string(t)) }
func modelPath(t datasets.Task) string { return path.Join("models", string(t)+".model") }

func (r *Run) stages() []stage {
	release, seed := newInput("the release", version.Product), newInput("the seed", r.Recipe.Seed)
	var stages []stage
	last := stage{kind: "evaluate", inputs: []input{release}, outputs: []string{metricsName, reportName, summaryName}, whole: r.evaluate}
	for _, t := range r.tasks() {
		task := t.Name()
		source := stage{kind: "generate", task: task, outputs: []string{dataPath(task)},
			inputs: []input{release, seed, newInput("the number of rows", t.Rows), newInput("the population", t.PopulationTOML())},
			dataset: func() (datasets.Job, error) {
				return generate.Job(t.Population, uint64(r.Recipe.Seed), t.Rows, t.PopulationTOML())
			}}
		if stages = append(stages, source); t.Features {
			inputs := []input{release, newInput("the dataset", source.inputs)}
			if hasFittedFeature(t) {
				inputs = append(inputs, newInput("the split", t.Train.Split()))
			}
			source = stage{kind: "features", task: task, outputs: []string{path.Join("features", string(task))}, inputs: inputs,
				dataset: func() (datasets.Job, error) { return r.featureJob(t) }}
			stages = append(stages, source)
		}
		fit := stage{kind: "train", task: task, outputs: []string{modelPath(task)},
			inputs: []input{release, seed, newInput("the training data", source.inputs), newInput("the training settings", recipe.Plain(t.Train))},
			whole:  func() error { return r.train(t) }}
		stages, last.inputs = append(stages, fit), append(last.inputs, newInput("the "+string(task)+" model", fit.inputs))
	}
	return append(stages, last)
}

// hasFittedFeature reports whether a task's features depend on which rows are for training, as p_n does.
func hasFittedFeature(t recipe.Task) bool {
	set, err := features.For(t.Name(), t.Population.Schema(), [4]float64{})
	return err == nil && slices.ContainsFunc(set.Program.Outputs, func(o expr.Output) bool { return o.Fitted })
}

func (r *Run) execute(s stage, shard, shards int) error {
	if s.whole != nil {
		if err := s.whole(); err != nil {
			return err
		}
		return s.record(r.work())
	}
	job, err := s.dataset()
	if err != nil {
		return err
	}
	complete, err := datasets.BuildContext(r.Context, r.work(s.outputs[0]), job, datasets.BuildOptions{
		Workers: r.Workers, Shard: shard, Shards: shards, Progress: r.Log.Stage(s.String())})
	if err != nil || !complete {
		return err
	}
	return s.record(r.work())
}

func open(path string) (*datasets.Table, error) { return datasets.Open(path, datasets.ReadOptions{}) }

func (r *Run) featureJob(t recipe.Task) (datasets.Job, error) {
	table, err := open(r.work(dataPath(t.Name())))
	if err != nil {
		return datasets.Job{}, err
	}
	program, err := train.Features(table, t.Train.Split(), r.Workers)
	if err != nil {
		return datasets.Job{}, err
	}
	return features.Job(table, program)
}

// train reads the scenarios, which are a third of the size of their features, and which the field model needs.
func (r *Run) train(t recipe.Task) error {
	table, err := open(r.work(dataPath(t.Name())))
	if err != nil {
		return err
	}
	data, err := train.LoadContext(r.Context, table, train.Target{}, r.Workers)
	if err != nil {
		return err
	}
	o := train.Options{Seed: uint64(r.Recipe.Seed), Workers: r.Workers, Progress: r.Log.Stage,
		Checkpoint: r.work(string(t.Name())), Resumed: r.Log.Resumed}
	m, err := data.FitContext(r.Context, t.Train, t.Train.Split(), o)
	if err != nil {
		return err
	}
	for _, note := range m.Notes() {
		r.Log.Printf("note: %s: %s", modelPath(t.Name()), note)
	}
	if err := m.Save(r.work(modelPath(t.Name()))); err != nil {
		return err
	}
	o.RemoveCheckpoints()
	return nil
}

// metrics is the content of metrics.json.
type metrics map[datasets.Task]*evaluate.Report

// judge evaluates the model in one run's folder on the data of the unfinished run.
func (r *Run) judge(modelDir string, task datasets.Task, o evaluate.Options) (*evaluate.Report, error) {
	m, err := models.Load(path.Join(modelDir, modelPath(task)))
	if err != nil {
		return nil, err
	}
	table, err := open(r.work(dataPath(task)))
	if err != nil {
		return nil, err
	}
	o.Workers, o.Seed = r.Workers, uint64(r.Recipe.Seed)
	return evaluate.RunContext(r.Context, m, table, o)
}

func (r *Run) evaluate() error {
	all := metrics{}
	var reports []*evaluate.Report
	var sheets []*sheet.Sheet
	done := r.Log.Stage("evaluate")
	for i, t := range r.tasks() {
		result, err := r.judge(r.work(), t.Name(), t.Studies)
		if err != nil {
			return err
		}
		all[t.Name()], reports = result, append(reports, result)
		sheets = append(sheets, result.Headlines()...)
		done(i+1, len(r.tasks()))
	}
	var summary strings.Builder
	if err := sheet.Write(&summary, "text", sheets...); err != nil {
		return err
	}
	if err := atomicfile.WriteBytes(r.work(summaryName), []byte(summary.String())); err != nil {
		return err
	}
	if err := atomicfile.WriteJSON(r.work(metricsName), all); err != nil {
		return err
	}
	return report.Write(r.work(reportName), reports...)
}
