package datasets

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/redband-rail/redband/internal/atomicfile"
	"github.com/redband-rail/redband/internal/parallel"
)

// FormatVersion is the version of the dataset folder and of its tables' columns.
const FormatVersion = 1

// Bookkeeping names start with an underscore, which pandas, Arrow and Spark pass over.
const (
	manifestName = "_manifest.json"
	stagingName  = "_unfinished"
	lockName     = "_lock"
)

// A Manifest says how a dataset was made and what its files must hold.
type Manifest struct {
	Format  int    `json:"schema_version"`
	Product string `json:"product_version"`
	Task    Task   `json:"task"`
	Stage   string `json:"stage"` // generate or features
	Seed    uint64 `json:"seed"`
	Recipe  string `json:"recipe,omitempty"` // every setting that shaped the rows, as TOML
	Inputs  string `json:"inputs,omitempty"` // digest of what the rows were computed from
	Rows    int    `json:"rows"`
	Columns Schema `json:"columns"`
	Parts   []Part `json:"parts"`
	SHA256  string `json:"sha256"` // of the manifest with this field empty
}

// A Part is one Parquet file of a dataset.
type Part struct {
	File   string `json:"file"`
	Rows   int    `json:"rows"`
	Bytes  int64  `json:"bytes,omitempty"`
	SHA256 string `json:"sha256,omitempty"`
}

func (m Manifest) digest() string {
	m.SHA256 = ""
	return atomicfile.Seal(m)
}

// planDigest identifies what is to be written, before any part exists.
func (m Manifest) planDigest() string {
	m.Parts = slices.Clone(m.Parts)
	for i := range m.Parts {
		m.Parts[i].Bytes, m.Parts[i].SHA256 = 0, ""
	}
	return m.digest()
}

// readManifest returns fs.ErrNotExist if dir has none.
func readManifest(dir string) (Manifest, error) {
	path := filepath.Join(dir, manifestName)
	m, err := atomicfile.ReadSealed[Manifest](path, FormatVersion)
	if slices.ContainsFunc(m.Parts, func(p Part) bool { return !filepath.IsLocal(p.File) }) {
		err = fmt.Errorf("%s: it lists a part outside its folder", path)
	}
	return m, err
}

// FileDigest returns a file's SHA-256 in hexadecimal, and its size.
func FileDigest(path string) (string, int64, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", 0, fmt.Errorf("%s: %w", path, atomicfile.Cause(err))
	}
	defer func() { _ = f.Close() }()
	h := sha256.New()
	size, err := io.Copy(h, f)
	return hex.EncodeToString(h.Sum(nil)), size, err
}

// Digest identifies the table's content.
func (t *Table) Digest() (string, error) {
	if t.Manifest != nil {
		return t.Manifest.SHA256, nil
	}
	h := sha256.New()
	for _, p := range t.parts {
		err := p.source.read(func(r *io.SectionReader) error {
			_, err := io.Copy(h, r)
			return err
		})
		if err != nil {
			return "", fmt.Errorf("%s: %w", p.source.path, err)
		}
	}
	return hex.EncodeToString(h.Sum(nil)), nil
}

func (p Part) verify(dir string) error {
	path := filepath.Join(dir, p.File)
	sum, size, err := FileDigest(path)
	switch {
	case err != nil:
		return err
	case size != p.Bytes:
		return p.wrongSize(path, size)
	case sum != p.SHA256:
		return fmt.Errorf("%s: damaged: its SHA-256 is not the one in the manifest", path)
	}
	return nil
}

func (p Part) wrongSize(path string, size int64) error {
	return fmt.Errorf("%s: truncated or damaged: %d bytes, but the manifest says %d", path, size, p.Bytes)
}

// Verify checks every byte of a dataset against its manifest. The error names each damaged part.
func Verify(dir string, workers int) (Manifest, error) {
	m, err := readManifest(dir)
	if errors.Is(err, fs.ErrNotExist) {
		if err = unfinished(dir); err == nil {
			err = fmt.Errorf("%s: no %s: not a dataset that redband wrote", dir, manifestName)
		}
	}
	if err != nil {
		return m, err
	}
	faults := make([]error, len(m.Parts))
	parallel.Blocks(workers, len(m.Parts), 1, func(i, _ int) { faults[i] = m.Parts[i].verify(dir) })
	files, err := parquetFiles(dir)
	for _, name := range files {
		if !slices.ContainsFunc(m.Parts, func(p Part) bool { return p.File == name }) {
			faults = append(faults, fmt.Errorf("%s: not in the manifest, yet other tools would read it", filepath.Join(dir, name)))
		}
	}
	return m, errors.Join(append(faults, err)...)
}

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
		p, err := openFile(source{path: path}, ReadOptions{})
		if err != nil {
			return nil, err
		}
		if i == 0 {
			t.Schema, t.Notes = p.schema, p.notes
		}
		if !slices.EqualFunc(p.schema, t.Schema, func(a, b Field) bool { return a.Name == b.Name && a.Kind == b.Kind }) {
			return nil, fmt.Errorf("%s: its columns differ from those of %s", path, m.Parts[0].File)
		}
		p.schema = t.Schema
		t.parts, t.Rows = append(t.parts, p), t.Rows+p.rows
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
