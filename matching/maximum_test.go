package matching

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestMaximumAgainstEnumeration(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	for range 2000 {
		mn, matchable := 1+rng.IntN(6), uint64(1)
		tasks := make([][]int, rng.IntN(9))
		for i := range tasks {
			tasks[i] = rng.Perm(mn)[:rng.IntN(min(mn, 3)+1)]
			set := 0
			for _, b := range tasks[i] {
				set |= 1 << b
			}
			matchable = extend(matchable, set, mn)
		}
		want := 0
		for set := range uint(1) << mn {
			want = max(want, bits.OnesCount(set)*int(matchable>>set&1))
		}
		taskOf, err := Maximum(mn, tasks)
		if err != nil {
			t.Fatal(err)
		}
		used := map[int]bool{}
		for b, task := range taskOf {
			if task < 0 {
				continue
			}
			if used[task] || !slices.Contains(tasks[task], b) {
				t.Fatalf("%v is not a matching of %v", taskOf, tasks)
			}
			used[task] = true
		}
		if len(used) != want {
			t.Fatalf("%v: matched %d blocks, want %d", tasks, len(used), want)
		}
	}
}

func TestMaximumRefusesUnknownBlocks(t *testing.T) {
	if _, err := Maximum(2, [][]int{{0}, {1, 2}}); err == nil || !strings.Contains(err.Error(), "task 1: there is no block 2") {
		t.Errorf("got %v", err)
	}
}
