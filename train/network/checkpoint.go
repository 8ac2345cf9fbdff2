package network

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/gob"
	"fmt"
	"os"

	"github.com/redband-rail/redband/internal/atomicfile"
	"github.com/redband-rail/redband/internal/version"
	"github.com/redband-rail/redband/models/predict"
	"github.com/redband-rail/redband/train/learn"
)

// A checkpoint file is a seal and then a progress. The seal is the SHA-256 of the fit's
// identity and the progress, so one comparison finds both damage and another fit's file.
type checkpoint struct {
	path     string // "" for none
	identity []byte
}

// progress is all that an epoch changes.
type progress struct {
	Epoch, Steps int
	Arrays       [][]float32
	Stopper      learn.Stopper
	Best         *predict.Network
}

// openCheckpoint moves the fit on to where its file left it, if it has one.
func (f *fit) openCheckpoint() checkpoint {
	wanted := f.problem.Checkpoint
	if wanted.Path == "" {
		return checkpoint{}
	}
	c := checkpoint{wanted.Path, f.identity()}
	content, err := os.ReadFile(c.path)
	if err != nil || len(content) < sha256.Size {
		return c
	}
	seal, body := content[:sha256.Size], content[sha256.Size:]
	var saved progress
	if !bytes.Equal(seal, c.seal(body)) || gob.NewDecoder(bytes.NewReader(body)).Decode(&saved) != nil {
		return c
	}
	f.epoch, f.stopper, f.best = saved.Epoch, saved.Stopper, saved.Best
	f.trainer.restore(saved.Arrays, saved.Steps)
	if wanted.Resumed != nil {
		wanted.Resumed(f.epoch)
	}
	return c
}

func (c checkpoint) save(f *fit) error {
	if c.path == "" {
		return nil
	}
	var body bytes.Buffer
	if err := gob.NewEncoder(&body).Encode(progress{f.epoch, f.trainer.steps, f.trainer.state(), f.stopper, f.best}); err != nil {
		return err
	}
	return atomicfile.WriteBytes(c.path, append(c.seal(body.Bytes()), body.Bytes()...))
}

func (c checkpoint) seal(body []byte) []byte {
	hash := sha256.New()
	hash.Write(c.identity)
	hash.Write(body)
	return hash.Sum(nil)
}

// identity sums up, before the first step, what decides the result: the settings,
// the first network, the targets and a sample of the features.
func (f *fit) identity() []byte {
	p, hash := f.problem, sha256.New()
	_, _ = fmt.Fprintf(hash, "%s %q %+v %d %d %t %d %d", version.Product, p.Checkpoint.Key, f.Settings, p.Seed, p.Classes, p.Robust, f.source.rows(), f.source.pools())
	arrays := append(f.trainer.state(), f.trainer.network.Centre, f.trainer.network.Scale, p.Y, p.Weights, p.ClassWeights)
	for _, rows := range [][]int32{p.Train, p.Validation} {
		_ = binary.Write(hash, binary.LittleEndian, rows) // a hash does not fail
		const sample = 4096
		for i := 0; i < len(rows); i += 1 + len(rows)/sample {
			arrays = append(arrays, p.Row(rows[i]))
		}
	}
	for _, array := range arrays {
		_ = binary.Write(hash, binary.LittleEndian, array)
	}
	return hash.Sum(nil)
}
