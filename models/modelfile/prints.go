package modelfile

import (
	"math"
	"slices"

	"github.com/redband-rail/redband/datasets/frame"
	"github.com/redband-rail/redband/internal/packed"
)

// Prints let an evaluation know the rows that a model was fitted to, in whatever file or order they come again.
type Prints struct {
	// Lowest holds the [Print] of every training and validation row up to Limit, sorted.
	Lowest packed.Array[uint64] `json:"lowest"`
	Limit  uint64               `json:"limit,string"`
	// Chance is about how likely an unrelated row is to equal one of them.
	Chance float64 `json:"chance"`
	// Table stands for all rows of the table, test rows too, in their order and with their sites.
	Table uint64 `json:"table,string"`
	// Answers is the [AnswersPrint] of those rows, which outlasts a rounding of their features.
	Answers uint64 `json:"answers,string,omitempty"`
}

// Print is a hash of a row's features in the model's last variant.
func Print(features []float32) (hash uint64) {
	for _, x := range features {
		bits := math.Float32bits(x + 0) // -0 is 0
		if math.IsNaN(float64(x)) {
			bits = math.MaxUint32
		}
		hash = frame.Mix(hash + uint64(bits) + 1)
	}
	return hash
}

// AnswersPrint is a hash of a table's answers in their order. It is 0 if they are so regular that another table may well have them too.
func AnswersPrint(answers []float32) uint64 {
	const length, enough = 16, 32
	stretches := map[uint64]bool{}
	for i := 0; i+length <= len(answers) && len(stretches) < enough; i++ {
		if stretch := answers[i : i+length]; !slices.IsSorted(stretch) {
			stretches[Print(stretch)] = true
		}
	}
	if len(stretches) < enough {
		return 0
	}
	return Print(answers)
}

// NextTable adds a row to the hash of a table, which starts at 0.
func NextTable(table, row uint64, site frame.Site) uint64 { return frame.Mix(table+row) ^ uint64(site) }

// Complete reports whether every row's print was kept.
func (p *Prints) Complete() bool { return p.Limit == math.MaxUint64 }

// Telling reports whether rows differ enough for an equal one to be the same one.
func (p *Prints) Telling() bool { return p.Chance <= 0.02 }

// Keep sorts the prints, and drops all but the lowest, which are a random sample.
func (p *Prints) Keep(most int) {
	slices.Sort(p.Lowest)
	p.Lowest = slices.DeleteFunc(slices.Compact(p.Lowest), func(hash uint64) bool { return hash > p.Limit })
	if len(p.Lowest) > most {
		p.Lowest, p.Limit = slices.Clone(p.Lowest[:most]), p.Lowest[most-1]
	}
}
