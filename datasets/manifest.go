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
	if t.digest != "" {
		return t.digest, nil
	}
	h := sha256.New()
	for _, p := range t.parts {
		err := p.Source.Read(func(r *io.SectionReader) error {
			_, err := io.Copy(h, r)
			return err
		})
		if err != nil {
			return "", fmt.Errorf("%s: %w", p.Source.Path, err)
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
	faults := []error{m.verifyParts(dir, workers)}
	files, err := parquetFiles(dir)
	for _, name := range files {
		if !slices.ContainsFunc(m.Parts, func(p Part) bool { return p.File == name }) {
			faults = append(faults, fmt.Errorf("%s: not in the manifest, yet other tools would read it", filepath.Join(dir, name)))
		}
	}
	return m, errors.Join(append(faults, err)...)
}

func (m Manifest) verifyParts(dir string, workers int) error {
	faults := make([]error, len(m.Parts))
	parallel.Blocks(workers, len(m.Parts), 1, func(i, _ int) { faults[i] = m.Parts[i].verify(dir) })
	return errors.Join(faults...)
}
