package cluster

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/sparsecode/sparsecode/codegen"
	"github.com/sparsecode/sparsecode/runtime/cluster/internal/transfer"
	"github.com/sparsecode/sparsecode/runtime/cluster/internal/wire"
)

// assignment is a task at a worker, from its order to its release.
type assignment struct {
	*Worker
	task  string
	order wire.Order
	reply string

	stop   context.CancelFunc
	wanted time.Duration // when the master last asked for it

	mu     sync.Mutex
	status wire.Status
}

// report changes the status and sends it.
func (a *assignment) report(change func(*wire.Status)) {
	a.mu.Lock()
	defer a.mu.Unlock()
	change(&a.status)
	a.link.Send(a.reply, "", wire.Encode(a.status))
}

func (a *assignment) fail(err error) {
	a.link.Log("refused a task: " + err.Error())
	a.report(func(s *wire.Status) { s.Failure = wire.Text(err.Error()) })
}

// run does the task, and offers its result until ctx ends.
func (a *assignment) run(ctx context.Context) error {
	threads, maxResult, err := a.limits.fit(a.order)
	if err != nil {
		return err
	}
	select {
	case a.turn <- struct{}{}:
		defer func() { <-a.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	pages := a.reserve.take(a.order.Format, maxResult)
	blocks, err := a.gather(ctx)
	if err != nil {
		return err
	}
	result, err := a.order.Job(blocks, pages, maxResult).Compute(ctx, a.order.Task, threads, func() {
		a.report(func(s *wire.Status) { s.Products++ })
	})
	if err != nil {
		return err
	}
	if a.order.Field == codegen.GF256 { // a sum of reals uses more pages than it ends in
		defer a.reserve.keep(pages, result)
	}
	withdraw, err := transfer.Offer(a.link, wire.Result(a.task), []transfer.Blob{transfer.NewBlob(result)}, func(int64) {})
	if err != nil {
		return err
	}
	defer withdraw()
	a.report(func(s *wire.Status) { s.Done, s.Pages = true, len(result) })
	<-ctx.Done()
	return nil
}

// gather returns the input blocks, from the cache or else from the master.
func (a *assignment) gather(ctx context.Context) ([]wire.Block, error) {
	blocks, cached := make([]wire.Block, len(a.order.Inputs)), make([]bool, len(a.order.Inputs))
	for k, in := range a.order.Inputs { // all of them first, before a new block pushes one out
		blocks[k], cached[k] = a.cache.get(in)
	}
	for k, in := range a.order.Inputs {
		if cached[k] {
			continue
		}
		data := in.Buffer()
		err := transfer.Pull(ctx, a.link, wire.Inputs(a.task), k, in.Size(), func(offset int64, chunk []byte) { copy(data[offset:], chunk) })
		if err == nil {
			blocks[k], err = in.Parse(data)
		}
		if err != nil {
			return nil, fmt.Errorf("input %d: %w", k, err)
		}
		a.cache.put(in, blocks[k])
	}
	return blocks, nil
}
