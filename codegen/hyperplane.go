package codegen

// hyperplane returns at most size workers without which the rank is not full,
// or nil if there are none. It asks the decoder's own rank test, in either field.
//
// It goes through the tasks in order. One that depends on those kept so far is
// kept at no cost; any other is either kept or lost. At most mn−1 can be kept and
// size lost, so C(mn+size, size) branches cover every set, however many workers
// there are.
func (c Code) hyperplane(size int, b *budget) ([]int, error) {
	var (
		kept = newSpan(c.MN, c.Field)
		cost = c.addCost()
		lost []int
		from func(w int) (found bool, err error)
	)
	from = func(w int) (bool, error) {
		rank, before := kept.rank(), len(lost)
		for ; w < len(c.Tasks); w++ {
			if err := b.spend(cost); err != nil {
				return false, err
			}
			if !kept.add(c.Tasks[w]) {
				continue
			}
			if rank+1 < c.MN {
				if found, err := from(w + 1); found || err != nil {
					return found, err
				}
			}
			kept.truncate(rank)
			if len(lost) == size {
				lost = lost[:before]
				return false, nil
			}
			lost = append(lost, w)
		}
		return true, nil
	}
	if found, err := from(0); !found {
		return nil, err
	}
	if len(lost) == 0 { // rounding can make the rank depend on the order
		return nil, errPrecision
	}
	return lost, nil
}

// addCost is about the work of adding one task to a span that is nearly full.
func (c Code) addCost() float64 {
	mn := float64(c.MN)
	if c.Field == Real {
		return 150 + 25*mn + mn*mn/5
	}
	return 50 + 10*mn + mn*mn/64
}
