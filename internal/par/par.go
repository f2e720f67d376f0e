// Package par spreads loops over cores.
package par

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Threads returns n, or the number of usable cores if n is not positive.
func Threads(n int) int {
	if n > 0 {
		return n
	}
	return runtime.GOMAXPROCS(0)
}

// For calls f(thread, i) for every i in [0, n), handing out i in ascending
// order. thread lies in [0, Threads(threads)) and no two concurrent calls share
// one, so it can index scratch space. A panic in f resurfaces in the caller.
func For(threads, n int, f func(thread, i int)) {
	var (
		next     atomic.Int64
		wg       sync.WaitGroup
		panicked atomic.Pointer[func()]
	)
	loop := func(thread int) {
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			f(thread, i)
		}
	}
	threads = min(Threads(threads), n)
	if threads <= 1 {
		loop(0)
		return
	}
	guarded := func(thread int) {
		defer func() {
			if p := recover(); p != nil {
				next.Store(int64(n))
				again := func() { panic(p) }
				panicked.Store(&again)
			}
		}()
		loop(thread)
	}
	for thread := 1; thread < threads; thread++ {
		wg.Go(func() { guarded(thread) })
	}
	guarded(0)
	wg.Wait()
	if again := panicked.Load(); again != nil {
		(*again)()
	}
}

// Try is For with a body that can fail. After a failure it starts no further
// calls, and returns the error of the lowest i that failed.
func Try(threads, n int, f func(thread, i int) error) error {
	var (
		mu     sync.Mutex
		first  error
		failed atomic.Int64
	)
	failed.Store(int64(n))
	For(threads, n, func(thread, i int) {
		if int64(i) > failed.Load() {
			return
		}
		if err := f(thread, i); err != nil {
			mu.Lock()
			defer mu.Unlock()
			if int64(i) < failed.Load() {
				failed.Store(int64(i))
				first = err
			}
		}
	})
	return first
}
