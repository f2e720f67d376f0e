// Package matfile reads and writes sparse matrices.
//
// [Read] tells the format from the content: Matrix Market, Rutherford-Boeing
// and Harwell-Boeing, SciPy's .npz, NumPy's .npy, and tables (edge lists,
// triplets and dense CSV), each also inside gzip, zstd, bzip2, tar or zip.
// Duplicate entries are summed in float64 in file order, and zeros are dropped.
// Memory follows the entries that a file holds, never what its header claims.
//
// [Write] tells the format from the name.
package matfile
