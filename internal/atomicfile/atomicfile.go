// Package atomicfile replaces a file only once its new contents are complete.
package atomicfile

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write calls fill with a temporary file beside path, then renames that to
// path. If fill fails, the disk fills or ctx ends, an earlier file stays whole
// and the temporary one is removed. A symbolic link is followed, and a device
// or pipe is written directly.
func Write(ctx context.Context, path string, fill func(io.Writer) error) error {
	err := write(ctx, path, fill)
	if err == nil {
		return nil
	}
	if pe := (*fs.PathError)(nil); errors.As(err, &pe) {
		err = pe.Err // its path is the temporary file's
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

func write(ctx context.Context, path string, fill func(io.Writer) error) error {
	old, err := os.Stat(path)
	exists := err == nil
	if exists && !old.Mode().IsRegular() {
		f, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return errors.Join(fill(cancellable{ctx, f}), f.Close())
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	temp := filepath.Join(filepath.Dir(path), ".sparsecode-"+rand.Text()[:10]+".tmp")
	f, err := os.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer os.Remove(temp)
	if exists {
		_ = f.Chmod(old.Mode().Perm()) // not every file system has modes
	}
	if err = fill(cancellable{ctx, &eager{file: f}}); err == nil {
		err = f.Sync()
	}
	if err := errors.Join(err, f.Close()); err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return os.Rename(temp, path)
}

type cancellable struct {
	ctx context.Context
	w   io.Writer
}

func (c cancellable) Write(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.w.Write(p)
}

// eager sends a file to the disk while it grows, which leaves the final Sync
// little to wait for.
type eager struct {
	file          *os.File
	written, sent int64
}

func (e *eager) Write(p []byte) (int, error) {
	n, err := e.file.Write(p)
	if e.written += int64(n); e.written-e.sent >= 4<<20 {
		const page = 64 << 10 // a partial one would be written twice
		end := e.written / page * page
		startWriteback(e.file, e.sent, end-e.sent)
		e.sent = end
	}
	return n, err
}
