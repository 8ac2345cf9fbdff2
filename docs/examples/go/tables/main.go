// Command tables prints a model's accuracy tables as Markdown. Its arguments are the model and the data. Ctrl-C cancels it.
package main

import (
	"context"
	"log"
	"os"
	"os/signal"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/evaluate"
	"github.com/redband-rail/redband/evaluate/sheet"
	"github.com/redband-rail/redband/models"
)

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: tables MODEL DATA")
	}
	if err := run(os.Args[1], os.Args[2]); err != nil {
		log.Fatal(err)
	}
}

func run(modelPath, dataPath string) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	model, err := models.Load(modelPath)
	if err != nil {
		return err
	}
	table, err := datasets.Open(dataPath, datasets.ReadOptions{})
	if err != nil {
		return err
	}
	report, err := evaluate.RunContext(ctx, model, table, evaluate.Options{})
	if err != nil {
		return err
	}
	return sheet.Write(os.Stdout, "markdown", report.Sheets()...)
}
