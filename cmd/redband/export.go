package main

import (
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/evaluate/report"
	"github.com/redband-rail/redband/internal/atomicfile"
)

func (a *app) exportCommand() *cobra.Command {
	c := &cobra.Command{
		Use: "export MODEL", Short: "Write a model as ONNX, with a model card and example inputs and outputs",
		Long: `Write a model as ONNX, features and decision included, so that a service feeds it raw columns.

Beside NAME.onnx go NAME.card.md and NAME.examples.json. A graph holds one variant of the model.`,
		Example: "  redband export out/models/jointless.model --onnx jointless.onnx\n" +
			"  redband export out/models/grounding.model --variant planning --onnx planning.onnx",
		Args: cobra.ExactArgs(1),
	}
	load, out := modelFlags(c), requiredFlag(c, "onnx", "the file to write")
	dataPath := c.Flags().String("data", "", "labelled rows for the card's test figures and the examples (default: validation figures, and made-up rows)")
	return a.action(c, func(args []string) error {
		if err := distinct(*out, args[0], *dataPath); err != nil {
			return err
		}
		m, err := load(args[0])
		if err != nil {
			return err
		}
		if m, err = m.Variant(m.Variants()[0]); err != nil {
			return err
		}
		var table *datasets.Table
		if *dataPath != "" {
			if table, err = a.open(*dataPath); err != nil {
				return err
			}
		}
		card, examples, err := report.Card(m, table)
		if err != nil {
			return err
		}
		stem := strings.TrimSuffix(*out, filepath.Ext(*out))
		if err := atomicfile.WriteBytes(stem+".card.md", card); err != nil {
			return err
		}
		if err := atomicfile.WriteJSON(stem+".examples.json", examples); err != nil {
			return err
		}
		return atomicfile.WriteBytes(*out, m.ONNX())
	})
}
