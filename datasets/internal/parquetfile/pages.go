package parquetfile

import (
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	spec "github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"

	"github.com/redband-rail/redband/datasets/internal/format"
)

// A workspace is the room that the cursors of one scan take turns in.
type workspace struct {
	file              *io.SectionReader
	raw, decompressed []byte
	levels            []uint64
	values            values
	zstd              *zstd.Decoder
}

func (w *workspace) close() {
	if w.zstd != nil {
		w.zstd.Close()
	}
}

func (w *workspace) read(offset, size int64) ([]byte, error) {
	if offset < 0 || size < 0 || offset > w.file.Size()-size {
		return nil, errors.New("a page lies outside the file")
	}
	w.raw = slices.Grow(w.raw[:0], int(size))[:size]
	if n, err := w.file.ReadAt(w.raw, offset); n < len(w.raw) {
		return nil, err
	}
	return w.raw, nil
}

// readPage returns the page at an offset, still compressed, and moves the offset on.
func (w *workspace) readPage(offset *int64, chunk chunkMeta) (*spec.PageHeader, []byte, error) {
	header := &spec.PageHeader{}
	for size := int64(512); ; size *= 16 { // a header does not say how long it is
		data, err := w.read(*offset, min(size, w.file.Size()-*offset))
		if err != nil {
			return nil, nil, err
		}
		used, err := decodeThrift(data, header)
		if err == nil {
			*offset += int64(used)
			break
		}
		if int64(len(data)) < size || size > format.MaxLineBytes {
			return nil, nil, fmt.Errorf("a page's header: %w", err)
		}
	}
	// Some old writers leave the dictionary out of the chunk's size.
	const slack = 16 << 20
	if size := int64(header.UncompressedPageSize); size < 0 || size > chunk.UncompressedSize+slack {
		return nil, nil, fmt.Errorf("a page claims %d bytes, in a chunk of %d", size, chunk.UncompressedSize)
	}
	body, err := w.read(*offset, int64(header.CompressedPageSize))
	if *offset += int64(len(body)); err == nil && header.CRC != 0 && uint32(header.CRC) != crc32.ChecksumIEEE(body) {
		err = errors.New("a page fails its checksum")
	}
	return header, body, err
}

// decompress never takes more room than the page declares.
func (w *workspace) decompress(codec spec.CompressionCodec, data []byte, size int) (out []byte, err error) {
	if codec == spec.Uncompressed {
		return data, nil
	}
	if size < 0 {
		return nil, errShort
	}
	w.decompressed = slices.Grow(w.decompressed[:0], size)[:size]
	out, n := w.decompressed, 0
	switch codec {
	case spec.Snappy:
		if n, err = snappy.DecodedLen(data); err == nil && n == size {
			out, err = snappy.Decode(out, data)
		}
	case spec.Lz4Raw:
		n, err = lz4.UncompressBlock(data, out)
	case spec.Zstd:
		if w.zstd == nil {
			w.zstd, _ = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true)) // fails only on a wrong option
		}
		out, err = w.zstd.DecodeAll(data, out[:0:size])
		n = len(out)
	case spec.Gzip:
		var r *gzip.Reader
		if r, err = gzip.NewReader(bytes.NewReader(data)); err == nil {
			n, err = readWhole(r, out)
		}
	case spec.Brotli:
		n, err = readWhole(brotli.NewReader(bytes.NewReader(data)), out)
	default:
		return nil, fmt.Errorf("the compression %s is not supported: save it with Snappy or zstd", codec)
	}
	if err == nil && n != size {
		err = fmt.Errorf("it gives %d bytes, not %d", n, size)
	}
	if err != nil {
		return nil, fmt.Errorf("a page does not decompress: %w", err)
	}
	return out, nil
}

// readWhole goes on to the end of r, where its checksum is tested.
func readWhole(r io.Reader, into []byte) (int, error) {
	n, err := io.ReadFull(r, into)
	if err != nil {
		return n, err
	}
	more, err := io.Copy(io.Discard, io.LimitReader(r, 1))
	return n + int(more), err
}
