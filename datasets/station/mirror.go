package station

import "github.com/redband-rail/redband/datasets/catalogue"

// Mirrored returns what a fault is called once its section has been reversed: the same part at the other end.
// The transmitter, the attenuator and their boards are switched with the direction, and keep their modes.
func Mirrored(mode catalogue.Mode) catalogue.Mode {
	for _, pair := range [...][2]catalogue.Mode{
		{catalogue.TxFictiveOpen, catalogue.RxFictiveOpen}, {catalogue.TxFictiveShort, catalogue.RxFictiveShort},
		{catalogue.TxCableOpen, catalogue.RxCableOpen}, {catalogue.TxCableShort, catalogue.RxCableShort},
		{catalogue.TxUnitOpen, catalogue.RxUnitOpen}, {catalogue.TxCoilOpen, catalogue.RxCoilOpen},
		{catalogue.TxUnitShort, catalogue.RxUnitShort}, {catalogue.TxUnitDetuned, catalogue.RxUnitDetuned},
		{catalogue.TxTADOpen, catalogue.RxTADOpen}, {catalogue.TxWireBroken, catalogue.RxWireBroken},
		{catalogue.TxLeadOpen, catalogue.RxLeadOpen},
	} {
		if mode == pair[0] || mode == pair[1] {
			return pair[0] + pair[1] - mode
		}
	}
	return mode
}
