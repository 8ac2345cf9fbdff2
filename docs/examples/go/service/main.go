// Command service is the least that diagnoses a window. Its argument is a jointless model.
package main

import (
	"fmt"
	"log"
	"os"

	"github.com/redband-rail/redband/models"
)

// A simulated window: its drawings, its readings when healthy, and those after BG's transmit cable has shorted 3 km out.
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
	shorted = models.Readings{
		{135.6, 0.3025, 110.6, 0.2073, 0.2751, 2.538, 1.461, 0.02732, 6.918, 0.02468, 1.431, 1.431, 0.09271, 0.5923, 0.135},
		{127.9, 0.4921, 68.38, 0.481, 0.0001617, 0.001829, 0.000997, 1.299e-5, 0.002631, 1.293e-5, 0.0005047, 0.0005047, 0.1214, 0.0003481, 0.135},
		{135.7, 0.3021, 125.3, 0.2317, 0.2749, 2.611, 1.572, 0.02939, 5.232, 0.02861, 1.54, 1.54, 5.461e-5, 0.5309, 8.203e-5},
	}
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: service MODEL")
	}
	model, err := models.Load(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	d, err := model.DiagnoseWindow(&models.Window{Sections: sections, Readings: shorted, Baseline: &healthy})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s at %.0f km: %s\n", d.Label, d.FaultKm, d.Status())
}
