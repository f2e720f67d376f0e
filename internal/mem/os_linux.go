package mem

import (
	"os"
	"path"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

const hugePage = 2 << 20

// adviseHuge needs b to start on a page boundary, as large Go allocations do.
func adviseHuge(b []byte) {
	if len(b) >= hugePage {
		_ = unix.Madvise(b, unix.MADV_HUGEPAGE) // only a hint
	}
}

func physical() int64 {
	var info unix.Sysinfo_t
	if unix.Sysinfo(&info) != nil {
		return unknownMemory
	}
	total := int64(info.Totalram) * int64(info.Unit)
	groups, _ := os.ReadFile("/proc/self/cgroup") // absent without cgroups
	return min(total, cgroupLimit("/sys/fs/cgroup", string(groups)))
}

// cgroupLimit returns the tightest memory limit on the listed control groups
// (version 1 or 2, mounted at root) and their ancestors.
func cgroupLimit(root, groups string) int64 {
	limit := int64(1) << 62
	for line := range strings.Lines(groups) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 || (fields[1] != "" && !strings.Contains(fields[1], "memory")) {
			continue
		}
		mount, file := root, "memory.max"
		if fields[1] != "" {
			mount, file = path.Join(root, "memory"), "memory.limit_in_bytes"
		}
		for dir := path.Clean("/" + fields[2]); ; dir = path.Dir(dir) {
			text, _ := os.ReadFile(path.Join(mount, dir, file))
			if n, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil {
				limit = min(limit, n)
			}
			if dir == "/" {
				break
			}
		}
	}
	return limit
}
