// Command fault solves a window of sections with and without a fault from the catalogue.
package main

import (
	"fmt"
	"log"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/generate/jointless"
)

func main() {
	carrier, err := jointless.CarrierOf(1700)
	if err != nil {
		log.Fatal(err)
	}
	design := jointless.Design{LengthM: 1000, Capacitors: 11, TxCableKm: 6, RxCableKm: 4, TxLevel: 3, EMFV: 135}
	window := jointless.NewWindow(carrier, [jointless.Span]jointless.Design{design, design, design, design, design}, jointless.Fitted(), nil)
	today := jointless.Conditions{BallastOhmKm: [jointless.Span]float64{2, 2, 2, 2, 2}}
	window.Adjust(today.BallastOhmKm)
	healthy := window.Read(&today)

	today.Fault, err = jointless.ParseFault("BG-52", 0.5) // 0.5 Ω
	if err != nil {
		log.Fatal(err)
	}
	faulty := window.Read(&today)

	fmt.Println(today.Fault.Class().Mode.Row().Words())
	for _, p := range []catalogue.Point{catalogue.TxI, catalogue.MainOutV} {
		fmt.Printf("%s: %.3f %s, then %.3f\n", p, healthy[catalogue.BG][p], p.Row().Unit, faulty[catalogue.BG][p])
	}
}
