package matfile

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/sparsecode/sparsecode/internal/csr"
	"github.com/sparsecode/sparsecode/internal/matrix"
)

// productLike has entries with all 17 digits, as a product of random matrices has.
func productLike(n, nnz int) *matrix.Matrix {
	rng := rand.New(rand.NewPCG(1, 2))
	var b csr.Builder
	for range nnz {
		b.Add(rng.IntN(n), rng.IntN(n), complex(rng.NormFloat64()*rng.NormFloat64(), 0))
	}
	return matrix.Wrap(b.Matrix(n, n))
}

// benchmarkFormats times a step on a real file of each format, in bytes of that file.
func benchmarkFormats(b *testing.B, step func(b *testing.B, path string, m *matrix.Matrix) error) {
	m := productLike(100_000, 4_000_000)
	for _, ext := range []string{"mtx", "mtx.gz", "csv", "npz"} {
		b.Run(ext, func(b *testing.B) {
			path := filepath.Join(b.TempDir(), "m."+ext)
			check(b, Write(b.Context(), path, m))
			stat, err := os.Stat(path)
			check(b, err)
			b.SetBytes(stat.Size())
			b.ReportAllocs()
			for b.Loop() {
				check(b, step(b, path, m))
			}
		})
	}
}

func BenchmarkRead(b *testing.B) {
	benchmarkFormats(b, func(b *testing.B, path string, _ *matrix.Matrix) error {
		_, _, err := Read(b.Context(), path, Options{})
		return err
	})
}

// BenchmarkWrite includes the wait for the disk.
func BenchmarkWrite(b *testing.B) {
	benchmarkFormats(b, func(b *testing.B, path string, m *matrix.Matrix) error { return Write(b.Context(), path, m) })
}
