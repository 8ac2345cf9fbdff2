package peers

import (
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/redband-rail/redband/evaluate"
	kit "github.com/redband-rail/redband/internal/testkit"
)

// cases runs the program on the small inputs that stand beside the public test files. Their README gives the right results.
type cases struct {
	*testing.T
	dir string
}

func newCases(t *testing.T) cases { return cases{t, kit.Must(filepath.Abs(shared(t, "../cases")))} }

// try returns what the program printed, and whether it succeeded. It has 1 GB.
func (c cases) try(args ...string) (stdout, stderr string, ok bool) {
	c.Helper()
	command := exec.Command("sh", append([]string{"-c", `ulimit -d 1000000 && exec timeout 60 "$0" "$@"`, redband}, args...)...)
	var out, notes strings.Builder
	command.Dir, command.Stdout, command.Stderr = c.dir, &out, &notes
	_ = command.Run()
	if code := command.ProcessState.ExitCode(); code != 0 && (code != 1 || strings.Contains(notes.String(), "goroutine ")) {
		c.Errorf("%v ended with %d: %.300s", args, code, notes.String())
	}
	return out.String(), notes.String(), command.ProcessState.Success()
}

func (c cases) run(args ...string) (stdout, stderr string) {
	c.Helper()
	stdout, stderr, ok := c.try(args...)
	if !ok {
		c.Fatalf("%v: %s", args, stderr)
	}
	return stdout, stderr
}

func (c cases) train(file string, flags ...string) (model, notes string) {
	c.Helper()
	model = filepath.Join(c.TempDir(), "m.model")
	_, notes = c.run(append([]string{"train", file, "--target", "state", "--out", model}, flags...)...)
	return model, notes
}

func (c cases) evaluate(model, file string) (r evaluate.Report) {
	c.Helper()
	out, _ := c.run("evaluate", model, file, "--json")
	decode(c, out, &r)
	return r
}

func (c cases) asCSV(file string) (table, notes string) {
	c.Helper()
	path := filepath.Join(c.TempDir(), "t.csv")
	_, notes = c.run("convert", file, path)
	return string(kit.Must(os.ReadFile(path))), notes
}

func (c cases) contains(what, text string, parts ...string) {
	c.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			c.Errorf("%s: no %q in %.600q", what, part, text)
		}
	}
}

func TestCasesThatAreRead(t *testing.T) {
	c := newCases(t)
	base, _ := c.asCSV("base.csv")
	for _, file := range []string{"units_row.csv", "twohead.xlsx", "comments.csv", "spaces.txt", "rehead.csv", "base.csv.gz", "base.zip"} {
		if got, _ := c.asCSV(file); got != base {
			t.Errorf("%s differs from base.csv: %.100q", file, got)
		}
	}
	_, rows, _ := strings.Cut(base, "\n")
	for file, want := range map[string][2]string{
		"nohead.csv":         {"column_1,column_2,column_3\n" + rows, "not a header"},
		"case_cols.csv":      {"t,T,state\n" + rows},
		"inch.csv":           {`28,1.12,"bolt 3/4"" loose",ok`},
		"stored-number.xlsx": {"\n1.234,"},
		"merged.xlsx":        {"S0,12.7,4.39,low\nS0,25.3,2.02,ok\n"},
		"bad_text.csv":       {"\n,3.89,high\n", "2 cells as missing"},
		"errors.xlsx":        {"\n26.7,,ok\n", "1 cell as missing"},
		"polars-sink.arrow":  {"1.5,x\n2.5,a long string over twelve bytes\n,\n"},
		"../data/more/float16_nonzeros_and_nans.parquet":         {"x\n\n1\n-2\n\n0\n-1\n-0\n2\n"},
		"../data/more/column_chunk_key_value_metadata.parquet":   {"column1,column2\n"},
		"../data/more/datapage_v2_empty_datapage.snappy.parquet": {"value\n\n"},
		"../data/more/generated_decimal32.arrow":                 {"f0,f1,f2,f3,f4,f5,f6\n1.37,-64.05,372.13,"},
	} {
		table, notes := c.asCSV(file)
		c.contains(file, table, want[0])
		c.contains(file, notes, want[1])
	}
}

func TestCasesThatAreRefused(t *testing.T) {
	c := newCases(t)
	for _, file := range []string{"zeroed-batch.arrow", "cut-before-body.arrows", "broken-xml.xlsx", "lz4-one-byte.parquet"} {
		if _, message, ok := c.try("inspect", file); ok || !strings.Contains(message, file) {
			t.Errorf("%s gave %q", file, message)
		}
	}
	_, message, _ := c.try("train", "nohead.csv", "--target", "state", "--out", filepath.Join(t.TempDir(), "m"))
	c.contains("a missing column", message, "column_1, column_2, column_3")
}

// The bound for a file of 60 rows, or with holes, is well above what the wrong reading scored: 37 to 70 %.
func TestCasesThatTrain(t *testing.T) {
	c := newCases(t)
	for _, k := range []struct {
		file, test string
		least      float64
		note       string
	}{
		{"plain150.csv", "new.csv", 1, "taken as numbers: amps, volts"},
		{"true_cols.csv", "true_cols_new.csv", 1, "numbers: amps, true_power_kw"},
		{"unit_cells.csv", "unit_cells_new.csv", 1, "numbers: amps, volts"},
		{"padded.csv", "padded_new.csv", 0.9, "numbers: amps, count"},
		{"mostly_bad.csv", "new.csv", 0.85, "numbers: amps, volts"},
		{"case_labels.csv", "new.csv", 1, "OK = Ok = ok"},
		{"dated.csv", "dated_new.csv", 1, "left out date: times"},
		{"reset_index.csv", "new.csv", 0.85, "left out index: row numbers"},
		{"blank_label.csv", "new.csv", 0.85, "skipped 2 of 60 rows"},
		{"inf.csv", "new.csv", 0.85, "missing in amps (1)"},
		{"bad_text.csv", "new.csv", 0.85, "2 cells as missing"},
		{"errors.xlsx", "new.csv", 0.85, "1 cell as missing"},
		{"merged.xlsx", "new.csv", 0.85, "left out site_id"},
		{"case_cols.csv", "case_cols.csv", 0.9, "numbers: T, t"},
		{"inch.csv", "inch.csv", 0.9, "categories: note (2)"},
		{"mostlynum_cat.csv", "mostlynum_cat.csv", 1, "categories: gear (5)"},
		{"yyyymmdd.csv", "yyyymmdd.csv", 1, "numbers: day"},
	} {
		model, notes := c.train(k.file)
		c.contains(k.file, notes, k.note)
		r := c.evaluate(model, k.test)
		t.Logf("%s: %.1f %% of %d rows, %.0f %% out of range", k.file, 100*r.Accuracy.Value, r.Rows, 100*r.OutOfRange.Value)
		if r.Accuracy.Value < k.least || r.OutOfRange.Value > 0 {
			t.Errorf("%s: want an accuracy of %g, and every row in range", k.file, k.least)
		}
	}
}

func TestCasesOfOddNumbers(t *testing.T) {
	c := newCases(t)
	_, notes := c.train("sentinel.csv")
	c.contains("sentinel.csv", notes, "--missing -9999")
	model, _ := c.train("sentinel.csv", "--missing", "-9999")
	answers, _ := c.run("diagnose", model, "sentinel_new.csv", "--missing", "-9999")
	for row, status := range []string{",missing:volts", ",out_of_range", ",ok"} {
		c.contains("sentinel_new.csv", strings.Split(answers, "\n")[row+1], status)
	}
	model, _ = c.train("const.csv", "--learner", "network")
	if r := c.evaluate(model, "const_new.csv"); r.Accuracy.Value < 0.9 && r.OutOfRange.Value < 1 {
		t.Errorf("const.csv: accuracy %g with %g out of range", r.Accuracy.Value, r.OutOfRange.Value)
	}
	var entries evaluate.Benchmark
	out, _ := c.run("benchmark", "y_offset.csv", "--target", "y", "--json")
	decode(t, out, &entries)
	for _, e := range entries {
		if g := e.Regression; g.RMSE == 0 || g.R2 < 0.9 {
			t.Errorf("y_offset.csv, %s: %+v", e.Learner, *g)
		}
	}
	model, _ = c.train("absent.csv")
	if r := c.evaluate(model, "new.csv"); !slices.Equal(r.Unseen, []string{"high"}) || r.MeanRecall > 2.0/3 {
		t.Errorf("absent.csv: unseen %q, mean recall %g", r.Unseen, r.MeanRecall)
	}
}

func TestCasesOfLeaks(t *testing.T) {
	c := newCases(t)
	model, _ := c.train("zero_ids.csv", "--test-share", "0.3")
	if r := c.evaluate(model, "zero_ids_excel.csv"); r.Rows != 48 {
		t.Errorf("zero_ids_excel.csv: %d rows were scored", r.Rows)
	}
	model, _ = c.train("plain150.csv", "--test-share", "0.3")
	parquet := filepath.Join(t.TempDir(), "copy.parquet")
	if c.run("convert", "plain150.csv", parquet); c.evaluate(model, parquet).Rows != 53 {
		t.Errorf("the copy of plain150.csv: %d rows were scored", c.evaluate(model, parquet).Rows)
	}
	var entries evaluate.Benchmark
	out, notes := c.run("benchmark", "leak_id.csv", "--target", "state", "--folds", "5", "--json")
	c.contains("leak_id.csv", notes, "left out id")
	decode(t, out, &entries)
	for _, e := range entries {
		if e.Accuracy.Low > 0.5 {
			t.Errorf("leak_id.csv, %s: accuracy %v", e.Learner, e.Accuracy)
		}
	}
}

func TestCasesOfReadings(t *testing.T) {
	c, model := newCases(t), filepath.Join(t.TempDir(), "quick.model")
	if err := quickModel(t).Save(model); err != nil {
		t.Fatal(err)
	}
	want, _ := c.run("diagnose", model, kit.Must(filepath.Abs("../../docs/examples/readings.csv")))
	if got, _ := c.run("diagnose", model, "readings-note.xlsx"); !strings.HasPrefix(want, got) || strings.Count(got, "\n") != 3 { // it holds the first two rows
		t.Errorf("readings-note.xlsx gave\n%s, want\n%s", got, want)
	}
	for _, file := range []string{"j_bad.csv", "j_neg.csv"} {
		answers, notes := c.run("diagnose", model, file)
		c.contains(file, answers, "missing:bg_tp4_i")
		c.contains(file, notes, "1 cell as missing, in bg_tp4_i")
	}
	answers, _ := c.run("diagnose", model, "j_units.csv")
	c.contains("j_units.csv", answers, "\n1,none,none,")
}

// Files of other writers are damaged here, and the program itself runs under the cap. datasets/damage_test.go has the rules.
func TestDamagedFilesUnderOneGigabyte(t *testing.T) {
	const rounds = 25
	c, dir := newCases(t), t.TempDir()
	files := []string{"polars-sink.arrow", "merged.xlsx", "base.zip", "base.csv.gz", "base.csv", "f_absent.jsonl"}
	for _, pattern := range []string{"../data/parquet/*.parquet", "../data/more/*"} {
		for _, path := range kit.Must(filepath.Glob(filepath.Join(c.dir, pattern))) {
			files = append(files, kit.Must(filepath.Rel(c.dir, path)))
		}
	}
	rowsOf := func(summary string) (table struct{ Rows int }) {
		decode(t, summary, &table)
		return table
	}
	for _, file := range files {
		content, random := kit.Must(os.ReadFile(filepath.Join(c.dir, file))), rand.New(rand.NewPCG(1, 2))
		whole, _ := c.run("inspect", file, "--json")
		declares := !slices.Contains([]string{".csv", ".jsonl"}, filepath.Ext(file))
		for range rounds {
			damaged, how := kit.Damage(content, random)
			if summary, _, ok := c.try("inspect", write(t, filepath.Join(dir, filepath.Base(file)), damaged), "--json"); ok && declares && rowsOf(summary) != rowsOf(whole) {
				t.Errorf("%s, %s: read %v rows of %v", file, how, rowsOf(summary), rowsOf(whole))
			}
		}
	}
}
