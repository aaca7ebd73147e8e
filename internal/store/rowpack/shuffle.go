package rowpack

import "iter"

// shuffle returns the lowest byte of every word, column by column, then the next byte, and so on.
func shuffle(rows [][]uint64) []byte {
	count := 0
	for _, row := range rows {
		count += len(row)
	}
	shuffled := make([]byte, 8*count)
	for i, word := range byColumn(rows) {
		for b := range 8 {
			shuffled[b*count+i] = byte(*word >> (8 * b))
		}
	}
	return shuffled
}

// unshuffle fills rows of zeros that have the shape of those that were shuffled.
func unshuffle(shuffled []byte, rows [][]uint64) {
	count := len(shuffled) / 8
	for i, word := range byColumn(rows) {
		for b := range 8 {
			*word |= uint64(shuffled[b*count+i]) << (8 * b)
		}
	}
}

// byColumn counts through the words of rows that may differ in their lengths.
func byColumn(rows [][]uint64) iter.Seq2[int, *uint64] {
	return func(yield func(int, *uint64) bool) {
		width := 0
		for _, row := range rows {
			width = max(width, len(row))
		}
		i := 0
		for column := range width {
			for _, row := range rows {
				if column >= len(row) {
					continue
				}
				if !yield(i, &row[column]) {
					return
				}
				i++
			}
		}
	}
}
