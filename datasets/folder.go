package datasets

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/redband-rail/redband/datasets/internal/format"
)

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

func unfinished(dir string) error {
	if exists(filepath.Join(dir, stagingName)) || exists(filepath.Join(dir, lockName)) {
		return fmt.Errorf("%s: the dataset is unfinished: a shard is missing or the run was cut short; run the same command again", dir)
	}
	return nil
}

func parquetFiles(dir string) ([]string, error) {
	entries, err := os.ReadDir(dir)
	var names []string
	for _, e := range entries {
		switch name := e.Name(); {
		case strings.HasPrefix(name, "_"), strings.HasPrefix(name, "."):
		case e.IsDir() && strings.Contains(name, "="):
			return nil, fmt.Errorf("%s: partitioned by %s: save it without partitions", dir, name)
		case strings.EqualFold(filepath.Ext(name), ".parquet"):
			names = append(names, name)
		}
	}
	return names, err
}

// openFolder opens our own dataset, or the Parquet parts that another tool wrote.
func openFolder(dir string) (*Table, error) {
	t := &Table{Path: dir}
	m, err := readManifest(dir)
	switch {
	case err == nil:
		t.Manifest = &m
	case !errors.Is(err, fs.ErrNotExist):
		return nil, err
	default:
		if m, err = foreignManifest(dir); err != nil {
			return nil, err
		}
	}
	for i, listed := range m.Parts {
		path := filepath.Join(dir, listed.File)
		if info, err := os.Stat(path); err == nil && t.Manifest != nil && info.Size() != listed.Bytes {
			return nil, listed.wrongSize(path, info.Size())
		}
		p, err := openFile(format.File(path), &format.Settings{})
		if err != nil {
			return nil, err
		}
		if i == 0 {
			t.Schema, t.Notes = p.Schema, p.Notes
		}
		if !slices.EqualFunc(p.Schema, t.Schema, func(a, b Field) bool { return a.Name == b.Name && a.Kind == b.Kind }) {
			return nil, fmt.Errorf("%s: its columns differ from those of %s", path, m.Parts[0].File)
		}
		p.Schema = t.Schema
		t.parts, t.Rows = append(t.parts, p), t.Rows+p.Rows
	}
	return t, nil
}

func foreignManifest(dir string) (m Manifest, err error) {
	if err := unfinished(dir); err != nil {
		return m, err
	}
	files, err := parquetFiles(dir)
	if err == nil && len(files) == 0 {
		err = fmt.Errorf("%s: the folder holds no Parquet files", dir)
	}
	for _, name := range files {
		m.Parts = append(m.Parts, Part{File: name})
	}
	return m, err
}
