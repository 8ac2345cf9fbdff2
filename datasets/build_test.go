package datasets_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/redband-rail/redband/datasets"
	kit "github.com/redband-rail/redband/internal/testkit"
)

// counting is a dataset of five parts, whose one column counts up from the seed.
func counting(seed uint64) datasets.Job {
	schema := datasets.Schema{{Name: "n", Kind: datasets.Int}}
	return datasets.Job{
		Plan: datasets.Manifest{Seed: seed, Columns: schema}, PartRows: []int{2, 2, 2, 2, 2},
		Produce: func(part int, emit func(*datasets.Batch) error) error {
			b := datasets.NewBatch(schema, 2)
			b.Columns[0].Numbers = []float64{float64(int(seed) + 2*part), float64(int(seed) + 2*part + 1)}
			return emit(b)
		},
	}
}

func holds(t *testing.T, dir string, first float64) {
	t.Helper()
	kit.Must(datasets.Verify(dir, 0))
	var want []float64
	for i := range 10 {
		want = append(want, first+float64(i))
	}
	if got := kit.Whole(kit.Open(dir)).Columns[0].Numbers; !slices.Equal(got, want) {
		t.Errorf("the dataset holds %v, want %v", got, want)
	}
}

func TestShardsInAnyOrder(t *testing.T) {
	dir := t.TempDir()
	for i, shard := range []int{2, 0, 3, 1} {
		if complete := kit.Must(datasets.Build(dir, counting(0), datasets.BuildOptions{Shard: shard, Shards: 4})); complete != (i == 3) {
			t.Fatalf("after %d shards complete is %v", i+1, complete)
		}
		if _, err := datasets.Open(dir, datasets.ReadOptions{}); i < 3 {
			kit.Refused(t, err, "unfinished")
			_, err = datasets.Build(dir, counting(1), datasets.BuildOptions{Shard: 1, Shards: 4})
			kit.Refused(t, err, "another seed")
		}
	}
	holds(t, dir, 0)
}

func TestShardsAtOnce(t *testing.T) {
	for range 20 {
		dir := filepath.Join(t.TempDir(), "new")
		var wg sync.WaitGroup
		for shard := range 4 {
			wg.Go(func() {
				if _, err := datasets.Build(dir, counting(0), datasets.BuildOptions{Shard: shard, Shards: 4}); err != nil {
					t.Error(err)
				}
			})
		}
		wg.Wait()
		holds(t, dir, 0)
	}
}

// A requeued job can run beside its first copy, which then publishes the parts and removes the staging folder.
func TestAShardOvertakenByItsTwinSucceeds(t *testing.T) {
	dir, slow, last := t.TempDir(), counting(0), datasets.BuildOptions{Workers: 1, Shard: 1, Shards: 2}
	kit.Must(datasets.Build(dir, counting(0), datasets.BuildOptions{Shards: 2}))
	slow.Produce = func(part int, emit func(*datasets.Batch) error) error {
		kit.Must(datasets.Build(dir, counting(0), last))
		return counting(0).Produce(part, emit)
	}
	if complete, err := datasets.Build(dir, slow, last); !complete || err != nil {
		t.Fatalf("complete is %v, with error %v", complete, err)
	}
	holds(t, dir, 0)
	kit.Must(datasets.Build(dir, counting(1), last)) // refused if the twin left staged parts
}

func TestALateShardLeavesTheNextDatasetsParts(t *testing.T) {
	dir, first, second := t.TempDir(), datasets.BuildOptions{Shards: 2}, datasets.BuildOptions{Shard: 1, Shards: 2}
	kit.Must(datasets.Build(dir, counting(0), datasets.BuildOptions{}))
	kit.Must(datasets.Build(dir, counting(100), first))
	kit.Must(datasets.Build(dir, counting(0), second))
	holds(t, dir, 0)
	if !kit.Must(datasets.Build(dir, counting(100), second)) {
		t.Fatal("the first shard's parts are gone")
	}
	holds(t, dir, 100)
}

// A failed first build removes the folder and its lock from under one that waits.
func TestABuildThatWaitedForAFailedOneSucceeds(t *testing.T) {
	dir, failing := filepath.Join(t.TempDir(), "new"), counting(100)
	var waiting sync.WaitGroup
	failing.Produce = func(int, func(*datasets.Batch) error) error {
		waiting.Go(func() {
			if _, err := datasets.Build(dir, counting(0), datasets.BuildOptions{}); err != nil {
				t.Error(err)
			}
		})
		time.Sleep(50 * time.Millisecond)
		return errors.New("bad row")
	}
	_, err := datasets.Build(dir, failing, datasets.BuildOptions{Workers: 1})
	kit.Refused(t, err, "bad row")
	waiting.Wait()
	holds(t, dir, 0)
	kit.Must(os.Stat(filepath.Join(dir, "_lock")))
}

func TestResumeWritesOnlyWhatIsMissing(t *testing.T) {
	dir, job := t.TempDir(), counting(0)
	kit.Must(datasets.Build(dir, job, datasets.BuildOptions{Shards: 2}))
	var written []int
	produce := job.Produce
	job.Produce = func(part int, emit func(*datasets.Batch) error) error {
		written = append(written, part)
		return produce(part, emit)
	}
	for range 2 {
		kit.Must(datasets.Build(dir, job, datasets.BuildOptions{Workers: 1}))
	}
	if holds(t, dir, 0); !slices.Equal(written, []int{1, 3}) {
		t.Errorf("wrote parts %v", written)
	}
}

func TestAFailureLeavesWhatWasThere(t *testing.T) {
	dir, failing := filepath.Join(t.TempDir(), "data"), counting(100)
	failing.Produce = func(part int, emit func(*datasets.Batch) error) error {
		if part == 3 {
			return errors.New("bad row")
		}
		return counting(100).Produce(part, emit)
	}
	_, err := datasets.Build(dir, failing, datasets.BuildOptions{})
	if _, statErr := os.Stat(dir); err == nil || statErr == nil {
		t.Fatalf("error %v, and the folder is still there: %v", err, statErr == nil)
	}
	kit.Must(datasets.Build(dir, counting(0), datasets.BuildOptions{}))
	_, err = datasets.Build(dir, failing, datasets.BuildOptions{})
	kit.Refused(t, err, "bad row")
	holds(t, dir, 0)
	kit.Must(datasets.Build(dir, counting(100), datasets.BuildOptions{}))
	holds(t, dir, 100)
}

func TestAFolderThatIsNotOursIsLeftAlone(t *testing.T) {
	dir := filepath.Dir(kit.File(t, "part-00000.parquet", "theirs"))
	_, err := datasets.Build(dir, counting(0), datasets.BuildOptions{})
	if kit.Refused(t, err, "not a dataset"); len(kit.Must(os.ReadDir(dir))) != 1 {
		t.Error("the folder was touched")
	}
}

func TestVerifyFindsAnyFlippedByte(t *testing.T) {
	kit.Long(t)
	dir := t.TempDir()
	kit.Must(datasets.Build(dir, counting(0), datasets.BuildOptions{}))
	for _, name := range []string{"part-00003.parquet", "_manifest.json"} {
		path := filepath.Join(dir, name)
		good := kit.Must(os.ReadFile(path))
		for i := range good {
			for _, bit := range []byte{0x01, 0x20} {
				bad := slices.Clone(good)
				bad[i] ^= bit
				_ = os.WriteFile(path, bad, 0o666)
				_, err := datasets.Verify(dir, 1)
				kit.Refused(t, err, name)
			}
		}
		_ = os.WriteFile(path, good, 0o666)
	}
	_ = os.Truncate(filepath.Join(dir, "part-00001.parquet"), 20)
	_, err := datasets.Open(dir, datasets.ReadOptions{})
	kit.Refused(t, err, "part-00001.parquet", "truncated")
	kit.Must(datasets.Build(dir, counting(0), datasets.BuildOptions{})) // mends it
	holds(t, dir, 0)
}

func TestANewerDatasetIsRefused(t *testing.T) {
	dir := t.TempDir()
	kit.Must(datasets.Build(dir, counting(0), datasets.BuildOptions{}))
	path := filepath.Join(dir, "_manifest.json")
	_ = os.WriteFile(path, []byte(strings.Replace(string(kit.Must(os.ReadFile(path))), `"schema_version": 1`, `"schema_version": 99`, 1)), 0o666)
	_, err := datasets.Open(dir, datasets.ReadOptions{})
	kit.Refused(t, err, "format 99", "newer")
}
