package models_test

import (
	"fmt"
	"log"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/redband-rail/redband/models"
)

// A simulated window, and its readings when healthy.
var (
	sections = [3]models.Installation{
		{CarrierHz: 2300, LengthM: 800, Capacitors: 9, TxCableKm: 6.5, RxCableKm: 5.7},
		{CarrierHz: 1700, LengthM: 950, Capacitors: 10, TxCableKm: 7.4, RxCableKm: 6.5},
		{CarrierHz: 2300, LengthM: 700, Capacitors: 8, TxCableKm: 8.1, RxCableKm: 7.4},
	}
	healthy = models.Readings{
		{135.6, 0.3025, 110.6, 0.2073, 0.2751, 2.538, 1.461, 0.02732, 6.918, 0.02468, 1.431, 1.431, 0.09271, 0.5923, 0.135},
		{133.9, 0.2699, 111.6, 0.2289, 0.2661, 3.011, 1.641, 0.02138, 4.33, 0.02128, 0.8306, 0.8306, 0.1214, 0.5728, 0.135},
		{135.7, 0.302, 125.3, 0.2317, 0.2749, 2.611, 1.572, 0.0294, 5.234, 0.02862, 1.54, 1.54, 0.08987, 0.5312, 0.135},
	}
	// The same after BG's transmit cable has shorted 3 km out.
	shorted = models.Readings{
		{135.6, 0.3025, 110.6, 0.2073, 0.2751, 2.538, 1.461, 0.02732, 6.918, 0.02468, 1.431, 1.431, 0.09271, 0.5923, 0.135},
		{127.9, 0.4921, 68.38, 0.481, 0.0001617, 0.001829, 0.000997, 1.299e-5, 0.002631, 1.293e-5, 0.0005047, 0.0005047, 0.1214, 0.0003481, 0.135},
		{135.7, 0.3021, 125.3, 0.2317, 0.2749, 2.611, 1.572, 0.02939, 5.232, 0.02861, 1.54, 1.54, 5.461e-5, 0.5309, 8.203e-5},
	}
)

func ExampleModel_DiagnoseWindow() {
	model, err := models.Load("testdata/format1/jointless.model")
	if err != nil {
		log.Fatal(err)
	}
	d, err := model.DiagnoseWindow(&models.Window{Sections: sections, Readings: shorted, Baseline: &healthy})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s, %s, mode %d at %.0f km: %s\n", d.Section, d.Zone, d.Mode, d.FaultKm, d.Status())
	// Output: BG, tx_channel, mode 32 at 3 km: ok
}

func ExampleModel_DiagnoseRecord() {
	model, err := models.Load("testdata/format1/detection.model")
	if err != nil {
		log.Fatal(err)
	}
	builder := array.NewRecordBuilder(memory.DefaultAllocator, arrow.NewSchema([]arrow.Field{
		{Name: "statistic", Type: arrow.PrimitiveTypes.Float64, Nullable: true},
		{Name: "energy", Type: arrow.PrimitiveTypes.Float64},
		{Name: "noise_density", Type: arrow.PrimitiveTypes.Float64},
	}, nil))
	defer builder.Release()
	builder.Field(0).(*array.Float64Builder).AppendValues([]float64{61, 4, 0}, []bool{true, true, false})
	builder.Field(1).(*array.Float64Builder).AppendValues([]float64{45, 45, 45}, nil)
	builder.Field(2).(*array.Float64Builder).AppendValues([]float64{3.6, 3.6, 3.6}, nil)
	record := builder.NewRecord()
	defer record.Release()

	diagnoses, _ := model.DiagnoseRecord(record)
	for _, d := range diagnoses {
		fmt.Println(d.Label, d.Status())
	}
	// Output:
	// free ok
	// occupied ok
	// occupied out_of_range;missing:statistic
}

func ExampleMonitor() {
	model, err := models.Load("testdata/format1/jointless.model")
	if err != nil {
		log.Fatal(err)
	}
	monitor, _ := models.NewMonitor(model, models.DefaultMonitorSettings())
	for second, readings := range []models.Readings{healthy, healthy, shorted, shorted, shorted, healthy, healthy, healthy} {
		if o, _ := monitor.Observe("km 41", models.Window{Sections: sections, Readings: readings}); o.Event != "" {
			fmt.Printf("second %d: %s %q\n", second, o.Event, o.Alarm)
		}
	}
	// Output:
	// second 4: raised "BG-32"
	// second 7: cleared ""
}
