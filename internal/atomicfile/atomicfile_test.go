package atomicfile

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func earlierFile(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "c.mtx")
	if err := os.WriteFile(path, []byte("earlier"), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// holds checks the content of path, and that nothing lies beside it.
func holds(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("the file holds %.20q (%v), want %.20q", got, err, want)
	}
	if files, err := os.ReadDir(filepath.Dir(path)); err != nil || len(files) != 1 {
		t.Errorf("the folder holds %v (%v)", files, err)
	}
}

func writing(content string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, content)
		return err
	}
}

func TestReplace(t *testing.T) {
	path, content := earlierFile(t), strings.Repeat("new", 2<<20)
	if err := Write(t.Context(), path, writing(content)); err != nil {
		t.Fatal(err)
	}
	holds(t, path, content)
}

func TestFailureKeepsTheEarlierFile(t *testing.T) {
	path, failure := earlierFile(t), errors.New("no more")
	err := Write(t.Context(), path, func(w io.Writer) error { return errors.Join(writing("half")(w), failure) })
	if !errors.Is(err, failure) {
		t.Errorf("error %v", err)
	}
	holds(t, path, "earlier")
}

func TestInterruptKeepsTheEarlierFile(t *testing.T) {
	for _, afterLastWrite := range []bool{false, true} {
		path := earlierFile(t)
		ctx, cancel := context.WithCancel(t.Context())
		err := Write(ctx, path, func(w io.Writer) error {
			err := writing("half")(w)
			if cancel(); afterLastWrite {
				return err
			}
			if err = writing("more")(w); err == nil {
				t.Error("writing goes on")
			}
			return err
		})
		if !errors.Is(err, context.Canceled) {
			t.Errorf("error %v", err)
		}
		holds(t, path, "earlier")
	}
}
