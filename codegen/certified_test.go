package codegen

import (
	"testing"

	"gonum.org/v1/gonum/stat/combin"
)

func checkLeastDegree(t *testing.T, c Code, survive int) {
	t.Helper()
	var blocks [][]int
	for _, task := range c.Tasks {
		blocks = append(blocks, task.Blocks)
	}
	if got, want := c.blockProducts(), max(len(c.Tasks), c.MN*(survive+1)); got != want || spreadOf(blocks) > 1 {
		t.Fatalf("mn = %d, %d workers, %d stragglers: %d block products, want %d; degrees differ by %d", c.MN, len(c.Tasks), survive, got, want, spreadOf(blocks))
	}
}

func TestCertifiedCodesSurviveEverySubset(t *testing.T) {
	sizes := [][3]int{{16, 18, 2}}
	for workers := 1; workers <= 9; workers++ {
		for mn := 1; mn <= workers; mn++ {
			for survive := range workers - mn + 1 {
				sizes = append(sizes, [3]int{mn, workers, survive})
			}
		}
	}
	for _, size := range sizes {
		c := must(Certified(size[0], size[1], size[2], 1))
		checkLeastDegree(t, c, size[2])
		for _, lost := range combin.Combinations(size[1], size[2]) {
			if trueRank(c.MN, GF256, without(c, lost)) < c.MN {
				t.Fatalf("mn, workers, survive = %v: losing %v defeats the code", size, lost)
			}
		}
	}
}

func TestLargeCertifiedCodes(t *testing.T) {
	rng := newRand(4, 0)
	sizes := [][3]int{{256, 256, 0}, {1, 256, 255}, {128, 256, 128}, {255, 256, 1}}
	for range scaled(40) {
		workers := 1 + rng.IntN(256)
		mn := 1 + rng.IntN(workers)
		sizes = append(sizes, [3]int{mn, workers, rng.IntN(workers - mn + 1)})
	}
	for _, size := range sizes {
		c := must(Certified(size[0], size[1], size[2], rng.Uint64()))
		checkLeastDegree(t, c, size[2])
		s := must(Survives(t.Context(), c))
		if !s.Certified || !s.Exact() || s.Stragglers < size[2] {
			t.Fatalf("%v: %+v", size, s)
		}
		random, consecutive := rng.Perm(size[1])[:s.Stragglers], s.Defeat[1:]
		for _, lost := range [][]int{random, consecutive} {
			if !decoderOf(c.MN, GF256, without(c, lost)).Full() {
				t.Fatalf("%v: losing %v defeats the code", size, lost)
			}
		}
	}
}

func TestCertifiedChoosesWorkers(t *testing.T) {
	for size, want := range map[[2]int]int{{16, 2}: 20, {16, 7}: 23, {250, 1}: 256} {
		if got := len(must(Certified(size[0], 0, size[1], 1)).Tasks); got != want {
			t.Errorf("mn, survive = %v: %d workers, want %d", size, got, want)
		}
	}
}

func TestCertifiedSaysWhatIsPossible(t *testing.T) {
	for size, want := range map[[3]int]string{
		{16, 17, 2}:  "17 workers can survive at most 1 stragglers; surviving 2 takes at least 18 workers",
		{16, 10, 2}:  "need at least 18",
		{16, 300, 2}: "from 18 to 256 would do",
		{250, 0, 7}:  "at most 6 stragglers",
		{300, 0, 1}:  "too many blocks",
		{16, 18, -1}: "cannot be negative",
		{0, 18, 1}:   "mn is 0",
	} {
		_, err := Certified(size[0], size[1], size[2], 1)
		wantError(t, err, want)
	}
}
