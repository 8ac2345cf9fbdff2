// Package onnx writes the small part of the ONNX format that our graphs need.
// Field numbers are those of onnx.proto, IR version 8.
package onnx

import (
	"encoding/binary"
	"math"
	"strconv"

	"google.golang.org/protobuf/encoding/protowire"
)

// A Type is a TensorProto.DataType.
type Type int64

// The element types.
const (
	Float  Type = 1
	Int64  Type = 7
	String Type = 8
	Bool   Type = 9
	Double Type = 11
)

// A message is an encoded protocol buffer.
type message []byte

func (m message) bytes(field protowire.Number, v []byte) message {
	return protowire.AppendBytes(protowire.AppendTag(m, field, protowire.BytesType), v)
}

func (m message) text(field protowire.Number, values ...string) message {
	for _, v := range values {
		m = m.bytes(field, []byte(v))
	}
	return m
}

func (m message) ints(field protowire.Number, values ...int64) message {
	for _, v := range values {
		m = protowire.AppendVarint(protowire.AppendTag(m, field, protowire.VarintType), uint64(v))
	}
	return m
}

// An Attribute is an AttributeProto.
type Attribute message

func attribute(name string, kind int64) message { return message{}.text(1, name).ints(20, kind) }

// Int is an attribute of one integer.
func Int(name string, v int64) Attribute { return Attribute(attribute(name, 2).ints(3, v)) }

// Ints is an attribute of integers.
func Ints(name string, v []int64) Attribute { return Attribute(attribute(name, 7).ints(8, v...)) }

// Strings is an attribute of texts.
func Strings(name string, v []string) Attribute { return Attribute(attribute(name, 8).text(9, v...)) }

// Floats is an attribute of numbers.
func Floats(name string, values []float32) Attribute {
	m := attribute(name, 6)
	for _, v := range values {
		m = protowire.AppendFixed32(protowire.AppendTag(m, 7, protowire.Fixed32Type), math.Float32bits(v))
	}
	return Attribute(m)
}

// A Graph is a GraphProto being written. Values are known by their names.
type Graph struct {
	body  message
	names int
}

func (g *Graph) fresh() string {
	g.names++
	return "v" + strconv.Itoa(g.names)
}

// Op adds a node with one output.
func (g *Graph) Op(op string, inputs ...string) string { return g.With(op, inputs) }

// With adds a node with one output and attributes.
func (g *Graph) With(op string, inputs []string, attributes ...Attribute) string {
	out := g.fresh()
	g.node(op, inputs, []string{out}, attributes)
	return out
}

func (g *Graph) node(op string, inputs, outputs []string, attributes []Attribute) {
	m := message{}.text(1, inputs...).text(2, outputs...).text(4, op)
	for _, a := range attributes {
		m = m.bytes(5, a)
	}
	if op == "TreeEnsembleRegressor" {
		m = m.text(7, "ai.onnx.ml")
	}
	g.body = g.body.bytes(1, m)
}

// Cast converts a value.
func (g *Graph) Cast(v string, to Type) string {
	return g.With("Cast", []string{v}, Int("to", int64(to)))
}

// Split cuts a matrix into n equal parts along an axis.
func (g *Graph) Split(v string, axis int64, n int) []string {
	columns := make([]string, n)
	for i := range columns {
		columns[i] = g.fresh()
	}
	g.node("Split", []string{v}, columns, []Attribute{Int("axis", axis)})
	return columns
}

func (g *Graph) tensor(t Type, dims []int, content message) string {
	name := g.fresh()
	for _, d := range dims {
		content = content.ints(1, int64(d))
	}
	g.body = g.body.bytes(5, content.ints(2, int64(t)).text(8, name))
	return name
}

func raw[T float32 | float64 | int64](values []T) message {
	data, _ := binary.Append(nil, binary.LittleEndian, values) // these types have a fixed size
	return message{}.bytes(9, data)
}

// Floats adds a constant; no dims make it a scalar.
func (g *Graph) Floats(values []float32, dims ...int) string {
	return g.tensor(Float, dims, raw(values))
}

// Float adds a scalar.
func (g *Graph) Float(v float32) string { return g.Floats([]float32{v}) }

// Double adds a scalar.
func (g *Graph) Double(v float64) string { return g.tensor(Double, nil, raw([]float64{v})) }

// Ints adds a vector.
func (g *Graph) Ints(values ...int64) string { return g.tensor(Int64, []int{len(values)}, raw(values)) }

// Strings adds a vector.
func (g *Graph) Strings(values []string) string {
	return g.tensor(String, []int{len(values)}, message{}.text(6, values...))
}

// valueInfo describes a tensor of any number of rows, and of columns if that is not 0.
func valueInfo(name string, t Type, columns int) message {
	shape := message{}.bytes(1, message{}.text(2, "rows"))
	if columns > 0 {
		shape = shape.bytes(1, message{}.ints(1, int64(columns)))
	}
	return message{}.text(1, name).bytes(2, message{}.bytes(1, message{}.ints(1, int64(t)).bytes(2, shape)))
}

// Input declares a matrix.
func (g *Graph) Input(name string, t Type, columns int) string {
	g.body = g.body.bytes(11, valueInfo(name, t, columns))
	return name
}

// Output declares v as a result: a vector if columns is 0, and otherwise a matrix.
func (g *Graph) Output(name, v string, t Type, columns int) {
	g.node("Identity", []string{v}, []string{name}, nil)
	g.body = g.body.bytes(12, valueInfo(name, t, columns))
}

// Model returns the ModelProto, with metadata as pairs of key and value.
func (g *Graph) Model(name, version string, metadata [][2]string) []byte {
	m := message{}.ints(1, 8).text(2, "redband").text(3, version).bytes(7, g.body.text(2, name))
	m = m.bytes(8, message{}.text(1, "").ints(2, 13)).bytes(8, message{}.text(1, "ai.onnx.ml").ints(2, 1))
	for _, pair := range metadata {
		m = m.bytes(14, message{}.text(1, pair[0]).text(2, pair[1]))
	}
	return m
}
