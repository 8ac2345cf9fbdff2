package parquetfile

import "encoding/binary"

// unpack appends count numbers of some bits each, the lowest bit first.
func unpack(to []uint64, data []byte, width, count int) ([]uint64, error) {
	if width > 64 || len(data) < (width*count+7)/8 {
		return to, errShort
	}
	mask := uint64(1)<<width - 1
	for bit := 0; count > 0; bit, count = bit+width, count-1 {
		var word [9]byte
		from, shift := data[bit/8:], bit%8
		if len(from) < len(word) {
			copy(word[:], from)
			from = word[:]
		}
		to = append(to, (binary.LittleEndian.Uint64(from)>>shift|uint64(from[8])<<(64-shift))&mask)
	}
	return to, nil
}

// oldBits reads the deprecated levels of one bit, the highest first.
func oldBits(to []uint64, data []byte, count int) (levels []uint64, rest []byte, _ error) {
	size := (count + 7) / 8
	if len(data) < size {
		return nil, nil, errShort
	}
	for i := range count {
		to = append(to, uint64(data[i/8]>>(7-i%8)&1))
	}
	return to, data[size:], nil
}

// hybrid reads count numbers from runs that are either one value repeated or packed bits.
func hybrid(to []uint64, data []byte, width, count int) (_ []uint64, err error) {
	for len(to) < count {
		header, n := binary.Uvarint(data)
		if n <= 0 || width > 32 {
			return to, errShort
		}
		data = data[n:]
		length := int(min(header>>1, uint64(count-len(to))))
		if header&1 == 1 { // groups of eight
			if to, err = unpack(to, data, width, min(8*length, count-len(to))); err != nil {
				return to, err
			}
			data = data[min(length*width, len(data)):]
			continue
		}
		if to, err = unpack(to, data, width, 1); err != nil {
			return to, err
		}
		repeated := to[len(to)-1]
		to, data = to[:len(to)-1], data[(width+7)/8:]
		for range length {
			to = append(to, repeated)
		}
	}
	return to, nil
}

// deltas reads count integers as blocks of packed differences. The sums wrap, so their low half serves for 32 bits too.
func deltas(to []uint64, data []byte, count int) (_ []uint64, rest []byte, err error) {
	next := func() uint64 {
		x, n := binary.Uvarint(data)
		if n <= 0 {
			err = errShort
		}
		data = data[max(n, 0):]
		return x
	}
	signed := func(zigzag uint64) uint64 { return zigzag>>1 ^ -(zigzag & 1) }
	block, miniblocks, total, last := next(), next(), next(), signed(next())
	if err != nil || total != uint64(count) || miniblocks == 0 || block > mostPageValues || block < miniblocks || block%(8*miniblocks) != 0 {
		return to, nil, errShort
	}
	size := int(block / miniblocks)
	for to = append(to, last); len(to) < count; {
		least := signed(next())
		if err != nil || uint64(len(data)) < miniblocks {
			return to, nil, errShort
		}
		widths := data[:miniblocks]
		data = data[miniblocks:]
		for i := 0; i < len(widths) && len(to) < count; i++ {
			start, width := len(to), int(widths[i])
			if to, err = unpack(to, data, width, min(size, count-start)); err != nil {
				return to, nil, err
			}
			for j := start; j < len(to); j++ {
				last += least + to[j]
				to[j] = last
			}
			data = data[min(size*width/8, len(data)):]
		}
	}
	return to, data, nil
}
