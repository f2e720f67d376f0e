package atomicfile

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// A limit on the size of files makes the system refuse a write halfway, as a
// full disk does.
func TestFullDiskKeepsTheEarlierFile(t *testing.T) {
	path := earlierFile(t)
	var usual syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_FSIZE, &usual); err != nil {
		t.Fatal(err)
	}
	if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1 << 20, Max: usual.Max}); err != nil {
		t.Fatal(err)
	}
	err := Write(t.Context(), path, writing(strings.Repeat("x", 2<<20)))
	if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &usual); err != nil {
		t.Fatal(err)
	}
	if !errors.Is(err, syscall.EFBIG) || err.Error() != "cannot write "+path+": file too large" {
		t.Errorf("error %v", err)
	}
	holds(t, path, "earlier")
}

func TestLinkAndModeSurvive(t *testing.T) {
	path, link := earlierFile(t), filepath.Join(t.TempDir(), "link")
	if err := errors.Join(os.Symlink(path, link), Write(t.Context(), link, writing("new"))); err != nil {
		t.Fatal(err)
	}
	holds(t, path, "new")
	if stat, err := os.Stat(path); err != nil || stat.Mode().Perm() != 0o600 {
		t.Errorf("the file is now %v, %v", stat, err)
	}
}

func TestPipeIsWrittenInPlace(t *testing.T) {
	path := filepath.Join(t.TempDir(), "pipe")
	if err := syscall.Mkfifo(path, 0o600); err != nil {
		t.Fatal(err)
	}
	done := make(chan error)
	go func() { done <- Write(t.Context(), path, writing("new")) }()
	holds(t, path, "new")
	if err := <-done; err != nil {
		t.Error(err)
	}
	if stat, err := os.Stat(path); err != nil || stat.Mode().Type() != os.ModeNamedPipe {
		t.Errorf("the pipe is now %v, %v", stat, err)
	}
}
