package arrowfile

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
)

// Magic starts and ends an Arrow IPC file. A stream has neither it nor a footer.
const Magic = "ARROW1"

// An index lists a file's messages in the order in which a stream would have them.
type index struct {
	*schemaCheck
	offsets  []int64 // of the dictionaries and batches
	rows     int
	unclosed bool // a stream without its end marker
}

// A message is the metadata at some offset. Its body follows.
type message struct {
	table
	bodyAt, bodySize int64
}

func (m message) kind() int64 { return m.integer(messageKind, 1) }

// batch returns the description of the buffers, which a dictionary has too.
func (m message) batch() table {
	if m.kind() == dictionaryMessage {
		return m.child(messageHeader).child(dictionaryData)
	}
	return m.child(messageHeader)
}

var errCut = errors.New("it reaches past the end: is the file truncated?")

func read(r *io.SectionReader, offset, size int64) ([]byte, error) {
	if offset < 0 || size < 0 || offset > r.Size()-size {
		return nil, errCut
	}
	data := make([]byte, size)
	if n, err := r.ReadAt(data, offset); n < len(data) {
		return nil, err
	}
	return data, nil
}

// messageAt returns io.EOF for the end marker.
func messageAt(r *io.SectionReader, offset int64) (message, error) {
	prefix, err := read(r, offset, 4)
	if offset += 4; err == nil && binary.LittleEndian.Uint32(prefix) == math.MaxUint32 { // absent before Arrow 0.15
		prefix, err = read(r, offset, 4)
		offset += 4
	}
	if err != nil {
		return message{}, err
	}
	size := int64(binary.LittleEndian.Uint32(prefix))
	if size == 0 {
		return message{bodyAt: offset}, io.EOF
	}
	metadata, err := read(r, offset, size)
	if err != nil {
		return message{}, err
	}
	m := message{table: rootOf(metadata), bodyAt: offset + size}
	if m.bodySize = m.integer(messageBodySize, 8); m.bodySize < 0 || m.bodySize > r.Size()-m.bodyAt {
		return m, errCut
	}
	return m, nil
}

func (x *index) add(offset int64, m message) error {
	x.offsets = append(x.offsets, offset)
	if m.kind() == dictionaryMessage {
		return nil
	}
	if m.kind() != batchMessage {
		return errors.New("it is neither a batch nor a dictionary")
	}
	rows := m.batch().integer(batchRows, 8)
	nodes, err := m.batch().vector(batchNodes, 16)
	if err == nil && (rows < 0 || rows > 1<<40 || len(nodes) > 0 && m.int64At(nodes[0]) != rows) {
		err = fmt.Errorf("it claims %d rows, which its first column does not have", rows)
	}
	x.rows += int(rows)
	return err
}

func indexStream(r *io.SectionReader) (*index, error) {
	m, err := messageAt(r, 0)
	x := &index{}
	if err == nil {
		x.schemaCheck, err = checkSchema(m.bytes)
	}
	if err != nil {
		return nil, fmt.Errorf("damaged Arrow header: %w", err)
	}
	for offset := m.bodyAt + m.bodySize; offset < r.Size(); offset = m.bodyAt + m.bodySize {
		if m, err = messageAt(r, offset); errors.Is(err, io.EOF) && r.Size()-m.bodyAt < 8 {
			return x, nil
		} else if errors.Is(err, io.EOF) {
			err = errors.New("it marks the end, but more follows")
		} else if err == nil {
			err = x.add(offset, m)
		}
		if err != nil {
			return nil, fmt.Errorf("the Arrow message at byte %d is damaged: %w", offset, err)
		}
	}
	x.unclosed = true
	return x, nil
}

// indexFile goes by the footer, which the format makes the authority: dictionaries may follow the batches that use them.
func indexFile(r *io.SectionReader) (*index, error) {
	tail, err := read(r, r.Size()-10, 10)
	if err != nil || string(tail[4:]) != Magic {
		return nil, fmt.Errorf("the Arrow footer, at the end of its %d bytes, is missing: is the file truncated?", r.Size())
	}
	size := int64(binary.LittleEndian.Uint32(tail))
	data, err := read(r, r.Size()-10-size, size)
	x := &index{}
	if err == nil {
		err = x.readFooter(io.NewSectionReader(r, 0, r.Size()-10-size), rootOf(data))
	}
	if err != nil {
		return nil, fmt.Errorf("damaged Arrow file: %w", err)
	}
	return x, nil
}

func (x *index) readFooter(r *io.SectionReader, footer table) error {
	schema, err := schemaOfFooter(footer)
	if err == nil {
		x.schemaCheck, err = checkSchema(schema)
	}
	const blockSize = 24
	dictionaries, dictionariesErr := footer.vector(footerDicts, blockSize)
	batches, batchesErr := footer.vector(footerBatches, blockSize)
	if err := cmp.Or(err, dictionariesErr, batchesErr); err != nil {
		return fmt.Errorf("the footer: %w", err)
	}
	end := startOfStream(r)
	for i, block := range slices.Concat(dictionaries, batches) {
		offset, want := footer.int64At(block), int64(batchMessage)
		if i < len(dictionaries) {
			want = dictionaryMessage
		}
		m, err := messageAt(r, offset)
		if errors.Is(err, io.EOF) || err == nil && m.kind() != want {
			err = errors.New("it is not what the footer lists there")
		}
		if err == nil {
			err = x.add(offset, m)
		}
		if err != nil {
			return fmt.Errorf("the message at byte %d: %w", offset, err)
		}
		end = max(end, m.bodyAt+m.bodySize)
	}
	if m, err := messageAt(r, end); err == nil && m.kind() == batchMessage {
		return fmt.Errorf("the footer does not list the batch at byte %d", end)
	}
	return nil
}

// startOfStream returns the offset after the magic and the schema, if that is there.
func startOfStream(r *io.SectionReader) int64 {
	const afterMagic = 8
	if prefix, _ := read(r, afterMagic, 4); string(prefix) == "\xff\xff\xff\xff" {
		if m, err := messageAt(r, afterMagic); err == nil && m.kind() == schemaMessage {
			return m.bodyAt
		}
		return afterMagic
	}
	return 0
}
