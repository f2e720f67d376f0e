package optimizer

import "strconv"

// roundDown cuts a probability to six digits, so that a figure quoted as
// feasible is feasible when it is typed back. Below 1e-300 it gives 0.
func roundDown(x float64) float64 {
	if x < 1e-300 {
		return 0
	}
	s := strconv.FormatFloat(x, 'e', 14, 64)
	cut, _ := strconv.ParseFloat(s[:len("1.23456")]+s[len("1.23456789012345"):], 64)
	return cut
}
