// Package link is a connection to the broker that comes back by itself, with a
// clock for judging whether a peer has gone silent.
//
// NATS delivers a message at most once, and drops it without a word while a
// connection is down. So whatever matters is repeated until it is answered,
// and a failure to send is not an error.
package link

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/sparsecode/sparsecode/runtime/cluster/internal/wire"
)

const (
	// Beat is the time between heartbeats.
	Beat = 250 * time.Millisecond
	// Silence is how long a peer may say nothing before it counts as gone.
	Silence = 3 * time.Second
	// Outage is the same for the broker.
	Outage = 8 * time.Second
)

// Link is safe for concurrent use.
type Link struct {
	// Servers is the broker's URL, without any secret.
	Servers string

	conn       *nats.Conn
	log        func(string)
	maxPayload int
	stop       context.CancelFunc
	loops      sync.WaitGroup

	now     atomic.Int64 // see Now
	resumed atomic.Int64 // see Resumed
	quiet   atomic.Int64 // for how long nothing at all has arrived
	fatal   atomic.Pointer[error]
}

// Dial connects to the broker.
func Dial(ctx context.Context, o Options) (*Link, error) {
	a, err := parseAddress(o.URL)
	if err != nil {
		return nil, err
	}
	options, err := o.security(a)
	if err != nil {
		return nil, err
	}
	l := &Link{Servers: a.servers, log: o.Log}
	l.resumed.Store(-int64(time.Hour))
	if l.conn, err = connect(ctx, a.servers, append(options, l.resilience()...)); err != nil {
		return nil, err
	}
	l.maxPayload = int(l.conn.MaxPayload())
	echo := wire.NewInbox()
	if _, err := l.Listen(echo, func(*nats.Msg) { l.now.Add(int64(Beat)) }); err != nil {
		l.conn.Close()
		return nil, err
	}
	ctx, l.stop = context.WithCancel(context.WithoutCancel(ctx))
	// Two loops, because sending can block.
	l.loops.Go(func() { EveryBeat(ctx, func() { l.Send(echo, "", nil) }) })
	l.loops.Go(func() { l.measureQuiet(ctx) })
	return l, nil
}

func (l *Link) resilience() []nats.Option {
	return []nats.Option{
		nats.Name("sparsecode"),
		nats.Timeout(Silence),
		nats.MaxReconnects(-1),
		nats.ReconnectWait(Beat / 2),
		nats.ReconnectJitter(Beat/2, Beat/2),
		nats.ReconnectBufSize(-1),
		nats.PingInterval(5 * time.Second),
		nats.FlusherTimeout(5 * time.Second),
		nats.ReconnectOnFlusherError(),
		nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(*nats.Conn, error) {
			l.resumed.Store(l.now.Add(1))
			l.Log("lost the broker at " + l.Servers + "; reconnecting")
		}),
		nats.ReconnectHandler(func(*nats.Conn) {
			l.resumed.Store(l.now.Add(1))
			l.Log("reconnected to the broker at " + l.Servers)
		}),
		nats.ClosedHandler(func(c *nats.Conn) {
			if err := explain(l.Servers, c.LastError()); err != nil {
				l.fatal.Store(&err)
			}
		}),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			if errors.Is(err, nats.ErrPermissionViolation) {
				err = fmt.Errorf("the broker at %s must let this user publish and subscribe to sparsecode.>: %w", l.Servers, err)
				l.fatal.CompareAndSwap(nil, &err)
			}
		}),
	}
}

func (l *Link) measureQuiet(ctx context.Context) {
	var seen uint64
	EveryBeat(ctx, func() {
		// Not conn.Stats, which waits for a blocked sender.
		if arrived := atomic.LoadUint64(&l.conn.InMsgs); arrived != seen {
			seen = arrived
			l.quiet.Store(0)
		} else {
			l.quiet.Add(int64(Beat))
		}
	})
}

// EveryBeat calls f once a Beat until ctx ends.
func EveryBeat(ctx context.Context, f func()) {
	beat := time.NewTicker(Beat)
	defer beat.Stop()
	for {
		select {
		case <-beat.C:
			f()
		case <-ctx.Done():
			return
		}
	}
}

// Now reads a clock that is driven by messages which this process sends to
// itself through the broker. It stands still while the broker is down, the
// connection is backed up or the process is suspended, so that none of these
// makes a peer look silent.
func (l *Link) Now() time.Duration { return time.Duration(l.now.Load()) }

// Silent reports whether a peer that was last heard at this Now counts as gone.
func (l *Link) Silent(heard time.Duration) bool { return l.Now()-heard > Silence }

// Resumed returns the Now at which the connection last broke or came back, which
// differs each time. Messages sent before it may be lost, and peers may still
// be on their way back.
func (l *Link) Resumed() time.Duration { return time.Duration(l.resumed.Load()) }

// Fatal returns why the link will never work again, if that is so.
func (l *Link) Fatal() error {
	if err := l.fatal.Load(); err != nil {
		return *err
	}
	return nil
}

// Err is Fatal, and also an error for as long as an outage has lasted too long.
func (l *Link) Err() error {
	err := l.Fatal()
	if err == nil && time.Duration(l.quiet.Load()) >= Outage {
		return fmt.Errorf("the broker at %s has not answered for %v", l.Servers, Outage)
	}
	return err
}

// Log passes a message to Options.Log.
func (l *Link) Log(message string) {
	if l.log != nil {
		l.log(message)
	}
}

// Close delivers what has been sent, if the broker is there, and disconnects.
func (l *Link) Close() {
	closed := errors.New("the connection to the cluster is closed")
	l.fatal.Store(&closed)
	l.stop()
	if time.Duration(l.quiet.Load()) < Silence && l.conn.IsConnected() {
		_ = l.conn.FlushTimeout(time.Second) // peers also notice by themselves
	}
	l.conn.Close()
	l.loops.Wait()
}
