package arrowfile

import (
	"cmp"
	"encoding/binary"
	"errors"
	"slices"
)

// schemaOfFooter wraps the footer's schema as the message that a stream starts with.
// Not every writer puts that message at the start of a file.
func schemaOfFooter(footer table) ([]byte, error) {
	const size = 32
	schema := footer.child(footerSchema)
	if schema.at == 0 {
		return nil, errors.New("it has no schema")
	}
	const tableAt, headerAt = 16, 20
	message := binary.LittleEndian.AppendUint32(nil, tableAt)
	message = appendWords(message, 10, 12, 8, 10, 4, 0) // the layout: its size, the table's, and where the three fields stand
	message = binary.LittleEndian.AppendUint32(message, tableAt-4)
	message = binary.LittleEndian.AppendUint32(message, uint32(size+schema.at-headerAt))
	message = appendWords(message, uint16(footer.integer(footerVersion, 2)), schemaMessage, 0, 0)
	return append(message, footer.bytes...), nil
}

// A schemaCheck walks the fields of a schema message. It presents decimals of 32 and 64 bits,
// which Arrow 17 does not know, as the integers that they are stored as.
type schemaCheck struct {
	message []byte
	scales  map[int]int32 // of those decimals, by column
	fields  int
}

func checkSchema(message []byte) (*schemaCheck, error) {
	c := &schemaCheck{message: message, scales: map[int]int32{}}
	root := rootOf(message)
	if root.integer(messageKind, 1) != schemaMessage {
		return nil, errors.New("it does not start with a schema")
	}
	schema := root.child(messageHeader)
	if _, err := schema.vector(schemaMetadata, 4); err != nil {
		return nil, err
	}
	return c, c.walk(schema, schemaFields, 0)
}

func (c *schemaCheck) walk(parent table, list, depth int) error {
	const deepest = 64
	items, err := parent.vector(list, 4)
	if c.fields += len(items); err == nil && (depth > deepest || c.fields > len(parent.bytes)) {
		err = errors.New("its fields nest without end")
	}
	for column := 0; err == nil && column < len(items); column++ {
		field := parent.follow(items[column])
		switch details := field.child(fieldType); field.integer(fieldKind, 1) {
		case decimalType:
			if c.narrowDecimal(field, details) && depth == 0 {
				c.scales[column] = int32(details.integer(decimalScale, 4))
			}
		case unionType:
			_, err = details.vector(unionIDs, 4)
		}
		_, metadataErr := field.vector(fieldMetadata, 4)
		err = cmp.Or(err, metadataErr, c.walk(field, fieldChildren, depth+1))
	}
	return err
}

// narrowDecimal points a narrow decimal's field at an integer type, which it appends to the message.
func (c *schemaCheck) narrowDecimal(field, decimal table) bool {
	bits := decimal.integer(decimalBits, 4)
	if bits != 32 && bits != 64 {
		return false
	}
	// Copied, because the walk goes on in the original.
	c.message = append(slices.Clone(c.message), make([]byte, -len(c.message)&3)...)
	c.message = appendWords(c.message, 8, 12, 4, 8)
	at, pointer := len(c.message), field.slot(fieldType)
	c.message = appendWords(c.message, 8, 0, uint16(bits), 0, 1, 0) // its layout is 8 bytes back; the width; signed
	c.message[field.slot(fieldKind)] = intType
	binary.LittleEndian.PutUint32(c.message[pointer:], uint32(at-pointer))
	return true
}
