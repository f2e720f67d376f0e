package matfile

import (
	"bufio"
	"errors"

	"github.com/sparsecode/sparsecode/internal/csr"
	"github.com/sparsecode/sparsecode/runtime/matfile/internal/lines"
)

type tableFacts struct{}

func (f *file) read(src *bufio.Reader) (*csr.Matrix, error) {
	text, _ := lines.Decode(src)
	r := lines.NewReader(text)
	head, err := r.Peek(1 << 16)
	if err != nil {
		return nil, err
	}
	if line := findBanner(head); line > 0 {
		return f.readMarket(r, line)
	}
	return nil, errors.New("not a Matrix Market file")
}
