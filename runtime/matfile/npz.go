package matfile

import (
	"archive/zip"
	"fmt"
	"io"

	"github.com/sparsecode/sparsecode/internal/csr"
	"github.com/sparsecode/sparsecode/runtime/matfile/internal/npy"
)

// npz is an archive of scipy.sparse.save_npz. Its arrays are read side by side.
type npz struct {
	*file
	archive    *zip.Reader
	opened     []array
	rows, cols int
	entries    entries
}

// array is a member of an npz. Its errors name it.
type array struct {
	*npy.Array
	name string
	io.Closer
}

func (a array) errorf(format string, args ...any) error {
	return fmt.Errorf("array %q: %w", a.name, fmt.Errorf(format, args...))
}

// index returns the next item, which must lie in [0, bound).
func (a array) index(bound int) (int, error) {
	i, err := a.Int()
	if err != nil {
		return 0, a.errorf("%w", err)
	}
	if i < 0 || i >= bound {
		return 0, a.errorf("the index %d is not from 0 to %d", i, bound-1)
	}
	return i, nil
}

func (f *file) readNPZ(archive *zip.Reader) (*csr.Matrix, error) {
	f.info.Format = formatNPZ
	var size uint64
	for _, member := range archive.File {
		size += min(member.UncompressedSize64, 1<<62)
		if err := f.checkExpanded("the archive", size); err != nil {
			return nil, err
		}
	}
	z := &npz{file: f, archive: archive}
	defer func() {
		for _, a := range z.opened {
			a.Close()
		}
	}()
	layout, err := z.readDescription()
	if err != nil {
		return nil, err
	}
	data, err := z.open("data", layout.dataDimensions)
	if err != nil {
		return nil, err
	}
	f.detail("dtype %s", data.Dtype)
	z.entries.Complex = data.IsComplex()
	if err := layout.read(z, data); err != nil {
		return nil, err
	}
	for _, a := range z.opened {
		if _, err := a.Drain(); err != nil {
			return nil, a.errorf("%w", err)
		}
	}
	f.warnRounded(data.Array)
	return f.finish(&z.entries, z.rows, z.cols)
}

// readDescription reads the arrays "format" and "shape".
func (z *npz) readDescription() (layout npzLayout, err error) {
	format, err := z.open("format", 0)
	if err != nil {
		return layout, err
	}
	name, err := format.Text()
	if err != nil {
		return layout, format.errorf("%w", err)
	}
	layout, known := npzLayouts[name]
	if !known {
		return layout, format.errorf("%s is not csr, csc, coo, bsr or dia", quote(name))
	}
	z.detail("SciPy sparse %s", name)
	shape, err := z.open("shape", 1)
	if err != nil {
		return layout, err
	}
	if shape.Len != 2 {
		return layout, shape.errorf("a matrix has 2 dimensions, but this has %d", shape.Len)
	}
	for _, size := range []*int{&z.rows, &z.cols} {
		if *size, err = shape.Int(); err != nil {
			return layout, shape.errorf("%w", err)
		} else if *size < 0 {
			return layout, shape.errorf("the size %d is negative", *size)
		}
	}
	return layout, nil
}

func (z *npz) open(name string, dimensions int) (array, error) {
	a := array{name: name}
	for _, member := range z.archive.File {
		if member.Name != name+".npy" {
			continue
		}
		r, err := member.Open()
		if err != nil {
			return a, damaged("zip", err)
		}
		a.Closer = r
		a.Array, err = npy.Open(z.expand(r, "zip"))
		z.opened = append(z.opened, a)
		if err != nil {
			return a, a.errorf("%w", err)
		}
		if len(a.Shape) != dimensions {
			return a, a.errorf("it has %s, but should have %d", count(len(a.Shape), "dimension", "dimensions"), dimensions)
		}
		return a, nil
	}
	return a, fmt.Errorf("the archive has no array %q", name)
}

// openVector opens a list of indices that must have the given length.
func (z *npz) openVector(name string, length int) (array, error) {
	a, err := z.open(name, 1)
	if err == nil && a.Len != length {
		err = a.errorf("it has %s, but the other arrays call for %d", count(a.Len, "item", "items"), length)
	}
	return a, err
}

func (f *file) warnRounded(a *npy.Array) {
	if a.Rounded > 0 {
		f.warn(0, "the value %s does not fit a float64 and was rounded%s", a.FirstRounded, sighting{count: a.Rounded}.others())
	}
}

// readNPY reads a dense array of numpy.save. A vector becomes a column.
func (f *file) readNPY(src io.Reader) (*csr.Matrix, error) {
	f.info.Format = formatNPY
	a, err := npy.Open(src)
	if err != nil {
		return nil, err
	}
	if len(a.Shape) != 1 && len(a.Shape) != 2 {
		return nil, fmt.Errorf("the array has %d dimensions, but a matrix has 2 and a vector 1", len(a.Shape))
	}
	f.detail("NumPy dense array, dtype %s", a.Dtype)
	var e entries
	e.Complex = a.IsComplex()
	if err := a.Each(func(at [3]int, v complex128) error { return f.put(&e, 0, at[0], at[1], v) }); err != nil {
		return nil, err
	}
	if extra, err := a.Drain(); err != nil {
		return nil, err
	} else if extra > 0 {
		f.warn(0, "ignored %d bytes after the array", extra)
	}
	f.warnRounded(a)
	return f.finish(&e, a.Shape[0], append(a.Shape, 1)[1])
}
