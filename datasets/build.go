package datasets

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/redband-rail/redband/internal/atomicfile"
	"github.com/redband-rail/redband/internal/lockfile"
	"github.com/redband-rail/redband/internal/parallel"
	"github.com/redband-rail/redband/internal/version"
)

// A Job describes a dataset to write, part by part.
type Job struct {
	Plan     Manifest // Task, Stage, Seed, Recipe, Inputs and Columns
	PartRows []int
	// Produce emits the rows of one part. It must give the same rows every time.
	Produce func(part int, emit func(*Batch) error) error
}

// BuildOptions say who writes which parts.
type BuildOptions struct {
	Workers       int
	Shard, Shards int                   // write parts Shard, Shard+Shards, …; Shards 0 means all
	Progress      func(done, total int) // in rows
}

// Build writes the parts of a dataset that are still missing, and reports whether it is now complete.
//
// Parts gather in a staging folder, so a crash loses at most the parts in
// flight and an earlier dataset stays readable. Whoever finds all parts there
// publishes them, the manifest last.
func Build(dir string, job Job, options BuildOptions) (complete bool, err error) {
	return BuildContext(context.Background(), dir, job, options)
}

// BuildContext is [Build] that stops when it is cancelled. The finished parts stay, for the next call to go on from.
func BuildContext(ctx context.Context, dir string, job Job, options BuildOptions) (complete bool, err error) {
	b := newBuilder(dir, job, options)
	if err := b.claim(); err != nil {
		return false, err
	}
	if err := b.lock.Take(); err != nil {
		return false, err
	}
	defer b.lock.Release()
	if complete, err = b.prepare(); complete || err != nil {
		return complete, err
	}
	if b.Shards > 1 { // shards write side by side
		b.lock.Release()
	}
	writeErr := b.writeParts(ctx)
	if err := b.lock.Take(); err != nil {
		return false, err
	}
	if b.intact() { // another shard published first, which may have taken the staging folder from under this one
		return true, clearStaging(b.staging)
	}
	if writeErr != nil && ctx.Err() != nil {
		return false, ctx.Err()
	}
	if writeErr != nil {
		b.abandon()
		return false, writeErr
	}
	return b.publish()
}

// MissingParts lists the parts of a job that are neither published nor staged in dir.
func MissingParts(dir string, job Job) []int {
	b := newBuilder(dir, job, BuildOptions{})
	if _, ok := b.published(); ok {
		return nil
	}
	return b.missing()
}

type builder struct {
	Job
	BuildOptions
	dir, staging string
	lock         *lockfile.Lock
	created      bool
}

func newBuilder(dir string, job Job, options BuildOptions) *builder {
	plan := &job.Plan
	plan.Format, plan.Product, plan.Rows, plan.Parts = FormatVersion, version.Product, 0, nil
	for i, rows := range job.PartRows {
		plan.Parts = append(plan.Parts, Part{File: fmt.Sprintf("part-%05d.parquet", i), Rows: rows})
		plan.Rows += rows
	}
	options.Shards = max(options.Shards, 1)
	return &builder{
		Job: job, BuildOptions: options, dir: dir,
		staging: filepath.Join(dir, stagingName, plan.planDigest()[:16]),
		lock:    lockfile.New(filepath.Join(dir, lockName)),
	}
}

// staged has no .parquet ending, so that no recursive glob finds it.
func (b *builder) staged(part int) string {
	return filepath.Join(b.staging, strings.TrimSuffix(b.Plan.Parts[part].File, ".parquet"))
}

func (b *builder) missing() (parts []int) {
	for i := range b.Plan.Parts {
		if !exists(b.staged(i)) {
			parts = append(parts, i)
		}
	}
	return parts
}

// published returns the folder's manifest, and whether it is this job's.
func (b *builder) published() (Manifest, bool) {
	m, err := readManifest(b.dir)
	return m, err == nil && m.planDigest() == b.Plan.planDigest()
}

// intact reports whether the job is published and every part matches its checksum.
func (b *builder) intact() bool {
	m, ok := b.published()
	return ok && m.verifyParts(b.dir, b.Workers) == nil
}

// clearStaging removes one job's staging folder. The folder above stays while it holds another job's.
func clearStaging(staging string) error {
	err := os.RemoveAll(staging)
	_ = os.Remove(filepath.Dir(staging))
	if errors.Is(err, fs.ErrExist) || errors.Is(err, syscall.EBUSY) { // a twin of this shard is still writing, and clears up when it ends
		return nil
	}
	return err
}

func (b *builder) claim() error {
	entries, err := os.ReadDir(b.dir)
	if b.created = errors.Is(err, fs.ErrNotExist); b.created {
		err = os.MkdirAll(b.dir, 0o777)
	}
	if err != nil {
		return fmt.Errorf("%s: cannot write: %w", b.dir, atomicfile.Cause(err))
	}
	if len(entries) == 0 || exists(filepath.Join(b.dir, lockName)) || exists(filepath.Join(b.dir, stagingName)) {
		return nil
	}
	if _, err := readManifest(b.dir); err != nil {
		return fmt.Errorf("%s: the folder holds %s and is not a dataset of this redband: choose a new or empty one", b.dir, entries[0].Name())
	}
	return nil
}

// prepare finishes what a killed run had committed to, and sets up the staging folder.
func (b *builder) prepare() (complete bool, err error) {
	others, _ := filepath.Glob(filepath.Join(globEscape(b.dir), stagingName, "*"))
	for _, staging := range others {
		if m, err := readManifest(staging); err == nil {
			if err := moveIn(b.dir, staging, m); err != nil {
				return false, err
			}
		}
	}
	if b.intact() {
		return true, clearStaging(b.staging)
	}
	for _, staging := range others {
		if staging == b.staging || !exists(staging) {
			continue
		}
		if b.Shards > 1 {
			return false, fmt.Errorf("%s: it holds unfinished shards of another seed, size or recipe: remove %s to start anew", b.dir, filepath.Dir(staging))
		}
		if err := os.RemoveAll(staging); err != nil {
			return false, err
		}
	}
	if err := os.MkdirAll(b.staging, 0o777); err != nil {
		return false, fmt.Errorf("%s: cannot write: %w", b.dir, atomicfile.Cause(err))
	}
	return false, nil
}

func globEscape(path string) string {
	return strings.NewReplacer("[", "[[]", "*", "[*]", "?", "[?]").Replace(path)
}

func (b *builder) writeParts(ctx context.Context) error {
	mine := slices.DeleteFunc(b.missing(), func(part int) bool { return part%b.Shards != b.Shard })
	total := 0
	for _, part := range mine {
		total += b.PartRows[part]
	}
	progress := parallel.NewCounter(total, b.Progress)
	return parallel.Try(b.Workers, len(mine), func(i int) error {
		return writeAs(b.staged(mine[i]), ".parquet", b.Plan.Columns, func(emit func(*Batch) error) error {
			return b.Produce(mine[i], func(batch *Batch) error {
				if err := ctx.Err(); err != nil {
					return err
				}
				progress.Add(batch.Rows)
				return emit(batch)
			})
		})
	})
}

// abandon removes what a failed run wrote, unless other shards may count on it.
func (b *builder) abandon() {
	if b.Shards > 1 {
		return
	}
	_ = clearStaging(b.staging)
	if !exists(filepath.Join(b.dir, manifestName)) {
		b.lock.Remove()
		if b.created {
			_ = os.Remove(b.dir)
		}
	}
}

func (b *builder) publish() (complete bool, err error) {
	if len(b.missing()) > 0 {
		return false, nil
	}
	m := b.Plan
	err = parallel.Try(b.Workers, len(m.Parts), func(i int) (err error) {
		m.Parts[i].SHA256, m.Parts[i].Bytes, err = FileDigest(b.staged(i))
		return err
	})
	if err != nil {
		return false, err
	}
	m.SHA256 = m.digest()
	// From here on the dataset is committed: a later run completes the move.
	if err := atomicfile.WriteJSON(filepath.Join(b.staging, manifestName), m); err != nil {
		return false, err
	}
	return true, moveIn(b.dir, b.staging, m)
}

// moveIn replaces the dataset in dir with the staged one. It can be repeated after a crash at any step.
func moveIn(dir, staging string, m Manifest) error {
	if err := os.Remove(filepath.Join(dir, manifestName)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	old, _ := filepath.Glob(filepath.Join(globEscape(dir), "part-[0-9][0-9][0-9][0-9][0-9].parquet"))
	for _, path := range old {
		if !slices.ContainsFunc(m.Parts, func(p Part) bool { return p.File == filepath.Base(path) }) {
			if err := os.Remove(path); err != nil {
				return err
			}
		}
	}
	for _, p := range m.Parts {
		err := os.Rename(filepath.Join(staging, strings.TrimSuffix(p.File, ".parquet")), filepath.Join(dir, p.File))
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	if err := atomicfile.Rename(filepath.Join(staging, manifestName), filepath.Join(dir, manifestName)); err != nil {
		return err
	}
	return clearStaging(staging)
}
