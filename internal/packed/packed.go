// Package packed stores long arrays in JSON as base64 of their little-endian bytes: exact, small and quick.
package packed

import (
	"encoding/base64"
	"encoding/binary"
	"errors"
)

// An Array is a slice of values of a fixed size.
type Array[T any] []T

// MarshalText implements [encoding.TextMarshaler].
func (a Array[T]) MarshalText() ([]byte, error) {
	raw, err := binary.Append(nil, binary.LittleEndian, []T(a))
	return base64.StdEncoding.AppendEncode(nil, raw), err
}

// UnmarshalText implements [encoding.TextUnmarshaler].
func (a *Array[T]) UnmarshalText(text []byte) error {
	raw, err := base64.StdEncoding.AppendDecode(nil, text)
	if err != nil {
		return err
	}
	var one T
	size := binary.Size(one)
	if len(raw)%size != 0 {
		return errors.New("an array ends in the middle of a value")
	}
	*a = make([]T, len(raw)/size)
	_, err = binary.Decode(raw, binary.LittleEndian, []T(*a))
	return err
}
