// Package testkit holds what the tests of several packages share.
package testkit

import (
	"flag"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/generate"
	"github.com/redband-rail/redband/models"
	"github.com/redband-rail/redband/train"
)

// Must panics on an error, which fails the test with its place.
func Must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// SeedProperties makes rapid's property tests repeat, unless the command line gives a seed.
func SeedProperties() {
	if f := flag.Lookup("rapid.seed"); f != nil && f.Value.String() == "0" {
		_ = f.Value.Set("1")
	}
}

// Long leaves a test that takes seconds to `make test-peers`, so that a first `make test` stays under two minutes.
func Long(t testing.TB) {
	if testing.Short() {
		t.Skip("it takes seconds: make test-peers runs it")
	}
}

// A Reporter is a testing.TB or a rapid.T.
type Reporter interface {
	Helper()
	Errorf(format string, args ...any)
}

// Near checks a value to an absolute tolerance.
func Near(t Reporter, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.12g, want %.12g ± %.3g", what, got, want, tolerance)
	}
}

// Close checks a value to a relative tolerance.
func Close(t Reporter, what string, got, want, tolerance float64) {
	t.Helper()
	Near(t, what, got, want, tolerance*math.Abs(want))
}

// Between checks that a value lies in a closed range.
func Between(t Reporter, what string, got, lo, hi float64) {
	t.Helper()
	if !(got >= lo && got <= hi) {
		t.Errorf("%s = %.6g, want %g to %g", what, got, lo, hi)
	}
}

// Refused checks that there is an error, on one line, that holds every one of the parts.
func Refused(t Reporter, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) || strings.Contains(err.Error(), "\n") {
			t.Errorf("the error is %v, want one line with %q", err, part)
		}
	}
}

// File writes a temporary file.
func File(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

// Open opens a table.
func Open(path string) *datasets.Table { return Must(datasets.Open(path, datasets.ReadOptions{})) }

// Text opens a table from its text.
func Text(content string) *datasets.Table {
	return Must(datasets.OpenReader("table.csv", strings.NewReader(content), datasets.ReadOptions{}))
}

// Whole reads a table into one batch.
func Whole(table *datasets.Table) *datasets.Batch { return Must(table.Sample(nil, math.MaxInt, nil)) }

// Rows generates one batch.
func Rows(g generate.Generator, seed uint64, rows int) *datasets.Batch {
	b := datasets.NewBatch(g.Schema(), rows)
	g.Fill(b, seed)
	return b
}

// Save writes a batch to a temporary file, in the format that the name gives.
func Save(t testing.TB, name string, b *datasets.Batch) *datasets.Table {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := datasets.WriteFile(path, b.Schema(), func(emit func(*datasets.Batch) error) error { return emit(b) }); err != nil {
		t.Fatal(err)
	}
	return Open(path)
}

// Dataset generates a temporary dataset.
func Dataset(t testing.TB, g generate.Generator, seed uint64, rows int) *datasets.Table {
	dir := filepath.Join(t.TempDir(), "data")
	Must(datasets.Build(dir, Must(generate.Job(g, seed, rows, "# test")), datasets.BuildOptions{}))
	return Open(dir)
}

// Fit trains on a table; target is "" for its own task.
func Fit(table *datasets.Table, target, learner, params string) *models.Model {
	data := Must(train.Load(table, train.Target{Column: target}, 0))
	s := train.Default(data.Task)
	s.Learner, s.Params = learner, params
	return Must(data.Fit(s, s.Split(), train.Options{Seed: 1}))
}

// Mutate returns content with a few seeded changes, for fuzzing. next gives a number below its argument.
func Mutate(content []byte, next func(int) int) []byte {
	const tokens = "\x00\xff\n\r\",;\t{}[]:-.e09 "
	out := append([]byte(nil), content...)
	for range 1 + next(4) {
		if len(out) == 0 {
			break
		}
		switch i := next(len(out)); next(6) {
		case 0:
			out[i] ^= 1 << next(8)
		case 1:
			out[i] = byte(next(256))
		case 2, 3:
			out[i] = tokens[next(len(tokens))]
		case 4:
			out = append(out[:i], out[min(len(out), i+1+next(16)):]...)
		default:
			out = append(out[:i:i], out[max(0, i-next(16)):]...)
		}
	}
	return out
}
