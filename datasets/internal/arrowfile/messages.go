package arrowfile

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"

	"github.com/redband-rail/redband/datasets/internal/format"
)

// messages feeds Arrow's reader, which takes sizes on trust and a cut stream for a clean end.
type messages struct {
	r    *io.SectionReader
	x    *index
	sent int
	// The bytes, decompressed, of the dictionaries so far and of the last message.
	dictionaryBytes, lastBytes int64
}

func (x *index) reader(r *io.SectionReader) (*ipc.Reader, error) {
	s := &messages{r: r, x: x}
	return ipc.NewReaderFromMessageReader(s, ipc.WithAllocator(s))
}

// Allocate gives no more room than the messages account for.
func (s *messages) Allocate(size int) []byte { return s.Reallocate(size, nil) }

func (s *messages) Reallocate(size int, old []byte) []byte {
	if int64(size) > 2*(s.dictionaryBytes+s.lastBytes)+1<<20 {
		panic("a buffer is larger than its batch") // the interface has no error; Arrow's reader recovers
	}
	return memory.NewGoAllocator().Reallocate(size, old)
}

func (*messages) Free([]byte) {}

func (*messages) Retain()  {}
func (*messages) Release() {}

func (s *messages) Message() (*ipc.Message, error) {
	metadata, body := s.x.message, []byte(nil)
	if s.sent > len(s.x.offsets) {
		return nil, io.EOF
	}
	if s.sent > 0 {
		m, err := messageAt(s.r, s.x.offsets[s.sent-1])
		if err == nil {
			body, err = read(s.r, m.bodyAt, m.bodySize)
		}
		if err == nil {
			s.lastBytes, err = checkBuffers(m.batch(), body)
		}
		if err == nil && m.kind() == dictionaryMessage {
			s.dictionaryBytes += s.lastBytes
		}
		if metadata = m.bytes; err != nil {
			return nil, errors.New(err.Error()) // never io.EOF
		}
	}
	s.sent++
	return ipc.NewMessage(memory.NewBufferBytes(metadata), memory.NewBufferBytes(body)), nil
}

// checkBuffers makes sure of every size that the library makes room for, and returns their sum.
func checkBuffers(batch table, body []byte) (total int64, _ error) {
	buffers, err := batch.vector(batchBuffers, 16)
	views, viewsErr := batch.vector(batchViews, 8)
	if err := cmp.Or(err, viewsErr); err != nil {
		return 0, err
	}
	if slices.ContainsFunc(views, func(at int) bool { return uint64(batch.int64At(at)) > uint64(len(buffers)) }) {
		return 0, errors.New("a column claims more buffers than the batch has")
	}
	codec := batch.child(batchCodec)
	for _, at := range buffers {
		offset, size := batch.int64At(at), batch.int64At(at+8)
		if offset < 0 || size < 0 || offset > int64(len(body))-size {
			return 0, errors.New("a buffer lies outside its batch")
		}
		if codec.at != 0 && size >= 8 {
			if err := checkCompressed(body[offset:offset+size], codec.integer(0, 1) == 1); err != nil {
				return 0, err
			}
			size = max(size, int64(binary.LittleEndian.Uint64(body[offset:])))
		}
		total += size
	}
	return total, nil
}

// checkCompressed believes a modest claim of size, and tests a bold one by decompressing into nothing.
func checkCompressed(buffer []byte, isZstd bool) error {
	claimed, data := int64(binary.LittleEndian.Uint64(buffer)), buffer[8:]
	if claimed < -1 || claimed > format.MaxDecodedBytes {
		return errors.New("a buffer is over the limit of 2 GiB")
	}
	var header zstd.Header
	const largestWindow = 128 << 20
	if isZstd && claimed != -1 && header.Decode(data) == nil && (header.WindowSize > largestWindow || header.FrameContentSize > uint64(claimed)) {
		return errors.New("a compressed buffer is damaged")
	}
	if claimed <= 16*int64(len(data))+1<<20 {
		return nil
	}
	var r io.Reader = lz4.NewReader(bytes.NewReader(data))
	if isZstd {
		decoder, err := zstd.NewReader(bytes.NewReader(data), zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(largestWindow))
		if err != nil {
			return err
		}
		defer decoder.Close()
		r = decoder
	}
	if n, _ := io.CopyN(io.Discard, r, claimed); n < claimed {
		return fmt.Errorf("a buffer claims %d bytes and holds %d", claimed, n)
	}
	return nil
}
