package cluster

import (
	"runtime/debug"

	"github.com/sparsecode/sparsecode/internal/page"
	"github.com/sparsecode/sparsecode/internal/work"
)

const (
	slabBytes = 4 << 20 // about how much memory a result gets at a time
	// ballastBytes are never used. They are there to let as much
	// garbage build up between collections. The NATS client allocates every
	// message anew, and with a small heap the runtime keeps handing that memory
	// to the system and faulting it back in.
	ballastBytes = 16 << 20
)

// reserve is memory that a busy worker carries from one task to the next,
// because fresh memory costs about as much as the product that fills it.
type reserve struct {
	pages   *page.Pool
	largest int64 // bytes of the largest result in pages
	ballast []byte
}

// pool returns the pages for a task whose result may take limit bytes.
func (r *reserve) pool(f page.Format, limit int64) *page.Pool {
	if r.pages == nil || r.pages.Format != f || r.largest > limit {
		r.pages, r.largest = page.NewPool(f, min(slabBytes, limit/8)), 0
	}
	if r.ballast == nil {
		r.ballast = make([]byte, min(ballastBytes, limit/8))
	}
	return r.pages
}

// recycle takes back a result that has been delivered.
func (r *reserve) recycle(result work.Result) {
	r.pages.Put(result...)
	r.largest = max(r.largest, result.Bytes())
}

// free gives the reserve, and all garbage, back to the system.
func (r *reserve) free() {
	if r.ballast != nil {
		*r = reserve{}
		debug.FreeOSMemory()
	}
}
