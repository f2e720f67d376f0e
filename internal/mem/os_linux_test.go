package mem

import (
	"os"
	"path/filepath"
	"testing"
)

func TestCgroupLimit(t *testing.T) {
	root := t.TempDir()
	for name, text := range map[string]string{
		"a/memory.max": "5000\n", "a/b/memory.max": "max\n", "a/c/memory.max": "300\n", "memory/old/memory.limit_in_bytes": "700\n",
	} {
		path := filepath.Join(root, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	for groups, want := range map[string]int64{
		"0::/a/b\n": 5000, "0::/a/c\n": 300, "3:cpu:/a\n2:memory:/old\n": 700, "0::/none\n": 1 << 62, "": 1 << 62,
	} {
		if got := cgroupLimit(root, groups); got != want {
			t.Errorf("%q: got %d, want %d", groups, got, want)
		}
	}
}
