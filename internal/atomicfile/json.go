package atomicfile

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
)

func indented[T any](v T) ([]byte, error) {
	content, err := json.MarshalIndent(v, "", "  ")
	return append(content, '\n'), err
}

// WriteJSON writes v as indented JSON.
func WriteJSON[T any](path string, v T) error {
	content, err := indented(v)
	if err != nil {
		return describe(path, err)
	}
	return WriteBytes(path, content)
}

// ReadJSON reads what WriteJSON wrote.
func ReadJSON[T any](path string) (v T, err error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return v, err
	}
	if err := json.Unmarshal(content, &v); err != nil {
		return v, fmt.Errorf("%s: damaged: %w", path, err)
	}
	return v, nil
}

// Seal returns the SHA-256 of the file that WriteJSON would write. A manifest stores
// it in its own "sha256" field, which must be empty when it is sealed.
func Seal[T any](manifest T) string {
	content, _ := indented(manifest) // manifests hold only text and integers
	return fmt.Sprintf("%x", sha256.Sum256(content))
}

// ReadSealed reads a manifest whose "schema_version" is at most newest, and checks every byte against its seal.
func ReadSealed[T any](path string, newest int) (v T, err error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return v, err
	}
	var head struct {
		Format int    `json:"schema_version"`
		SHA256 string `json:"sha256"`
	}
	if err = json.Unmarshal(content, &head); err == nil && head.Format > newest {
		return v, fmt.Errorf("%s: format %d is newer than this redband reads (%d): upgrade", path, head.Format, newest)
	}
	unsealed := bytes.Replace(content, []byte(head.SHA256), nil, 1)
	if err != nil || fmt.Sprintf("%x", sha256.Sum256(unsealed)) != head.SHA256 || json.Unmarshal(content, &v) != nil {
		return v, fmt.Errorf("%s: damaged: it does not match its own checksum", path)
	}
	return v, nil
}
