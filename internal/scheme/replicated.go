package scheme

import "github.com/sparsecode/sparsecode/internal/work"

// copies is the least number of workers that hold each block. It survives any
// two stragglers, and is about what the sparse code computes at mn = 16.
const copies = 3

// replicated gives each worker a run of cyclically consecutive blocks, which
// mostly share their block of A. A worker sends each block as it finishes, and
// the scheduler skips those that are already in.
func replicated(r Request) (Design, error) {
	mn := r.mn()
	d := Design{Lanes: make([][]work.Task, r.Workers)}
	for w := range d.Lanes {
		for k := range min((copies*mn+r.Workers-1)/r.Workers, mn) {
			d.Lanes[w] = append(d.Lanes[w], work.Single((w*mn/r.Workers+k)%mn))
		}
	}
	return d, nil
}
