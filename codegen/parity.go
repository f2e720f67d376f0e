package codegen

import (
	"bytes"
	"hash/maphash"
	"slices"

	"github.com/sparsecode/sparsecode/internal/gf256"
)

// parityChecks has a vector for each worker: its column in a parity-check matrix
// of a code over GF(256). Losing some workers defeats the code exactly when their
// vectors are dependent. With few spare workers the vectors are short, and this
// is far quicker to test than the rank of all the other tasks.
type parityChecks [][]byte

// maxChecks limits the length of the vectors.
const maxChecks = 1024

// sampleWords looks for small defeating sets, with up to a fifth of the budget.
// It returns the code's parity checks, or nil if they would be too large.
//
// A word is a nonzero combination of the code's columns, and losing the workers
// at which it is nonzero defeats the code. Each elimination in a random order of
// the workers gives mn sparse words (Prange's information sets).
func (s *Survival) sampleWords(c Code, b *budget) (parityChecks, error) {
	var (
		n, rng = len(c.Tasks), newRand(0, 0)
		cost   = float64(c.MN) * (float64(c.MN*(20+n/32)) + float64(4*n))
		words  [][]byte
		pivots []int
	)
	for range int(min(1000, b.left/5/cost)) {
		if err := b.spend(cost); err != nil {
			return nil, err
		}
		words, pivots = reducedWords(c, rng.Perm(n))
		for _, word := range words {
			if nonzeros(word) < len(s.Defeat) {
				s.offer(slices.DeleteFunc(firstInts(n), func(w int) bool { return word[w] == 0 }))
			}
		}
	}
	if words == nil || n-c.MN > maxChecks {
		return nil, nil
	}
	checks := make(parityChecks, n)
	for w := range checks {
		checks[w] = make([]byte, n-c.MN)
	}
	// Each spare worker's result is a combination of the pivot workers' results.
	for j, spare := range slices.DeleteFunc(firstInts(n), func(w int) bool { return slices.Contains(pivots, w) }) {
		checks[spare][j] = 1
		for i, w := range pivots {
			checks[w][j] = words[i][spare]
		}
	}
	return checks, nil
}

// reducedWords returns a basis of the words of a code of full rank, such that
// words[i] is 1 at worker pivots[i] and 0 at the other pivots. The pivots are the
// first workers in order that will do.
func reducedWords(c Code, order []int) (words [][]byte, pivots []int) {
	words = make([][]byte, c.MN)
	for b := range words {
		words[b] = make([]byte, len(c.Tasks))
	}
	for w, t := range c.Tasks {
		for i, b := range t.Blocks {
			words[b][w] = byte(t.Weights[i])
		}
	}
	for _, w := range order {
		done := len(pivots)
		i := slices.IndexFunc(words[done:], func(word []byte) bool { return word[w] != 0 })
		if i < 0 {
			continue
		}
		pivot := words[done+i]
		words[done+i], words[done] = words[done], pivot
		gf256.Scale(pivot, gf256.Inv(pivot[w]), pivot)
		for j, word := range words {
			if j != done && word[w] != 0 {
				gf256.MulAdd(word, word[w], pivot)
			}
		}
		pivots = append(pivots, w)
	}
	return words, pivots
}

func (h parityChecks) vectorCost() float64 { return float64(60 + len(h[0])) }

// cost is about the work of dependent.
func (h parityChecks) cost(size int) float64 {
	return h.vectorCost() * sets(len(h)+1, max(1, size-1))
}

// dependent returns size workers whose vectors are dependent, or nil if there
// are none. No fewer workers may be dependent.
//
// It chooses workers in ascending order, and eliminates each from the vectors
// after it. The last two need not be chosen: with every vector scaled to start
// with 1, they are a pair of equal vectors.
func (h parityChecks) dependent(size int, b *budget) ([]int, error) {
	if size == 1 {
		if w := slices.IndexFunc(h, func(v []byte) bool { return nonzeros(v) == 0 }); w >= 0 {
			return []int{w}, nil
		}
		return nil, nil
	}
	levels := make([]parityChecks, size-1) // the vectors, once 0, 1, … workers are chosen
	for depth := range levels {
		for _, v := range h {
			levels[depth] = append(levels[depth], slices.Clone(v))
		}
	}
	seed, hashes := maphash.MakeSeed(), make([]uint64, len(h))
	var from func(depth, first int) ([]int, error)
	from = func(depth, first int) ([]int, error) {
		vectors := levels[depth]
		if err := b.spend(h.vectorCost() * float64(len(h)-first)); err != nil {
			return nil, err
		}
		for w := first; w < len(h); w++ {
			v := vectors[w]
			p := byteField{}.largest(v)
			gf256.Scale(v, gf256.Inv(v[p]), v)
			if depth == size-2 {
				hashes[w] = maphash.Bytes(seed, v)
				for z := first; z < w; z++ {
					if hashes[z] == hashes[w] && bytes.Equal(vectors[z], v) {
						return []int{z, w}, nil
					}
				}
				continue
			}
			for z := w + 1; z < len(h); z++ {
				copy(levels[depth+1][z], vectors[z])
				gf256.MulAdd(levels[depth+1][z], vectors[z][p], v)
			}
			if found, err := from(depth+1, w+1); found != nil || err != nil {
				return append(found, w), err
			}
		}
		return nil, nil
	}
	return from(0, 0)
}
