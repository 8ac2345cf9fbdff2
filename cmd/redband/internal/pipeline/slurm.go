package pipeline

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/redband-rail/redband/datasets"
)

const logsName = "_slurm"

// submit has a cluster run the pending stages. Slurm's exit codes and accounting cannot be
// relied on, so only the files count: whatever is missing when the jobs have gone is submitted again.
func (r *Run) submit(pending []stage) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	if err := os.MkdirAll(r.work(logsName), 0o777); err != nil {
		return err
	}
	for _, s := range pending {
		r.Log.Printf("%s: running, because %s", s, s.reason)
	}
	for attempt := 0; len(pending) > 0; attempt++ {
		if attempt == r.Recipe.Slurm.Attempts {
			return fmt.Errorf("%s is still missing after %d attempts: see the logs in %s", pending[0], attempt, r.work(logsName))
		}
		jobs, err := r.submitOnce(ctx, pending)
		if err == nil {
			err = wait(ctx, jobs)
		}
		if err != nil {
			if len(jobs) > 0 {
				_, _ = slurm(context.Background(), "scancel", jobs...)
			}
			return err
		}
		pending = slices.DeleteFunc(pending, func(s stage) bool { return s.stale(r.work(), r.Workers) == "" })
	}
	return nil
}

// submitOnce submits a job for each kind of stage, each waiting for the one before.
func (r *Run) submitOnce(ctx context.Context, pending []stage) (jobs []string, err error) {
	program, err := os.Executable()
	if err != nil {
		return nil, err
	}
	dir, err := filepath.Abs(r.Dir)
	if err != nil {
		return nil, err
	}
	for _, kind := range kinds {
		stages := slices.DeleteFunc(slices.Clone(pending), func(s stage) bool { return s.kind != kind })
		if len(stages) == 0 {
			continue
		}
		command := fmt.Sprintf("exec %s run %s --out %s --workers %d --job %s", quote(program), quote(filepath.Join(dir, workName, recipeName)), quote(dir), r.Workers, kind)
		logs := strings.ReplaceAll(filepath.Join(dir, workName, logsName), "%", "%%")
		args, what := []string{"--parsable", "--job-name=redband-" + kind, "--output=" + filepath.Join(logs, kind+"-%j.log")}, kind
		if stages[0].dataset != nil {
			shards := r.missingShards(stages)
			args, what = append(args, "--array="+shards), kind+", shards "+shards
			command += fmt.Sprintf(` --shard "$SLURM_ARRAY_TASK_ID/%d"`, r.Recipe.Slurm.Shards)
		}
		if len(jobs) > 0 { // without the second, a job whose dependency failed would wait for ever
			args = append(args, "--dependency=afterok:"+jobs[len(jobs)-1], "--kill-on-invalid-dep=yes")
		}
		out, err := slurm(ctx, "sbatch", slices.Concat(args, r.Recipe.Slurm.Args, []string{"--wrap=" + command})...)
		if err != nil {
			return jobs, err
		}
		id, _, _ := strings.Cut(out, ";")
		jobs = append(jobs, id)
		r.Log.Printf("submitted job %s: %s", id, what)
	}
	return jobs, nil
}

// missingShards lists, for sbatch, the shards that still have parts to write.
func (r *Run) missingShards(stages []stage) string {
	needed := make([]bool, r.Recipe.Slurm.Shards)
	for _, s := range stages {
		job, err := s.dataset()
		if err != nil { // its input does not exist yet
			return fmt.Sprintf("0-%d", len(needed)-1)
		}
		for _, part := range datasets.MissingParts(r.work(s.outputs[0]), job) {
			needed[part%len(needed)] = true
		}
	}
	var shards []string
	for shard, need := range needed {
		if need {
			shards = append(shards, strconv.Itoa(shard))
		}
	}
	if shards == nil { // all is written, and any shard can publish it
		return "0"
	}
	return strings.Join(shards, ",")
}

func wait(ctx context.Context, jobs []string) error {
	const mostFailures = 10 // a busy controller misses a query now and then
	for pause, failures := 500*time.Millisecond, 0; ; pause = min(pause*21/20, 30*time.Second) {
		select {
		case <-ctx.Done():
			return errors.New("interrupted: the jobs are cancelled, and the same command resumes")
		case <-time.After(pause):
		}
		out, err := slurm(ctx, "squeue", "--noheader", "--format=%i", "--jobs="+strings.Join(jobs, ","))
		switch {
		case err == nil && out == "", err != nil && strings.Contains(err.Error(), "Invalid job id"):
			return nil
		case err == nil:
			failures = 0
		case failures == mostFailures:
			return err
		default:
			failures++
		}
	}
}

func slurm(ctx context.Context, name string, args ...string) (string, error) {
	var stderr bytes.Buffer
	command := exec.CommandContext(ctx, name, args...)
	command.Stderr = &stderr
	out, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("%s failed: %w %s", name, err, bytes.TrimSpace(stderr.Bytes()))
	}
	return string(bytes.TrimSpace(out)), nil
}

func quote(word string) string { return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'" }
