package scheme

import "github.com/sparsecode/sparsecode/internal/work"

// uncoded gives each block to one worker, and needs them all.
func uncoded(r Request) (Design, error) {
	var d Design
	for b := range r.mn() {
		d.Lanes = append(d.Lanes, []work.Task{work.Single(b)})
	}
	return d, nil
}
