package train

import (
	"math"
	"slices"
	"strings"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/features"
	"github.com/redband-rail/redband/internal/parallel"
	"github.com/redband-rail/redband/models/modelfile"
	"github.com/redband-rail/redband/train/learn"
	"github.com/redband-rail/redband/train/network"
)

// fitLocators fits a locator for each cable mode that has rows with a place. They are small networks whatever the learner.
func (f *fit) fitLocators(variant features.Variant) []modelfile.Locator {
	modes := catalogue.Paper().CableModes()
	locators := make([]modelfile.Locator, len(modes))
	progress := parallel.NewCounter(len(modes), f.progress("cable locators, "+variant.Name))
	parallel.Blocks(f.Workers, len(modes), 1, func(i, _ int) {
		locators[i] = f.fitLocator(modes[i], variant)
		progress.Add(1)
	})
	return slices.DeleteFunc(locators, func(l modelfile.Locator) bool { return l.Mode == 0 })
}

// locatorFeatures picks the features that all three sections have, so that one locator learns
// from all of them, less the far channel's present readings. The cable's length comes first.
func (f *fit) locatorFeatures(mode catalogue.Mode, variant features.Variant) (picks [catalogue.Sections][]int) {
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

func (f *fit) fitLocator(mode catalogue.Mode, variant features.Variant) modelfile.Locator {
	classes := catalogue.Paper().Classes()
	other := func(row int32) bool {
		return classes[int(f.y[row])].Mode != mode || math.IsNaN(float64(f.faultKm[row]))
	}
	train, validation := slices.DeleteFunc(slices.Clone(f.train), other), slices.DeleteFunc(slices.Clone(f.validation), other)
	const fewest = 10
	if len(train) < fewest {
		return modelfile.Locator{}
	}
	l, rows := modelfile.Locator{Mode: int(mode), Features: f.locatorFeatures(mode, variant)}, slices.Concat(train, validation)
	p := &learn.Problem{
		X:     f.gather(rows, func(row int32) []int { return l.Features[classes[int(f.y[row])].Section] }),
		Width: len(l.Features[0]), Train: count(0, len(train)), Robust: true, Seed: f.Seed, Workers: 1,
	}
	for _, row := range rows {
		p.Y = append(p.Y, f.faultKm[row])
	}
	l.Place = network.Settings{Hidden: []int{64, 64}, Epochs: 100, Batch: 132, Rate: 0.003, Decay: 0.3}.Fit(p)

	// A second network learns how large the error usually is: it grows along the cable, and with a dead sensor.
	all := count(0, len(rows))
	for i, km := range p.Scores(&l.Place, all) {
		errorKm := math.Abs(float64(min(max(km, 0), p.Row(int32(i))[0]) - p.Y[i]))
		p.Y[i] = float32(math.Log(errorKm + 0.002))
	}
	p.Robust = false
	l.Spread = network.Settings{Hidden: []int{32}, Epochs: 10, Batch: 132, Rate: 0.004, Decay: 0.5}.Fit(p)

	// Split conformal prediction: the width that covers 95 % of the validation rows, or if there are too few, of all.
	if len(validation) >= 19 {
		all = all[len(train):]
	}
	ratios := p.Scores(&l.Spread, all)
	for i, row := range all {
		ratios[i] = float32((math.Exp(float64(p.Y[row])) - 0.002) / math.Exp(float64(ratios[i])))
	}
	slices.Sort(ratios)
	l.Width = max(0, ratios[min(int(math.Ceil(0.95*float64(len(ratios)+1))), len(ratios))-1])
	return l
}
