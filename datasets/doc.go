// Package datasets reads and writes tables.
//
// [Open] is the one reader: it takes a dataset folder or a Parquet, Arrow, CSV,
// TSV, JSON Lines or Excel file, and [Table.Scan] streams it in column batches.
//
// Conventions:
//   - A missing number is NaN and a missing text is "". Files hold both as null or as an empty cell.
//   - Columns are found by their [Key], so case, spacing and order do not matter.
//   - Rows count from 1 in messages, without the header and blank rows, and from 0 in code.
package datasets

// Limits on input, so that a damaged file ends in an error and not in a full memory.
const (
	maxLineBytes    = 16 << 20 // a line of CSV or JSON Lines
	maxColumns      = 16384
	maxDecodedBytes = 2 << 30 // a workbook, a Parquet column chunk or an Arrow buffer, decompressed
)

// BatchRows is the most rows that a scan delivers at once.
const BatchRows = 2048
