package frame

import (
	"hash/fnv"
	"strconv"

	"github.com/redband-rail/redband/datasets/catalogue"
)

// A Site identifies an installation: the rows that must stay on one side of every split.
type Site uint64

// SiteColumns returns the columns that tell installations apart: site_id, or else
// the lengths that describe a jointless window. Without either it returns nil.
func (s Schema) SiteColumns() []string {
	if s.Has(SiteID) {
		return []string{SiteID}
	}
	var names []string
	for section := range catalogue.Section(catalogue.Sections) {
		names = append(names, section.Column(catalogue.LengthM), section.Column(catalogue.TxCableKm), section.Column(catalogue.RxCableKm))
	}
	if s.Has(names...) {
		return names
	}
	return nil
}

// Sites returns each row's installation. A row that names none is a site of its own.
func Sites(b *Batch) []Site {
	var columns []Column
	for _, name := range b.Schema().SiteColumns() {
		c := *b.Column(name)
		if c.Kind == Float64 && name != SiteID { // the same site, whatever the file's precision
			c.Kind = Float32
		}
		columns = append(columns, c)
	}
	sites := make([]Site, b.Rows)
	for row := range sites {
		name := ""
		for i := range columns {
			name += columns[i].Cell(row) + ","
		}
		if len(name) == len(columns) {
			name = "\x00" + strconv.Itoa(b.index(row))
		}
		sites[row] = hashSite(name)
	}
	return sites
}

// SiteNamed returns the site of the rows with this site_id.
func SiteNamed(id string) Site { return hashSite(id + ",") }

func hashSite(name string) Site {
	h := fnv.New64a()
	_, _ = h.Write([]byte(name))
	return Site(Mix(h.Sum64()))
}

// A Split parts sites by a fixed hash, not by a seed, so that a site tested once is tested every night.
type Split struct {
	TestFrom, TestTo float64 // the slice of [0, 1) whose sites are tested
	Validation       float64 // share of the other sites
}

// A Role is the part of a split that a site belongs to.
type Role int

// The roles.
const (
	Training Role = iota
	Validation
	Test
)

// Role returns the site's part.
func (s Split) Role(site Site) Role {
	place := func(x uint64) float64 { return float64(x>>11) / (1 << 53) }
	switch p := place(uint64(site)); {
	case p >= s.TestFrom && p < s.TestTo:
		return Test
	case place(Mix(uint64(site))) < s.Validation:
		return Validation
	}
	return Training
}

// Mix scrambles a number, one to one (the SplitMix64 finaliser).
func Mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
