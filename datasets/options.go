package datasets

import (
	"fmt"
	"os"
	"slices"

	"github.com/redband-rail/redband/datasets/cell"
	"github.com/redband-rail/redband/datasets/internal/format"
	"github.com/redband-rail/redband/datasets/internal/text"
	"github.com/redband-rail/redband/internal/atomicfile"
)

// Names are the lines of the file that the Columns option names. Lookup also serves to rename a log's channels.
type Names = format.Names

// settle checks options, and reads the file that they name.
func settle(options ReadOptions) (*format.Settings, error) {
	if !slices.Contains([]string{"", "point", "comma"}, options.Decimal) {
		return nil, fmt.Errorf("the decimal mark %q is neither point nor comma", options.Decimal)
	}
	if options.Header < NoHeader {
		return nil, fmt.Errorf("the header cannot be on line %d", options.Header)
	}
	names, err := ReadNames(options.Columns)
	return &format.Settings{Options: options, Words: cell.ParseWords(options.Missing), Names: names}, err
}

// ReadNames reads the file that the Columns option names. The path "" gives no names.
func ReadNames(path string) (Names, error) {
	if path == "" {
		return nil, nil
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("--columns %s: %w", path, atomicfile.Cause(err))
	}
	defer func() { _ = f.Close() }()
	names, err := text.ReadNames(f)
	if err != nil {
		return nil, fmt.Errorf("--columns %s: %w", path, err)
	}
	return names, nil
}
