package pipeline

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/redband-rail/redband/cmd/redband/internal/recipe"
	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/internal/atomicfile"
	"github.com/redband-rail/redband/internal/version"
	"github.com/redband-rail/redband/models"
)

// A manifest lists what a finished run holds.
type manifest struct {
	Product  string   `json:"product_version"`
	Format   int      `json:"schema_version"`
	Seed     int64    `json:"seed"`
	Recipe   string   `json:"recipe"`
	Rejected []string `json:"rejected,omitempty"` // the gates that it failed
	Stages   []record `json:"stages"`
	SHA256   string   `json:"sha256"` // of the manifest with this field empty
}

func (r *Run) writeManifest(rejected []string) error {
	m := manifest{Product: version.Product, Format: datasets.FormatVersion, Seed: r.Recipe.Seed, Recipe: recipe.Plain(r.Recipe), Rejected: rejected}
	sum, _, err := datasets.FileDigest(r.work(recipeName))
	if err != nil {
		return err
	}
	m.Stages = []record{{Stage: "recipe", Outputs: []output{{Path: recipeName, SHA256: sum}}}}
	for _, s := range r.stages() {
		rec, err := atomicfile.ReadJSON[record](s.recordPath(r.work()))
		if err != nil {
			return err
		}
		m.Stages = append(m.Stages, rec)
	}
	m.SHA256 = atomicfile.Seal(m)
	return atomicfile.WriteJSON(r.work(manifestName), m)
}

func readManifest(dir string) (manifest, error) {
	return atomicfile.ReadSealed[manifest](filepath.Join(dir, manifestName), datasets.FormatVersion)
}

func (m manifest) verify(dir string, workers int) error {
	var faults []error
	for _, rec := range m.Stages {
		faults = append(faults, rec.verify(dir, workers))
	}
	return errors.Join(faults...)
}

func exists(elements ...string) bool {
	_, err := os.Lstat(filepath.Join(elements...))
	return err == nil
}

// Verify checks a model file, a dataset, one run, or every run in a run's output folder. It says what it found whole.
func Verify(path string, workers int) (string, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return "", fmt.Errorf("%s: %w", path, atomicfile.Cause(err))
	case !info.IsDir():
		_, err := models.Load(path)
		return "the model is whole", err
	case exists(path, markerName):
		r := Run{Dir: path}
		if r.latest() == "" {
			return "", fmt.Errorf("%s: no run has been published there", path)
		}
		var faults []error
		for _, dir := range r.runs() {
			faults = append(faults, verifyRun(dir, workers))
		}
		return fmt.Sprintf("every run is whole: %d kept, the latest is %s", len(faults), filepath.Base(r.latest())), errors.Join(faults...)
	case exists(path, manifestName), exists(path, stagesName):
		return "the run is whole", verifyRun(path, workers)
	}
	m, err := datasets.Verify(path, workers)
	return fmt.Sprintf("the dataset is whole: %d rows in %d parts", m.Rows, len(m.Parts)), err
}

func verifyRun(dir string, workers int) error {
	m, err := readManifest(dir)
	if err != nil {
		return err
	}
	return m.verify(dir, workers)
}
