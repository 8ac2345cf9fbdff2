package datasets_test

import (
	"context"
	"errors"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/generate"
	kit "github.com/redband-rail/redband/internal/testkit"
)

func TestATableInMemoryKeepsItsOwnRows(t *testing.T) {
	const rows, wide = 40000, 1<<62 + 1
	b := datasets.NewBatch(datasets.Schema{{Name: "id", Kind: datasets.Int}, {Name: "bg_tp1_i (mA)", Kind: datasets.Float64}, {Name: "note", Kind: datasets.Text}}, rows)
	b.Columns[0].SetInteger(rows-1, wide)
	b.Columns[0].Numbers[0], b.Columns[1].Numbers[rows-1], b.Columns[2].Texts[rows-1] = math.NaN(), 329, "last"
	table := kit.Must(datasets.NewTable("rows", b))
	b.Columns[2].Texts[rows-1] = "changed"

	for range 2 { // a scan converts units, and must not convert them in the table
		got := kit.Whole(table)
		last := []string{got.Columns[0].Cell(rows - 1), got.Column("bg_tp1_i").Cell(rows - 1), got.Columns[2].Cell(rows - 1)}
		if !slices.Equal(last, []string{"4611686018427387905", "0.329", "last"}) || !got.Columns[0].Missing(0) {
			t.Errorf("the last row is %v", last)
		}
	}
	if kit.Must(table.Digest()) == kit.Must(kit.Must(datasets.NewTable("rows", b)).Digest()) {
		t.Error("other rows have the same digest")
	}
	b.Columns[1].Numbers = b.Columns[1].Numbers[:7]
	_, err := datasets.NewTable("rows", b)
	kit.Refused(t, err, "rows: column bg_tp1_i", "7 values")
}

func TestACancelledBuildKeepsItsParts(t *testing.T) {
	dir, job := filepath.Join(t.TempDir(), "data"), kit.Must(generate.Job(generate.DefaultDetection(), 1, 800, ""))
	ctx, cancel := context.WithCancel(t.Context())
	cancelHalfWay := func(done, total int) {
		if 2*done > total {
			cancel()
		}
	}
	if _, err := datasets.BuildContext(ctx, dir, job, datasets.BuildOptions{Workers: 1, Progress: cancelHalfWay}); !errors.Is(err, context.Canceled) {
		t.Fatalf("the error is %v", err)
	}
	kit.Between(t, "missing parts of eight", float64(len(datasets.MissingParts(dir, job))), 1, 4)
	kit.Must(datasets.Build(dir, job, datasets.BuildOptions{}))
	for _, part := range kit.Open(dir).WithContext(ctx).Parts() {
		if err := part.Scan(nil, func(*datasets.Batch) error { return nil }); !errors.Is(err, context.Canceled) {
			t.Errorf("a scan ends with %v", err)
		}
	}
}
