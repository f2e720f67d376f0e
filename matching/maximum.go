package matching

import (
	"fmt"
	"slices"

	"github.com/sparsecode/sparsecode/tables"
)

// Maximum returns a largest matching of mn blocks to tasks, each task given as
// the list of its blocks. taskOf[b] is the task matched to block b, or −1. The
// number of matched blocks is the rank of the tasks under generic weights, and
// an upper bound on it under any.
func Maximum(mn int, tasks [][]int) (taskOf []int, err error) {
	if err := tables.CheckMN(mn); err != nil {
		return nil, err
	}
	for i, blocks := range tasks {
		if j := slices.IndexFunc(blocks, func(b int) bool { return b < 0 || b >= mn }); j >= 0 {
			return nil, fmt.Errorf("task %d: there is no block %d: blocks are numbered from 0 to %d", i, blocks[j], mn-1)
		}
	}
	taskOf = slices.Repeat([]int{-1}, mn)
	visited := make([]bool, mn)
	// augment looks for an alternating path from a task to a free block.
	var augment func(task int) bool
	augment = func(task int) bool {
		if j := slices.IndexFunc(tasks[task], func(b int) bool { return taskOf[b] < 0 }); j >= 0 {
			taskOf[tasks[task][j]] = task
			return true
		}
		for _, b := range tasks[task] {
			if !visited[b] {
				visited[b] = true
				if augment(taskOf[b]) {
					taskOf[b] = task
					return true
				}
			}
		}
		return false
	}
	for task := range tasks {
		if augment(task) {
			clear(visited) // after a failure the visited blocks stay dead ends
		}
	}
	return taskOf, nil
}
