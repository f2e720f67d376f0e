// Package tables holds degree distributions for the sparse code of Wang, Liu
// and Shroff, "Coded Sparse Matrix Multiplication" (ICML 2018).
//
// A product is cut into mn blocks. A worker's task is a weighted sum of k of
// them, and a [Table] gives the probability of each degree k. Low degrees make
// tasks cheap; high ones let fewer results cover all blocks.
//
// The package has the Soliton families, the paper's Table IV, the optimized
// tables that ship with sparsecode, and a reader for table files. Package
// optimizer computes new tables.
package tables
