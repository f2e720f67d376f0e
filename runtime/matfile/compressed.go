package matfile

import (
	"bufio"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"regexp"

	"github.com/klauspost/compress/zstd"

	"github.com/sparsecode/sparsecode/internal/csr"
	"github.com/sparsecode/sparsecode/internal/mem"
)

type compression struct {
	name string
	open func(*bufio.Reader) (io.ReadCloser, error)
}

// largestWindow is the most history that zstd data may ask for: as much as the
// zstd command grants by default.
const largestWindow = 128 << 20

var bzip2Magic = regexp.MustCompile(`^BZh[1-9](1AY&SY|\x17rE8P)`)

func compressionOf(head []byte) *compression {
	switch {
	case len(head) < 4:
		return nil
	case string(head[:2]) == "\x1f\x8b":
		return &compression{"gzip", openGzip}
	case string(head[:4]) == "\x28\xb5\x2f\xfd", head[0]>>4 == 5 && string(head[1:4]) == "\x2a\x4d\x18": // a frame, or a skippable one
		return &compression{"zstd", func(r *bufio.Reader) (io.ReadCloser, error) {
			d, err := zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(largestWindow))
			if err != nil {
				return nil, err
			}
			return d.IOReadCloser(), nil
		}}
	case bzip2Magic.Match(head):
		return &compression{"bzip2", func(r *bufio.Reader) (io.ReadCloser, error) { return io.NopCloser(bzip2.NewReader(r)), nil }}
	}
	return nil
}

func (f *file) readCompressed(src *bufio.Reader, c *compression) (*csr.Matrix, error) {
	r, err := c.open(src)
	if err != nil {
		return nil, damaged(c.name, err)
	}
	defer r.Close()
	f.detail("compressed with %s", c.name)
	return f.readExpanded(r, c.name)
}

// readExpanded reads the matrix inside one layer, and then the rest of that
// layer, whose checksum comes last.
func (f *file) readExpanded(r io.Reader, kind string) (*csr.Matrix, error) {
	f.depth++
	src := bufio.NewReaderSize(f.expand(r, kind), 32<<10)
	m, err := f.read(src)
	if err == nil {
		_, err = io.Copy(io.Discard, src)
	}
	return m, err
}

// layerError is a fault of one layer, which the layers inside it pass on.
type layerError struct{ error }

func (e layerError) Unwrap() error { return e.error }

func damaged(kind string, err error) error {
	switch {
	case errors.As(err, &layerError{}):
		return err
	case errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		return layerError{fmt.Errorf("the zstd data is damaged, or needs a window past the limit of %d MiB; pipe zstdcat --long=31 to -", largestWindow>>20)}
	case errors.Is(err, io.ErrUnexpectedEOF), err == io.EOF:
		return layerError{fmt.Errorf("the %s data is cut short; download or copy it again", kind)}
	}
	return layerError{fmt.Errorf("the %s data is damaged: %w", kind, err)}
}

// expansion passes on the output of a decompressor, up to the limit.
type expansion struct {
	file *file
	src  io.Reader
	kind string
	n    int64
	err  error
}

func (f *file) expand(src io.Reader, kind string) io.Reader {
	return &expansion{file: f, src: src, kind: kind}
}

func (e *expansion) Read(p []byte) (n int, err error) {
	if e.err == nil {
		e.err = e.check()
	}
	if e.err == nil {
		n, e.err = e.src.Read(p)
		if e.err != nil && e.err != io.EOF {
			e.err = damaged(e.kind, e.err)
		} else if e.n += int64(n); e.n > e.file.MaxMemory {
			e.err = e.check()
		}
	}
	return n, e.err
}

// check refuses output past the limit. Reaching a limit of many gigabytes would
// take long, so data that expands far more than any list of entries does is
// refused as soon as the whole file or its entries, at that rate, would pass it.
func (e *expansion) check() error {
	const enoughToJudge, suspectRatio = 16 << 20, 100
	limit, in := e.file.MaxMemory, e.file.input
	if e.n > limit {
		return layerError{fmt.Errorf("the %s data expands past the limit of %s (--max-memory)", e.kind, mem.Format(limit))}
	}
	ratio, cost := e.n/in.consumed(), max(e.n, in.held.Load())/in.consumed()
	if e.n >= enoughToJudge && ratio > suspectRatio && in.longerThan(limit/cost) {
		return layerError{fmt.Errorf("the %s data has expanded %d-fold so far, and at that rate expands past the limit of %s (--max-memory)",
			e.kind, ratio, mem.Format(limit))}
	}
	return e.file.ctx.Err()
}

// checkExpanded refuses a member of an archive by its stated size.
func (f *file) checkExpanded(what string, size uint64) error {
	if size > uint64(f.MaxMemory) {
		return fmt.Errorf("%s expands to %s, past the limit of %s (--max-memory)", what, mem.Format(int64(min(size, 1<<62))), mem.Format(f.MaxMemory))
	}
	return nil
}
