package mem

import (
	"fmt"
	"sync"

	"github.com/dustin/go-humanize"
)

// unknownMemory is assumed where the system does not say.
const unknownMemory = 8 << 30

var machine = sync.OnceValue(physical)

// Limit returns n, or if n is not positive the bytes of memory that the
// machine, or this process's cgroup, has.
func Limit(n int64) int64 {
	if n > 0 {
		return n
	}
	return machine()
}

// Format writes a byte count for people, in decimal units: "1.2 GB".
func Format(bytes int64) string { return humanize.Bytes(uint64(max(bytes, 0))) }

// Parse reads a positive byte count such as "500MB", "2GiB" or "1000000".
func Parse(s string) (int64, error) {
	n, err := humanize.ParseBytes(s)
	if err != nil || n == 0 || n > 1<<62 {
		return 0, fmt.Errorf("%q is not a size such as 500MB or 2GiB", s)
	}
	return int64(n), nil
}
