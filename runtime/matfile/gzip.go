package matfile

import (
	"bufio"
	"io"

	"github.com/klauspost/compress/gzip"
)

// paddedGzip joins gzip members like gzip.Reader, but also takes zeros after
// them, with which the tar of BSD and macOS fills its last block.
type paddedGzip struct {
	*gzip.Reader
	src *bufio.Reader
}

func openGzip(src *bufio.Reader) (io.ReadCloser, error) {
	z, err := gzip.NewReader(src)
	if err != nil {
		return nil, err
	}
	z.Multistream(false)
	return paddedGzip{z, src}, nil
}

func (g paddedGzip) Read(p []byte) (int, error) {
	for {
		n, err := g.Reader.Read(p)
		if err == io.EOF {
			err = g.nextMember()
		}
		if n > 0 || err != nil || len(p) == 0 {
			return n, err
		}
	}
}

func (g paddedGzip) nextMember() error {
	const mostPadding = 1 << 20
	for range mostPadding {
		if next, err := g.src.Peek(1); err != nil {
			return err
		} else if next[0] != 0 {
			break
		}
		_, _ = g.src.Discard(1) // it is buffered
	}
	defer g.Multistream(false)
	return g.Reset(g.src)
}
