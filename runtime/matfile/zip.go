package matfile

import (
	"archive/zip"
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/klauspost/compress/flate"

	"github.com/sparsecode/sparsecode/internal/csr"
	"github.com/sparsecode/sparsecode/internal/mem"
)

// readZip reads an .npz, or the main matrix of any other zip archive.
func (f *file) readZip(src *bufio.Reader) (*csr.Matrix, error) {
	archive, err := f.openZip(src)
	if err != nil {
		return nil, err
	}
	has := func(name string) bool {
		return slices.ContainsFunc(archive.File, func(z *zip.File) bool { return z.Name == name })
	}
	switch {
	case has("format.npy"):
		return f.readNPZ(archive)
	case has("[Content_Types].xml"), has("mimetype"):
		return nil, errors.New(spreadsheetAdvice)
	case has("data.npy") && has("shape.npy"):
		return nil, errors.New(`the archive has no "format" array to say how it is laid out; save it with scipy.sparse.save_npz`)
	}
	var (
		choice memberChoice
		chosen *zip.File
	)
	for _, z := range archive.File {
		if !z.Mode().IsRegular() {
			continue
		}
		if best, err := choice.offer(z.Name); err != nil {
			return nil, err
		} else if best {
			chosen = z
		}
	}
	if err := choice.settle(); err != nil {
		return nil, err
	}
	if err := f.checkExpanded(quote(chosen.Name), chosen.UncompressedSize64); err != nil {
		return nil, err
	}
	r, err := chosen.Open()
	if err != nil {
		return nil, damaged("zip", err)
	}
	defer r.Close()
	m, info, err := f.readMember(chosen.Name, r, "zip")
	f.info = info
	return m, err
}

// openZip needs random access, since the directory comes last. An archive from
// a pipe, or from inside another layer, is therefore held in memory.
func (f *file) openZip(src *bufio.Reader) (*zip.Reader, error) {
	var at io.ReaderAt = f.input
	size := f.input.size
	if src != f.input.buffered || f.input.random == nil {
		most := f.MaxMemory / 2 // reading it all takes twice its size
		data, err := io.ReadAll(io.LimitReader(src, most+1))
		if err != nil {
			return nil, err
		}
		if int64(len(data)) > most {
			return nil, fmt.Errorf("a zip archive that is not a file of its own must fit in %s, half of --max-memory", mem.Format(most))
		}
		at, size = bytes.NewReader(data), int64(len(data))
	}
	archive, err := zip.NewReader(at, size)
	if errors.Is(err, zip.ErrFormat) {
		err = io.ErrUnexpectedEOF // it starts well but has no directory
	}
	if err != nil {
		return nil, damaged("zip", err)
	}
	archive.RegisterDecompressor(zip.Deflate, func(r io.Reader) io.ReadCloser {
		return flate.NewReader(bufio.NewReaderSize(r, 32<<10))
	})
	return archive, nil
}
