package peers

import (
	"context"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/apache/arrow/go/v17/parquet/pqarrow"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/generate"
	kit "github.com/redband-rail/redband/internal/testkit"
)

// duckdb returns a query's cells; null is "".
func duckdb(t *testing.T, format string, args ...any) (rows [][]string) {
	t.Helper()
	decode(t, run(t, "node", "duckdb.mjs", fmt.Sprintf(format, args...)), &rows)
	return rows
}

// A tally is a column's count of values and their sum; for text, of their lengths.
type tally struct{ count, sum float64 }

func (y *tally) add(cell string, kind datasets.Kind) {
	x, _ := strconv.ParseFloat(cell, map[bool]int{true: 32, false: 64}[kind == datasets.Float32])
	if kind == datasets.Text || kind == datasets.Bool {
		x = float64(len(cell))
	}
	if cell != "" {
		y.count, y.sum = y.count+1, y.sum+x
	}
}

func TestOthersReadOurParquet(t *testing.T) {
	for _, g := range []generate.Generator{generate.DefaultJointless(), generate.DefaultGrounding(), generate.DefaultDetection()} {
		const rows = 3000
		dir, want := kit.Dataset(t, g, 1, rows).Path, kit.Rows(g, 1, rows) // straight from the generator
		byArrow := make([]tally, len(want.Columns))
		for _, path := range kit.Must(filepath.Glob(filepath.Join(dir, "*.parquet"))) {
			table := kit.Must(pqarrow.ReadTable(context.Background(), kit.Must(os.Open(path)), nil, pqarrow.ArrowReadProperties{}, memory.DefaultAllocator))
			for j := range byArrow {
				for _, chunk := range table.Column(j).Data().Chunks() {
					for i := range chunk.Len() {
						if chunk.IsValid(i) {
							byArrow[j].add(chunk.ValueStr(i), want.Columns[j].Kind)
						}
					}
				}
			}
		}
		var selects []string
		for _, c := range want.Columns {
			value := map[bool]string{true: `length("%s"::varchar)`, false: `"%s"::double`}[c.Kind == datasets.Text || c.Kind == datasets.Bool]
			selects = append(selects, fmt.Sprintf(`count("%s"), coalesce(sum(`+value+`), 0)`, c.Name, c.Name))
		}
		byDuckDB := duckdb(t, "select %s from read_parquet('%s')", strings.Join(selects, ", "), dir)[0] // the folder itself
		for j := range want.Columns {
			var ours tally
			c := &want.Columns[j]
			for row := range rows {
				ours.add(c.Cell(row), c.Kind)
			}
			for tool, theirs := range map[string]tally{"pqarrow": byArrow[j], "DuckDB": {kit.Must(strconv.ParseFloat(byDuckDB[2*j], 64)), kit.Must(strconv.ParseFloat(byDuckDB[2*j+1], 64))}} {
				kit.Near(t, tool+"'s count of "+c.Name, theirs.count, ours.count, 0)
				kit.Close(t, tool+"'s sum of "+c.Name, theirs.sum, ours.sum, 1e-10)
			}
		}
	}
}

// convertsAsDuckDBReads compares every cell of our CSV with DuckDB's reading of the same file.
func convertsAsDuckDBReads(t *testing.T, path string) {
	out := filepath.Join(t.TempDir(), "out.csv")
	run(t, redband, "convert", path, out)
	theirs := duckdb(t, "select columns(*)::varchar from read_parquet('%s')", path)
	ours := duckdb(t, "select * from read_csv('%s', all_varchar = true, header = true, delim = ',')", out)
	if schema := kit.Open(path).Schema; len(ours) != len(theirs) || len(schema) != len(theirs[0]) {
		t.Fatalf("%s: %d rows, want %d", path, len(ours), len(theirs))
	}
	for i := range theirs {
		for j, want := range theirs[i] {
			x, errX := strconv.ParseFloat(ours[i][j], 64)
			y, errY := strconv.ParseFloat(want, 64)
			if ours[i][j] != want && (errX != nil || errY != nil || math.Abs(x-y) > 1e-7*math.Abs(y) || !strings.ContainsAny(want, ".e")) {
				t.Fatalf("%s, row %d, column %d: %q, want %q", path, i+1, j+1, ours[i][j], want)
			}
		}
	}
}

func TestWeReadOthersParquet(t *testing.T) {
	paths := kit.Must(filepath.Glob(filepath.Join(shared(t, "parquet"), "*.parquet")))
	kit.Between(t, "public files", float64(len(paths)), 9, 1000)
	for _, path := range paths {
		if !strings.Contains(path, "nested") {
			convertsAsDuckDBReads(t, path)
		} else if said, _ := exec.Command(redband, "convert", path, filepath.Join(t.TempDir(), "out.csv")).CombinedOutput(); !strings.Contains(string(said), "nested columns: a") {
			t.Errorf("%s: %s", path, said)
		}
	}
	// parquet-go refuses DuckDB's version 2 encoding of a uint32 from 2³¹ up, so that file stays under it.
	for options, large := range map[string]int64{"compression zstd": 4e9, "compression gzip, parquet_version v2": 2e9, "compression snappy, row_group_size 2048": 4e9} {
		path := filepath.Join(t.TempDir(), "duck.parquet")
		duckdb(t, `copy (select (i %% 200 - 100)::tinyint a, (%d + i)::uinteger b, (9007199254740993 + i)::ubigint c, (i / 7)::float d,
			(i / -3)::decimal(9, 2) e, (i / -3)::decimal(30, 4) f, case when i %% 3 > 0 then 'kind ' || i %% 5 end g, i %% 2 = 0 h,
			date '2026-01-01' + i::int k, timestamp '1969-12-31 23:00:00' + to_seconds(i) l, i __index_level_0__
			from range(5000) t(i)) to '%s' (%s)`, large, path, options)
		convertsAsDuckDBReads(t, path)
	}
}
