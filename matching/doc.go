// Package matching studies matchings in the graph that joins each task to its
// blocks.
//
// Results can be decoded only if every block can be matched to a task of its
// own, and for generic weights that is also enough. So matchings give the
// probability of decoding when tasks are drawn independently from a table.
//
// [Greedy] is the lower bound that the paper optimizes, [Exact] is the true
// distribution of the number of results needed, and [Maximum] matches one graph.
package matching
