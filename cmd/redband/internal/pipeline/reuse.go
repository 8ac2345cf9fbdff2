package pipeline

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/internal/atomicfile"
)

// A record is written when a stage has finished.
type record struct {
	Stage   string   `json:"stage"`
	Inputs  []input  `json:"inputs"`
	Outputs []output `json:"outputs"`
}

// An output is a file, or a dataset folder known by its manifest.
type output struct {
	Path    string `json:"path"`
	Dataset bool   `json:"dataset,omitempty"`
	SHA256  string `json:"sha256"`
}

func (s stage) recordPath(dir string) string {
	return filepath.Join(dir, stagesName, strings.ReplaceAll(s.String(), " ", "-")+".json")
}

func (s stage) record(dir string) error {
	rec := record{Stage: s.String(), Inputs: s.inputs}
	for _, name := range s.outputs {
		out, path := output{Path: name, Dataset: s.dataset != nil}, filepath.Join(dir, name)
		var err error
		if out.Dataset {
			var table *datasets.Table
			if table, err = open(path); err == nil {
				out.SHA256, err = table.Digest()
			}
		} else {
			out.SHA256, _, err = datasets.FileDigest(path)
		}
		if err != nil {
			return err
		}
		rec.Outputs = append(rec.Outputs, out)
	}
	return atomicfile.WriteJSON(s.recordPath(dir), rec)
}

func (rec record) verify(dir string, workers int) error {
	var faults []error
	for _, out := range rec.Outputs {
		path := filepath.Join(dir, filepath.Clean("/"+out.Path))
		var sum string
		var err error
		if out.Dataset {
			var m datasets.Manifest
			m, err = datasets.Verify(path, workers)
			sum = m.SHA256
		} else {
			sum, _, err = datasets.FileDigest(path)
		}
		if err == nil && sum != out.SHA256 {
			err = fmt.Errorf("%s: damaged or replaced: its SHA-256 is not the one in the run's manifest", path)
		}
		faults = append(faults, err)
	}
	return errors.Join(faults...)
}

const neverRun = "there is no earlier result"

// stale returns why the stage's result in a run's folder cannot be used, or "".
func (s stage) stale(dir string, workers int) string {
	rec, err := atomicfile.ReadJSON[record](s.recordPath(dir))
	if err != nil {
		return neverRun
	}
	var changed []string
	for _, in := range s.inputs {
		if !slices.Contains(rec.Inputs, in) {
			changed = append(changed, in.Name)
		}
	}
	switch {
	case changed != nil:
		return strings.Join(changed, " and ") + " changed"
	case len(rec.Inputs) != len(s.inputs) || len(rec.Outputs) != len(s.outputs):
		return "the tasks changed"
	}
	if err := rec.verify(dir, workers); err != nil {
		first, _, _ := strings.Cut(err.Error(), "\n")
		return "its result is damaged (" + first + ")"
	}
	return ""
}

// reuse takes the stage's result from the unfinished run or any kept one. If it cannot, it returns why.
func (r *Run) reuse(s stage) (reason string, _ error) {
	if reason = s.stale(r.work(), r.Workers); reason == "" {
		r.Log.Printf("%s: skipped, it had finished", s)
		return "", nil
	}
	if err := os.Remove(s.recordPath(r.work())); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return "", err
	}
	for _, dir := range r.runs() {
		why := s.stale(dir, r.Workers)
		if why != "" {
			if reason == neverRun {
				reason = why
			}
			continue
		}
		for _, name := range s.outputs {
			if err := share(filepath.Join(dir, name), r.work(name)); err != nil {
				return "", err
			}
		}
		r.Log.Printf("%s: skipped, unchanged since %s", s, filepath.Base(dir))
		return "", s.record(r.work())
	}
	return reason, nil
}

// share makes a file, or a folder of files, appear under a second name: by hard links, where the file system has them.
func share(from, to string) error {
	if err := os.RemoveAll(to); err != nil {
		return err
	}
	return filepath.WalkDir(from, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		target := to + strings.TrimPrefix(path, from)
		if os.MkdirAll(filepath.Dir(target), 0o777) == nil && os.Link(path, target) == nil {
			return nil
		}
		return atomicfile.Write(target, func(w io.Writer) error {
			f, err := os.Open(path)
			if err != nil {
				return err
			}
			_, err = io.Copy(w, f)
			return errors.Join(err, f.Close())
		})
	})
}
