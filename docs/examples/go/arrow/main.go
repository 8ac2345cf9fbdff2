// Command arrow trains on an Arrow record in memory, and diagnoses the same record.
package main

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/redband-rail/redband/datasets"
	"github.com/redband-rail/redband/train"
)

func main() {
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) error {
	record := relayTests()
	defer record.Release()

	rows, err := datasets.FromArrow(record)
	if err != nil {
		return err
	}
	table, err := datasets.NewTable("relay tests", rows)
	if err != nil {
		return err
	}
	data, err := train.LoadContext(ctx, table, train.Target{Column: "relay"}, 0)
	if err != nil {
		return err
	}
	settings := train.Default(data.Task)
	model, err := data.FitContext(ctx, settings, settings.Split(), train.Options{Seed: 1})
	if err != nil {
		return err
	}

	diagnoses, err := model.DiagnoseRecord(record)
	if err != nil {
		return err
	}
	for i, d := range diagnoses[:4] {
		fmt.Printf("%4.1f V: %s\n", rows.Column("volts").Numbers[i], d.Label)
	}
	return nil
}

// relayTests stands for your own data: a relay that drops below 8.6 V.
func relayTests() arrow.Record {
	builder := array.NewRecordBuilder(memory.DefaultAllocator, arrow.NewSchema([]arrow.Field{
		{Name: "volts", Type: arrow.PrimitiveTypes.Float64},
		{Name: "relay", Type: arrow.BinaryTypes.String},
	}, nil))
	defer builder.Release()
	random := rand.New(rand.NewPCG(1, 1))
	for range 1000 {
		volts, relay := 20*random.Float64(), "up"
		if volts < 8.6 {
			relay = "down"
		}
		builder.Field(0).(*array.Float64Builder).Append(volts)
		builder.Field(1).(*array.StringBuilder).Append(relay)
	}
	return builder.NewRecord()
}
