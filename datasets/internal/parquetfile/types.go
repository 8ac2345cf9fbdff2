package parquetfile

import (
	"encoding/binary"
	"fmt"
	"math/big"
	"time"

	"github.com/apache/arrow/go/v17/arrow/float16"
	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/redband-rail/redband/datasets/frame"
)

// A parquetDecoder stores one value that is not null.
type parquetDecoder func(c *frame.Column, row int, v parquet.Value) error

func asNumber(kind frame.Kind, number func(parquet.Value) float64) (frame.Kind, parquetDecoder) {
	return kind, func(c *frame.Column, row int, v parquet.Value) error {
		c.Numbers[row] = number(v)
		return nil
	}
}

func asText(text func(parquet.Value) string) (frame.Kind, parquetDecoder) {
	return frame.Text, func(c *frame.Column, row int, v parquet.Value) error {
		c.Texts[row] = text(v)
		return nil
	}
}

func decoderFor(t parquet.Type) (frame.Kind, parquetDecoder) {
	if logical := t.LogicalType(); logical != nil {
		if kind, decode := logicalDecoder(logical.Value); decode != nil {
			return kind, decode
		}
	}
	switch t.Kind() {
	case parquet.Boolean:
		return frame.Bool, func(c *frame.Column, row int, v parquet.Value) error {
			c.SetFlag(row, v.Boolean())
			return nil
		}
	case parquet.Int32, parquet.Int64:
		return frame.Int, func(c *frame.Column, row int, v parquet.Value) error {
			c.SetInteger(row, signed(v))
			return nil
		}
	case parquet.Float:
		return asNumber(frame.Float32, func(v parquet.Value) float64 { return float64(v.Float()) })
	case parquet.Double:
		return asNumber(frame.Float64, parquet.Value.Double)
	case parquet.Int96: // Impala's and Spark's timestamp: nanoseconds of the day, then the Julian day
		return asText(func(v parquet.Value) string {
			const unixEpochDay = 2440588
			words := v.Int96()
			return frame.TimeText(time.Unix((int64(words[2])-unixEpochDay)*86400, int64(words[1])<<32|int64(words[0])))
		})
	}
	return asText(func(v parquet.Value) string { return frame.BytesText(v.ByteArray()) })
}

func logicalDecoder(logical format.LogicalTypeValue) (frame.Kind, parquetDecoder) {
	switch t := logical.(type) {
	case *format.IntType:
		if !t.IsSigned {
			return frame.Int, func(c *frame.Column, row int, v parquet.Value) error {
				if v.Kind() == parquet.Int32 {
					return c.SetUnsigned(row, uint64(v.Uint32()))
				}
				return c.SetUnsigned(row, v.Uint64())
			}
		}
	case *format.DecimalType:
		return asNumber(frame.Float64, func(v parquet.Value) float64 { return frame.Scaled(unscaled(v), t.Scale) })
	case *format.Float16Type:
		return asNumber(frame.Float32, func(v parquet.Value) float64 {
			return frame.HalfFloat(float16.FromBits(binary.LittleEndian.Uint16(v.ByteArray())))
		})
	case *format.DateType:
		return asText(func(v parquet.Value) string { return time.Unix(signed(v)*86400, 0).UTC().Format(time.DateOnly) })
	case *format.TimeType:
		return asText(func(v parquet.Value) string { return sinceEpoch(v, t.Unit).Format("15:04:05.999999999") })
	case *format.TimestampType:
		return asText(func(v parquet.Value) string { return frame.TimeText(sinceEpoch(v, t.Unit)) })
	case *format.UUIDType:
		return asText(func(v parquet.Value) string {
			id := v.ByteArray()
			return fmt.Sprintf("%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:])
		})
	}
	return "", nil
}

func signed(v parquet.Value) int64 {
	if v.Kind() == parquet.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

func unscaled(v parquet.Value) *big.Int {
	if v.Kind() == parquet.Int32 || v.Kind() == parquet.Int64 {
		return big.NewInt(signed(v))
	}
	raw := v.ByteArray() // big-endian two's complement
	n := new(big.Int).SetBytes(raw)
	if len(raw) > 0 && raw[0] >= 0x80 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(raw))))
	}
	return n
}

func sinceEpoch(v parquet.Value, unit format.TimeUnit) time.Time {
	tick := int64(unit.Value.Duration())
	perSecond := int64(time.Second) / tick
	return time.Unix(signed(v)/perSecond, signed(v)%perSecond*tick).UTC()
}
