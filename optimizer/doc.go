// Package optimizer finds tables of low average degree.
//
// A [Problem] fixes the number of blocks and the peeling constraint of Wang, Liu
// and Shroff, which keeps decoding cheap. Its methods differ in how they ask
// for results that reach full rank:
//
//   - [Problem.ForMatching] bounds the probability of a greedy matching, as the
//     paper does;
//   - [Problem.ForDegree] makes that probability as large as a given average
//     degree allows, and [Problem.Solve] also picks the degree;
//   - [Problem.ForConfidence] bounds the exact probability of decoding.
//
// Every table is checked against the original, nonlinear constraints before it
// is returned. To get a table by name, use [Lookup].
package optimizer
