package evaluate

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/models"
	"github.com/redband-rail/redband/models/modelfile"
	"github.com/redband-rail/redband/train"
)

const (
	flattered  = "Rows that the model was trained on are included, so these figures flatter it."
	cannotTell = "Warning: the model cannot tell whether it was trained on these rows, %s. If it was, these figures flatter it."
)

// asInTraining returns the rows that have a label, grouped as the model's were.
func (r *Report) asInTraining(m *models.Model, table *datasets.Table) (*datasets.Table, error) {
	p := m.Provenance()
	if group := strings.Split(p.Group, ","); p.Group != "" && table.Schema.Has(group...) {
		table, _ = table.GroupedBy(group...)
	} else if p.SitesBy != datasets.SiteID && (p.SitesBy != "" || m.Content().Prints != nil) && table.Schema.Has(datasets.SiteID) {
		table, _ = table.Without(datasets.SiteID)
	}
	labelled, err := labellingOf(m).Labelled(table)
	if err == nil && labelled.Rows < table.Rows {
		r.Notes = append(r.Notes, fmt.Sprintf("%d rows without a label are left out.", table.Rows-labelled.Rows))
	}
	return labelled, err
}

// unseen returns the test of whether a site may be scored. A row that names no site is a site of its own.
func (r *Report) unseen(m *models.Model, table *datasets.Table, o Options) (func(datasets.Site) bool, error) {
	everyRow := func(datasets.Site) bool { return true }
	if o.Keep != nil {
		return o.Keep, nil
	}
	if o.All {
		r.Notes = append(r.Notes, flattered)
		return everyRow, nil
	}
	s := &sighting{file: m.Content(), table: table, seen: map[datasets.Site]bool{}}
	err := s.look()
	if err != nil {
		return nil, err
	}
	warning := s.matchRows()
	if len(s.sites) > 0 && !s.bySite && !slices.ContainsFunc(s.sites, s.isNew) || s.same && len(s.file.Seen) == 0 && s.file.Provenance.TestRows == 0 {
		r.Notes = append(r.Notes, flattered)
		return everyRow, nil
	}
	if warning == "" {
		if warning, err = s.matchAnswers(labellingOf(m)); err != nil {
			return nil, err
		}
	}
	if warning != "" {
		r.Notes = append(r.Notes, warning)
	}
	return s.isNew, nil
}

// A sighting works out which rows of a table a model has seen.
type sighting struct {
	file  *modelfile.Model
	table *datasets.Table

	same   bool // it is the table that the model was trained on
	bySite bool // it names its sites as that table did
	seen   map[datasets.Site]bool
	// By row, if the model knows its rows and the table has their columns.
	sites  []datasets.Site
	prints []uint64
}

func (s *sighting) isNew(site datasets.Site) bool {
	if s.same && len(s.file.Seen) == 0 && (datasets.Split{TestTo: s.file.Provenance.TestShare}).Role(site) != datasets.Test {
		return false
	}
	_, found := slices.BinarySearch(s.file.Seen, site)
	return !found && !s.seen[site]
}

func (s *sighting) look() error {
	p, columns := s.file.Provenance, s.table.Schema.SiteColumns()
	digest, err := s.table.Digest()
	if err != nil {
		return err
	}
	s.same = digest == p.DataSHA256
	s.bySite = len(s.file.Seen) > 0 && columns != nil && (p.SitesBy == "" || p.SitesBy == columns[0]) &&
		(p.Group == "" || s.table.Schema.Has(strings.Split(p.Group, ",")...))
	plain, err := train.PlainSites(s.table)
	if err != nil {
		return err
	}
	for site, other := range plain {
		_, s.seen[site] = slices.BinarySearch(s.file.Seen, other)
	}
	if s.file.Prints == nil {
		return nil
	}
	program := s.file.Variants[len(s.file.Variants)-1].Features.For(s.table.Schema)
	width, whole := len(program.Outputs), uint64(0)
	features := make([]float32, datasets.BatchRows*width)
	err = s.table.Scan(append(program.InputNames(), columns...), func(b *datasets.Batch) error {
		features = slices.Grow(features[:0], b.Rows*width)[:b.Rows*width]
		err := program.Apply(b, features, width)
		for row, site := range datasets.Sites(b) {
			hash := modelfile.Print(features[row*width:][:width])
			s.sites, s.prints, whole = append(s.sites, site), append(s.prints, hash), modelfile.NextTable(whole, hash, site)
		}
		return err
	})
	s.same = s.same || whole == s.file.Prints.Table
	return err
}

// matchRows marks the sites of rows that equal a training row. It returns a warning if some may remain.
func (s *sighting) matchRows() string {
	p := s.file.Prints
	known := s.bySite || s.same
	if p == nil {
		if known {
			return ""
		}
		return fmt.Sprintf(cannotTell, "since the table does not name its installations as the training data did")
	}
	var matches []datasets.Site
	checked := 0
	for row, hash := range s.prints {
		if hash > p.Limit || !s.isNew(s.sites[row]) {
			continue
		}
		checked++
		if _, found := slices.BinarySearch(p.Lowest, hash); found {
			matches = append(matches, s.sites[row])
		}
	}
	beyondChance := float64(len(matches)) > 2+5*p.Chance*float64(checked) || p.Telling() && 2*len(matches) > checked
	switch {
	case beyondChance && p.Telling() && p.Complete():
		for _, site := range matches {
			s.seen[site] = true
		}
	case beyondChance:
		return fmt.Sprintf("Warning: about %.0f %% of these rows equal rows that the model was trained on, so these figures flatter it.", 100*float64(len(matches))/float64(checked))
	case known:
	case !p.Telling() && len(matches) > 0:
		return fmt.Sprintf(cannotTell, fmt.Sprintf("since %d of them equal training rows, which can also be chance", len(matches)))
	case len(s.file.Seen) > 0:
		return fmt.Sprintf(cannotTell, "or on their installations, since the table lacks the column "+cmp.Or(s.file.Provenance.Group, s.file.Provenance.SitesBy))
	}
	return ""
}

// matchAnswers warns of the training table with changed features: rounded, say, or read with other words for no value.
func (s *sighting) matchAnswers(q train.Labelling) (warning string, _ error) {
	p, prints := s.file.Provenance, s.file.Prints
	if prints == nil || prints.Answers == 0 || s.table.Rows != p.TrainRows+p.ValidationRows+p.TestRows {
		return "", nil
	}
	fresh := 0
	for _, site := range s.sites {
		if s.isNew(site) {
			fresh++
		}
	}
	if fresh <= p.TestRows {
		return "", nil
	}
	var all []float32
	err := s.table.Scan(q.Columns(s.table.Schema), func(b *datasets.Batch) error {
		answers, err := q.Answers(b)
		for _, y := range answers {
			all = append(all, float32(y-s.file.Offset))
		}
		return err
	})
	if err != nil || modelfile.AnswersPrint(all) != prints.Answers {
		return "", err
	}
	return fmt.Sprintf(cannotTell, "since they have the training table's labels, in order, but other numbers, as after rounding or with another --missing"), nil
}
