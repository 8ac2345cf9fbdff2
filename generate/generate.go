// Package generate draws labelled scenarios from the circuit models below it.
//
// A row depends only on the settings, the seed and its index, never on the number of
// rows, workers or shards. Consecutive rows share an installation, named by site_id.
package generate

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/internal/limits"
)

// A Range is the lowest and the highest value to draw.
type Range = limits.Range

// A Generator makes the rows of one task.
type Generator interface {
	Task() datasets.Task
	Schema() datasets.Schema
	// Fill writes rows b.First to b.First+b.Rows-1 into a batch of the generator's schema.
	Fill(b *datasets.Batch, seed uint64)
}

// maxRows is the most that a dataset can have: it fills nearly all of the five-digit part numbers.
const maxRows int64 = 3_000_000_000

// check runs the generator's own Check, if it has one, since Fill has no way to refuse.
func check(g Generator) error {
	if g == nil {
		return errors.New("no generator was given")
	}
	if settings, ok := g.(interface{ Check() error }); ok {
		return settings.Check()
	}
	return nil
}

// Rows emits rows first to first+n-1 in batches. It refuses settings that fail their Check.
func Rows(g Generator, seed uint64, first, n int, emit func(*datasets.Batch) error) error {
	if err := check(g); err != nil {
		return err
	}
	if first < 0 {
		return fmt.Errorf("the first row: %d must be at least 0", first)
	}
	const rows = 512 // a batch stays in the cache between filling and writing
	// With room to spare, the columns are not 4 KB apart, which would put a whole row into one set of the cache.
	b := datasets.NewBatch(g.Schema(), rows+8)
	for b.First = first; b.First < first+n; b.First += b.Rows {
		b.Resize(min(rows, first+n-b.First))
		g.Fill(b, seed)
		if err := emit(b); err != nil {
			return err
		}
	}
	return nil
}

// Job describes a dataset of the given size. recipe is stored in its manifest.
func Job(g Generator, seed uint64, rows int, recipe string) (datasets.Job, error) {
	if rows < 1 {
		return datasets.Job{}, fmt.Errorf("rows: %d must be at least 1", rows)
	}
	if int64(rows) > maxRows {
		return datasets.Job{}, fmt.Errorf("rows: %d is over the limit of %d for one dataset: make several, each with its own seed", rows, maxRows)
	}
	if err := check(g); err != nil {
		return datasets.Job{}, err
	}
	// Small datasets have several parts too, so that every core and shard gets some.
	const fewestParts, mostRows = 8, 32768
	size := min((rows+fewestParts-1)/fewestParts, mostRows)
	job := datasets.Job{
		Plan: datasets.Manifest{Task: g.Task(), Stage: "generate", Seed: seed, Recipe: recipe, Columns: g.Schema()},
	}
	for first := 0; first < rows; first += size {
		job.PartRows = append(job.PartRows, min(size, rows-first))
	}
	job.Produce = func(part int, emit func(*datasets.Batch) error) error {
		return Rows(g, seed, part*size, job.PartRows[part], emit)
	}
	return job, nil
}

// Each purpose has its own stream of random numbers, so that the tasks are independent.
type stream uint64

const (
	jointlessSites stream = iota + 1
	jointlessRows
	groundingSites
	groundingRows
	detectionSites
	detectionRows
	jointlessDays
	fieldSites
	fieldRows
)

func (s stream) key(seed uint64, index int) uint64 {
	return datasets.Mix(datasets.Mix(datasets.Mix(seed)+uint64(s)) + uint64(index))
}

// siteID differs between seeds, and fits a float64 and a spreadsheet's 15 digits.
func (s stream) siteID(seed uint64, index int) float64 { return float64(s.key(seed, index) >> 15) }

// dice are random numbers that can be restarted at any row.
type dice struct {
	*rand.Rand
	source *rand.PCG
}

func newDice() dice {
	source := rand.NewPCG(0, 0)
	return dice{rand.New(source), source}
}

func (d dice) start(s stream, seed uint64, index int) {
	key := s.key(seed, index)
	d.source.Seed(key, datasets.Mix(key))
}

func (d dice) chance(p float64) bool { return d.Float64() < p }

func (d dice) uniform(r Range) float64 { return r[0] + (r[1]-r[0])*d.Float64() }

func (d dice) logUniform(r Range) float64 { return logBetween(r, d.Float64()) }

// logBetween goes a share of the way through a range, on a logarithmic scale.
func logBetween(r Range, share float64) float64 { return r[0] * math.Pow(r[1]/r[0], share) }

// within returns a factor in 1 ± tolerance.
func (d dice) within(tolerance float64) float64 { return 1 + tolerance*(2*d.Float64()-1) }

// logNormal returns e^N(0, sigma).
func (d dice) logNormal(sigma float64) float64 { return math.Exp(sigma * d.NormFloat64()) }

// logNormals fills dst with e^N(mean, sigma). The exponentials come last, where the processor can overlap them.
func (d dice) logNormals(dst []float64, mean, sigma float64) {
	for i := range dst {
		dst[i] = mean + sigma*d.NormFloat64()
	}
	for i, x := range dst {
		dst[i] = math.Exp(x)
	}
}

// A cursor writes one row, column after column.
type cursor struct {
	columns []datasets.Column
	row     int
}

func (c *cursor) next() *datasets.Column {
	column := &c.columns[0]
	c.columns = c.columns[1:]
	return column
}

// number rounds to the column's precision, so that a batch equals its file.
func (c *cursor) number(values ...float64) {
	for i, x := range values {
		c.columns[i].Numbers[c.row] = float64(float32(x))
	}
	c.columns = c.columns[len(values):]
}

func (c *cursor) integer(x float64) { c.next().Numbers[c.row] = x }
func (c *cursor) text(s string)     { c.next().Texts[c.row] = s }
func (c *cursor) flag(v bool)       { c.next().SetFlag(c.row, v) }

func measure(name, doc string) datasets.Field {
	return datasets.Field{Name: name, Kind: datasets.Float32, Doc: doc}
}

var siteField = datasets.Field{Name: datasets.SiteID, Kind: datasets.Int, Doc: "the installation; a split never parts its rows"}

// fillBySite calls row for each row of the batch, with its installation drawn once.
func fillBySite[Site any](b *datasets.Batch, seed uint64, sites, rows stream, rowsPerSite int,
	drawSite func(dice) Site, row func(dice, Site, *cursor)) {
	d := newDice()
	var site Site
	var c cursor
	for i := range b.Rows {
		index := b.First + i
		if i == 0 || index%rowsPerSite == 0 {
			d.start(sites, seed, index/rowsPerSite)
			site = drawSite(d)
		}
		d.start(rows, seed, index)
		c = cursor{b.Columns, i}
		c.integer(sites.siteID(seed, index/rowsPerSite))
		row(d, site, &c)
	}
}
