package parquetfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	spec "github.com/parquet-go/parquet-go/format"

	"github.com/redband-rail/redband/datasets/internal/format"
)

// A value is one that is not null, as it is stored: the bits of a number, a flag or a dictionary index, or else its bytes.
type value struct {
	bits  uint64
	bytes []byte
}

// values are those of one page.
type values struct {
	bits  []uint64
	bytes [][]byte
}

func (v *values) at(i int) value {
	if len(v.bytes) > 0 {
		return value{bytes: v.bytes[i]}
	}
	return value{bits: v.bits[i]}
}

var errShort = errors.New("a page ends before its values do")

// sizeOf returns the bytes of a value, or 0 if that varies.
func sizeOf(e spec.SchemaElement) int {
	switch e.Type.V {
	case spec.Int32, spec.Float:
		return 4
	case spec.Int64, spec.Double:
		return 8
	case spec.Int96:
		return 12
	case spec.FixedLenByteArray:
		return int(max(e.TypeLength.V, 0))
	}
	return 0
}

func hasBytes(t spec.Type) bool {
	return t == spec.Int96 || t == spec.ByteArray || t == spec.FixedLenByteArray
}

// isIndexed reports whether a page holds positions in a dictionary.
func isIndexed(encoding spec.Encoding) bool {
	return encoding == spec.RLEDictionary || encoding == spec.PlainDictionary //nolint:staticcheck // older files say it this way
}

// decode reads count values, by the format's Encodings.md.
func (v *values) decode(data []byte, encoding spec.Encoding, e spec.SchemaElement, count int) (err error) {
	v.bits, v.bytes = v.bits[:0], v.bytes[:0]
	physical := e.Type.V
	switch {
	case count == 0:
	case encoding == spec.Plain:
		err = v.plain(data, e, count)
	case isIndexed(encoding):
		if len(data) == 0 {
			return errShort
		}
		v.bits, err = hybrid(v.bits, data[1:], int(data[0]), count)
	case encoding == spec.RLE && physical == spec.Boolean:
		if data, _, err = cutSized(data); err == nil {
			v.bits, err = hybrid(v.bits, data, 1, count)
		}
	case encoding == spec.DeltaBinaryPacked && !hasBytes(physical):
		v.bits, _, err = deltas(v.bits, data, count)
	case encoding == spec.DeltaLengthByteArray && hasBytes(physical):
		err = v.sized(data, count)
	case encoding == spec.DeltaByteArray && hasBytes(physical):
		err = v.prefixed(data, count)
	case encoding == spec.ByteStreamSplit && sizeOf(e) > 0:
		if len(data) != count*sizeOf(e) {
			return errShort
		}
		joined := make([]byte, len(data))
		for i, b := range data {
			joined[i%count*sizeOf(e)+i/count] = b
		}
		err = v.plain(joined, e, count)
	default:
		err = fmt.Errorf("the encoding %s does not suit the type %s", encoding, physical)
	}
	return err
}

func (v *values) plain(data []byte, e spec.SchemaElement, count int) (err error) {
	size := sizeOf(e)
	if len(data) < size*count {
		return errShort
	}
	if e.Type.V == spec.Boolean {
		v.bits, err = unpack(v.bits, data, 1, count)
		return err
	}
	for range count {
		one, rest := data[:size], data[size:]
		if e.Type.V == spec.ByteArray {
			if one, rest, err = cutSized(data); err != nil {
				return err
			}
		}
		switch data = rest; {
		case hasBytes(e.Type.V):
			v.bytes = append(v.bytes, one)
		case size == 4:
			v.bits = append(v.bits, uint64(binary.LittleEndian.Uint32(one)))
		default:
			v.bits = append(v.bits, binary.LittleEndian.Uint64(one))
		}
	}
	return nil
}

// cutSized parts off the bytes that a four-byte length announces.
func cutSized(data []byte) (sized, rest []byte, _ error) {
	if len(data) < 4 || uint64(binary.LittleEndian.Uint32(data)) > uint64(len(data)-4) {
		return nil, nil, errShort
	}
	end := 4 + int(binary.LittleEndian.Uint32(data))
	return data[4:end], data[end:], nil
}

// sized reads all lengths, and then all bytes.
func (v *values) sized(data []byte, count int) (err error) {
	if v.bits, data, err = deltas(v.bits[:0], data, count); err != nil {
		return err
	}
	for _, bits := range v.bits {
		size := uint64(uint32(bits))
		if size > uint64(len(data)) {
			return errShort
		}
		v.bytes, data = append(v.bytes, data[:size]), data[size:]
	}
	return nil
}

// prefixed reads values that each start with some bytes of the one before.
func (v *values) prefixed(data []byte, count int) error {
	shared, data, err := deltas(nil, data, count)
	if err == nil {
		err = v.sized(data, count)
	}
	if err != nil {
		return err
	}
	var before []byte
	total := 0
	for i, suffix := range v.bytes {
		size := uint64(uint32(shared[i]))
		if size > uint64(len(before)) {
			return errShort
		}
		before = slices.Concat(before[:size], suffix)
		if v.bytes[i], total = before, total+len(before); total > format.MaxDecodedBytes {
			return errors.New("a page is over the limit of 2 GiB")
		}
	}
	return nil
}
