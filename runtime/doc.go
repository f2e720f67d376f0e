// Package runtime computes sparse products C = AᵀB on workers of which some may
// be slow or dead.
//
// [Multiply] cuts A into m blocks of columns and B into n, asks each worker for
// a weighted sum of a few of the mn block products, and decodes C from the first
// results that suffice. Workers are goroutines, or with package cluster
// processes on any machine.
//
// By default C is exact: an entry is the sum, in ascending order of the shared
// index, of products that are each rounded to float64 first. Its bits do not
// depend on the cut, the code, the processor, or which workers answered.
package runtime
