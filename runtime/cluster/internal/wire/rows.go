package wire

import (
	"encoding/binary"
	"fmt"

	"github.com/sparsecode/sparsecode/internal/mem"
)

// parseRows turns lengths into pointers, and checks the indices of each row.
func parseRows[P int | uint32](in Input, lengths []byte, idx []uint32) ([]P, error) {
	ptr, at, used := mem.Dirty[P](in.Rows+1), 0, 0
	ptr[0] = 0
	for row := range in.Rows {
		length, n := uint64(0), 1
		if used < len(lengths) && lengths[used] < 0x80 {
			length = uint64(lengths[used])
		} else {
			length, n = binary.Uvarint(lengths[used:])
		}
		if n <= 0 || length > uint64(len(idx)-at) {
			return nil, fmt.Errorf("row %d goes past the block's %d entries", row, len(idx))
		}
		at, used = at+int(length), used+n
		ptr[row+1] = P(at)
	}
	if at != len(idx) || used != len(lengths) {
		return nil, fmt.Errorf("its rows hold %d of its %d entries, and leave %d bytes of lengths unused", at, len(idx), len(lengths)-used)
	}
	if len(idx) == 0 || ascending(ptr, idx, in.Cols) {
		return ptr, nil
	}
	return ptr, findDisorder(ptr, idx, in.Cols)
}

// ascending reports whether the indices ascend in each row and are below cols.
// They do if every index that is no greater than the one before it starts a
// row. Counting both kinds takes no branch on a row's length, which for short
// rows is several times as fast as findDisorder.
func ascending[P int | uint32](ptr []P, idx []uint32, cols int) bool {
	falls, top, last := 0, idx[0], idx[0]
	for _, i := range idx {
		falls, top, last = falls+count(i <= last), max(top, i), i
	}
	for row, end := range ptr[1:] {
		start := min(int(ptr[row]), len(idx)-1)
		falls -= count(ptr[row] < end) & count(idx[start] <= idx[max(start-1, 0)])
	}
	return falls == 0 && int64(top) < int64(cols)
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

// findDisorder names the first index that is out of order or out of range.
func findDisorder[P int | uint32](ptr []P, idx []uint32, cols int) error {
	for row, end := range ptr[1:] {
		last := int64(-1)
		for _, i := range idx[ptr[row]:end] {
			if int64(i) <= last || int64(i) >= int64(cols) {
				return fmt.Errorf("row %d has index %d after %d, but indices must ascend and be below %d", row, i, last, cols)
			}
			last = int64(i)
		}
	}
	return nil
}
