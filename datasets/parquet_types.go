package datasets

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math/big"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/apache/arrow/go/v17/arrow/float16"
	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

// A parquetDecoder stores one value that is not null.
type parquetDecoder func(c *Column, row int, v parquet.Value) error

func asNumber(kind Kind, number func(parquet.Value) float64) (Kind, parquetDecoder) {
	return kind, func(c *Column, row int, v parquet.Value) error {
		c.Numbers[row] = number(v)
		return nil
	}
}

func asText(text func(parquet.Value) string) (Kind, parquetDecoder) {
	return Text, func(c *Column, row int, v parquet.Value) error {
		c.Texts[row] = text(v)
		return nil
	}
}

func decoderFor(t parquet.Type) (Kind, parquetDecoder) {
	if logical := t.LogicalType(); logical != nil {
		if kind, decode := logicalDecoder(logical.Value); decode != nil {
			return kind, decode
		}
	}
	switch t.Kind() {
	case parquet.Boolean:
		return Bool, func(c *Column, row int, v parquet.Value) error {
			c.SetFlag(row, v.Boolean())
			return nil
		}
	case parquet.Int32, parquet.Int64:
		return Int, func(c *Column, row int, v parquet.Value) error {
			c.setInteger(row, signed(v))
			return nil
		}
	case parquet.Float:
		return asNumber(Float32, func(v parquet.Value) float64 { return float64(v.Float()) })
	case parquet.Double:
		return asNumber(Float64, parquet.Value.Double)
	case parquet.Int96: // Impala's and Spark's timestamp: nanoseconds of the day, then the Julian day
		return asText(func(v parquet.Value) string {
			const unixEpochDay = 2440588
			words := v.Int96()
			return timeText(time.Unix((int64(words[2])-unixEpochDay)*86400, int64(words[1])<<32|int64(words[0])))
		})
	}
	return asText(func(v parquet.Value) string { return bytesText(v.ByteArray()) })
}

func logicalDecoder(logical format.LogicalTypeValue) (Kind, parquetDecoder) {
	switch t := logical.(type) {
	case *format.IntType:
		if !t.IsSigned {
			return Int, func(c *Column, row int, v parquet.Value) error {
				if v.Kind() == parquet.Int32 {
					return c.setUnsigned(row, uint64(v.Uint32()))
				}
				return c.setUnsigned(row, v.Uint64())
			}
		}
	case *format.DecimalType:
		return asNumber(Float64, func(v parquet.Value) float64 { return scaled(unscaled(v), t.Scale) })
	case *format.Float16Type:
		return asNumber(Float32, func(v parquet.Value) float64 {
			return halfFloat(float16.FromBits(binary.LittleEndian.Uint16(v.ByteArray())))
		})
	case *format.DateType:
		return asText(func(v parquet.Value) string { return time.Unix(signed(v)*86400, 0).UTC().Format(time.DateOnly) })
	case *format.TimeType:
		return asText(func(v parquet.Value) string { return sinceEpoch(v, t.Unit).Format("15:04:05.999999999") })
	case *format.TimestampType:
		return asText(func(v parquet.Value) string { return timeText(sinceEpoch(v, t.Unit)) })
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

// scaled returns the float64 nearest to a decimal.
func scaled(digits *big.Int, scale int32) float64 {
	x, _ := strconv.ParseFloat(fmt.Sprintf("%se%d", digits, -scale), 64)
	return x
}

// halfFloat also handles subnormal values, which Num.Float32 gets wrong.
func halfFloat(h float16.Num) float64 {
	if bits := h.Uint16(); bits&0x7c00 == 0 {
		return float64(1-2*int(bits>>15)) * float64(bits&0x3ff) / (1 << 24)
	}
	return float64(h.Float32())
}

func sinceEpoch(v parquet.Value, unit format.TimeUnit) time.Time {
	tick := int64(unit.Value.Duration())
	perSecond := int64(time.Second) / tick
	return time.Unix(signed(v)/perSecond, signed(v)%perSecond*tick).UTC()
}

func timeText(t time.Time) string { return t.UTC().Format("2006-01-02 15:04:05.999999999") }

func bytesText(raw []byte) string {
	if utf8.Valid(raw) {
		return string(raw)
	}
	return "0x" + hex.EncodeToString(raw)
}
