package matfile

import (
	"bufio"
	"context"
	"io"
)

// input is the outermost stream. It watches for cancellation, reports progress,
// and repeats its first error, so that peeking loses none.
type input struct {
	ctx      context.Context
	src      io.Reader
	buffered *bufio.Reader // reads from the input itself
	random   io.ReaderAt   // nil for a pipe
	size     int64         // -1 for a pipe
	done     int64
	err      error
	progress func(done, total int64)
}

func newInput(ctx context.Context, src io.Reader, progress func(done, total int64)) *input {
	in := &input{ctx: ctx, src: src, size: -1, progress: progress}
	if s, ok := src.(interface {
		io.ReaderAt
		io.Seeker
		Size() int64
	}); ok {
		if at, err := s.Seek(0, io.SeekCurrent); err == nil {
			in.size = s.Size() - at
			in.random = io.NewSectionReader(s, at, in.size)
		}
	}
	in.buffered = bufio.NewReaderSize(in, 32<<10)
	return in
}

func (in *input) Read(p []byte) (n int, err error) {
	if in.err == nil {
		in.err = in.ctx.Err()
	}
	if in.err == nil {
		n, in.err = in.src.Read(p)
		in.advance(n)
	}
	return n, in.err
}

func (in *input) ReadAt(p []byte, offset int64) (int, error) {
	if err := in.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := in.random.ReadAt(p, offset)
	in.advance(int(min(int64(n), in.size-in.done)))
	return n, err
}

func (in *input) advance(n int) {
	in.done += int64(n)
	if in.progress != nil && n > 0 {
		in.progress(in.done, in.size)
	}
}

// fraction returns the share of the input that has been consumed, or 1 if its
// size is unknown.
func (in *input) fraction() float64 {
	if in.size <= 0 {
		return 1
	}
	return float64(max(in.done-int64(in.buffered.Buffered()), 1)) / float64(in.size)
}
