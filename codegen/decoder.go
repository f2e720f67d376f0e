package codegen

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sparsecode/sparsecode/tables"
)

// Decoder tracks the rank of the tasks whose results have arrived. In the reals
// a task counts as dependent if it is within rounding of being so. A Decoder is
// not safe for concurrent use.
type Decoder struct {
	mn    int
	field Field
	tasks []Task
	span  span
	err   error // the first invalid argument, which Plan reports
}

// NewDecoder returns a decoder for mn blocks that has no tasks yet. With an
// invalid mn or field it never becomes full, and Plan says why.
func NewDecoder(mn int, field Field) *Decoder {
	if err := errors.Join(tables.CheckMN(mn), field.validate()); err != nil {
		return &Decoder{span: newSpan(0, GF256), err: err}
	}
	return &Decoder{mn: mn, field: field, span: newSpan(mn, field)}
}

// Add gives t the next slot, counting from 0, and reports whether the rank
// rose. A dependent task keeps its slot too, since it may help peeling. The
// decoder holds on to t's slices and never changes them. An invalid task does
// not raise the rank, and makes Plan fail.
func (d *Decoder) Add(t Task) bool {
	d.tasks = append(d.tasks, t)
	if err := t.validate(d.mn, d.field); err != nil {
		if d.err == nil {
			d.err = fmt.Errorf("task %d: %w", len(d.tasks)-1, err)
		}
		return false
	}
	return d.span.add(t)
}

// Rank returns the number of independent tasks added so far.
func (d *Decoder) Rank() int { return d.span.rank() }

// Full reports whether the tasks determine every block.
func (d *Decoder) Full() bool { return d.mn > 0 && d.Rank() == d.mn }

// Clone returns a decoder in the same state that can be fed separately.
func (d *Decoder) Clone() *Decoder {
	c := *d
	c.tasks, c.span = slices.Clone(d.tasks), d.span.clone()
	return &c
}

// Missing returns mn−Rank() blocks, ascending, whose tasks of degree 1 would
// complete the rank.
func (d *Decoder) Missing() []int {
	covered := make([]bool, d.mn)
	for _, b := range d.span.pivotBlocks() {
		covered[b] = true
	}
	var missing []int
	for b, ok := range covered {
		if !ok {
			missing = append(missing, b)
		}
	}
	return missing
}

// Plan returns the steps that decode a full decoder's results. The seed matters
// only to [RootRandom].
func (d *Decoder) Plan(rule Rooting, seed uint64) (Plan, error) {
	if err := errors.Join(d.err, rule.validate()); err != nil {
		return Plan{}, err
	}
	if !d.Full() {
		return Plan{}, fmt.Errorf("cannot decode: the %d results have rank %d, and %d blocks need rank %[3]d", len(d.tasks), d.Rank(), d.mn)
	}
	order := peel(d.mn, d.field, d.tasks, rule, seed)
	if d.field == Real {
		return buildPlan(realField{}, d.tasks, order)
	}
	return buildPlan(byteField{}, d.tasks, order)
}
