// Command feature trains a small field model with one more feature, and writes custom.model and custom.onnx.
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/features"
	"github.com/redband-rail/redband/features/expr"
	"github.com/redband-rail/redband/generate"
	"github.com/redband-rail/redband/models"
	"github.com/redband-rail/redband/train"
)

var power = features.Custom{
	Name: "ln_tx_va",
	Doc:  "ln of the transmitter's apparent power",
	Of: func(row *features.Row) expr.Value {
		return row.Column("bg_tp1_v").Mul(row.Column("bg_tp1_i")).Log()
	},
}

func main() {
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) error {
	population := generate.FieldJointless()
	rows := datasets.NewBatch(population.Schema(), 3000)
	population.Fill(rows, 1)
	table, err := datasets.NewTable("simulated windows", rows)
	if err != nil {
		return err
	}

	data, err := train.LoadContext(ctx, table, train.Target{}, 0, power)
	if err != nil {
		return err
	}
	settings := train.Default(data.Task)
	settings.Params = "hidden=64,epochs=5"
	model, err := data.FitContext(ctx, settings, settings.Split(), train.Options{Seed: 1})
	if err != nil {
		return err
	}
	if err := model.Save("custom.model"); err != nil {
		return err
	}

	// A service needs only the file.
	loaded, err := models.Load("custom.model")
	if err != nil {
		return err
	}
	names := loaded.Features().OutputNames()
	fmt.Println("the last features:", names[len(names)-3:])
	return os.WriteFile("custom.onnx", loaded.ONNX(), 0o666)
}
