package train

import (
	"math"
	"slices"
	"strings"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/features"
	"github.com/redband-rail/redband/internal/kernel"
	"github.com/redband-rail/redband/internal/parallel"
	"github.com/redband-rail/redband/models/modelfile"
	"github.com/redband-rail/redband/train/learn"
	"github.com/redband-rail/redband/train/network"
)

// fitLocators fits a head for each cable mode that has rows with a place.
func (f *fit) fitLocators(variant features.Variant) []modelfile.Head {
	modes := f.file.Catalogue.CableModes()
	heads := make([]modelfile.Head, len(modes))
	progress := parallel.NewCounter(len(modes), f.progress("cable locators, "+variant.Name))
	parallel.Blocks(f.Workers, len(modes), 1, func(i, _ int) {
		heads[i] = f.fitLocator(modes[i], variant)
		progress.Add(1)
	})
	return slices.DeleteFunc(heads, func(h modelfile.Head) bool { return h.Number == nil })
}

// locatorFeatures picks the features that all three sections have, so that one locator learns
// from all of them, less the far channel's present readings. The cable's length comes first.
func (f *fit) locatorFeatures(mode catalogue.Mode, variant features.Variant) (picks modelfile.Picks) {
	names, far := []string{catalogue.RxCableKm}, []string{"tx_", "tp1_", "tp2_", "tp3_", "small"}
	if mode.Row().AtTransmitter() {
		names, far = []string{catalogue.TxCableKm}, []string{"rx_", "tp6_", "tp7_", "tp8_", "tp9_", "board"}
	}
	for _, out := range f.set.Program.Outputs[:variant.To] {
		name, ok := strings.CutPrefix(out.Name, catalogue.AG.Column(""))
		if ok && name != names[0] && (strings.HasPrefix(name, catalogue.Base) || !slices.ContainsFunc(far, func(part string) bool { return strings.Contains(name, part) })) {
			names = append(names, name)
		}
	}
	for s := range catalogue.Section(catalogue.Sections) {
		for _, name := range names {
			picks[s] = append(picks[s], f.column(s.Column(name)))
		}
	}
	return picks
}

// placeHead is a head for the place of a cable fault, in km from the indoor end. The cable's length is its first feature.
func placeHead(mode catalogue.Mode, picks modelfile.Picks) modelfile.Head {
	return modelfile.Head{Name: catalogue.FaultKm, Modes: []catalogue.Mode{mode}, Features: picks, Capped: true,
		Number: &modelfile.Number{Low: []float32{0}, High: []float32{endless}}}
}

func (f *fit) fitLocator(mode catalogue.Mode, variant features.Variant) modelfile.Head {
	h := placeHead(mode, f.locatorFeatures(mode, variant))
	classes, faultKm := f.file.Catalogue.Classes(), f.fact(catalogue.FaultKm)
	examples := func(rows []int32) headRows {
		e := headRows{Problem: &learn.Problem{X: kernel.Matrix{Row: h.Inputs(), Step: 1}, Width: h.Inputs(), Seed: f.Seed, Workers: 1}}
		for _, row := range rows {
			if class := classes[int(f.y[row])]; class.Mode == mode && !math.IsNaN(float64(faultKm[row])) {
				e.X.Data = h.Append(e.X.Data, f.x.At(int(row), f.x.Row), class)
				e.Y, e.modes = append(e.Y, faultKm[row]), append(e.modes, mode)
			}
		}
		e.Train = count(0, len(e.Y))
		return e
	}
	train := examples(f.train)
	if len(train.Y) < fewestHeadRows {
		return modelfile.Head{}
	}
	numberFit{
		value:      network.Settings{Hidden: []int{64, 64}, Epochs: 100, Batch: 132, Rate: 0.003, Decay: 0.3},
		spread:     network.Settings{Hidden: []int{32}, Epochs: 10, Batch: 132, Rate: 0.004, Decay: 0.5},
		resolution: 0.002,
	}.fit(&h, train, []headRows{examples(f.validation)})
	return h
}
