package learn

import "math"

// radixSort sorts values that are not NaN, a byte at a time. On thousands of values that is
// ten times as fast as comparing them. spare is scratch space at least as long.
func radixSort(values, spare []float32) {
	var starts [4][256]int32
	for _, x := range values {
		key := sortKey(x)
		for digit := range starts {
			starts[digit][uint8(key>>(8*digit))]++
		}
	}
	from, to := values, spare[:len(values)]
	for digit := range starts { // an even number of passes, so the last ends in values
		next, total := &starts[digit], int32(0)
		for i, count := range next {
			next[i], total = total, total+count
		}
		for _, x := range from {
			place := &next[uint8(sortKey(x)>>(8*digit&31))]
			to[*place] = x
			*place++
		}
		from, to = to, from
	}
}

// sortKey is an integer in the same order as x.
func sortKey(x float32) uint32 {
	bits := math.Float32bits(x)
	return bits ^ (uint32(int32(bits)>>31) | 1<<31)
}
