package cluster

import (
	"container/list"

	"github.com/sparsecode/sparsecode/runtime/cluster/internal/wire"
)

// cache keeps the input blocks that were used last, within a limit in bytes.
type cache struct {
	free, limit int64
	byUse       list.List // of wire.Input, the latest first
	entries     map[wire.Input]cacheEntry
}

type cacheEntry struct {
	block wire.Block
	use   *list.Element
}

func newCache(limit int64) *cache {
	return &cache{free: limit, limit: limit, entries: map[wire.Input]cacheEntry{}}
}

// cost includes the bookkeeping, so that empty blocks cannot pile up.
func cost(in wire.Input) int64 { return in.Memory() + 1024 }

func (c *cache) get(in wire.Input) (wire.Block, bool) {
	e, ok := c.entries[in]
	if ok {
		c.byUse.MoveToFront(e.use)
	}
	return e.block, ok
}

func (c *cache) put(in wire.Input, b wire.Block) {
	if _, ok := c.get(in); ok || cost(in) > c.limit {
		return
	}
	for c.free -= cost(in); c.free < 0; {
		oldest := c.byUse.Remove(c.byUse.Back()).(wire.Input)
		delete(c.entries, oldest)
		c.free += cost(oldest)
	}
	c.entries[in] = cacheEntry{b, c.byUse.PushFront(in)}
}
