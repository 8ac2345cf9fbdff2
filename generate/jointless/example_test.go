package jointless_test

import (
	"fmt"
	"log"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/generate/jointless"
)

// Half an ohm of rust in BG's transmit lead takes the receiver below the 240 mV that it is set for.
func ExampleParseFault() {
	design := jointless.Design{LengthM: 1000, Capacitors: 11, TxCableKm: 6, RxCableKm: 4, TxLevel: 3, EMFV: 135}
	carrier, err := jointless.CarrierOf(1700)
	if err != nil {
		log.Fatal(err)
	}
	window := jointless.NewWindow(carrier, [jointless.Span]jointless.Design{design, design, design, design, design}, jointless.Fitted(), nil)
	today := jointless.Conditions{BallastOhmKm: [jointless.Span]float64{2, 2, 2, 2, 2}}
	window.Adjust(today.BallastOhmKm)
	healthy := window.Read(&today)

	if today.Fault, err = jointless.ParseFault("BG-52", 0.5); err != nil {
		log.Fatal(err)
	}
	faulty := window.Read(&today)
	for _, p := range []catalogue.Point{catalogue.TxI, catalogue.MainOutV} {
		fmt.Printf("%s: %.3f, then %.3f\n", p, healthy[catalogue.BG][p], faulty[catalogue.BG][p])
	}
	// Output:
	// tp1_i: 0.267, then 0.272
	// tp9_main_v: 0.418, then 0.101
}
