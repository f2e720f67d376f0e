package link

import (
	"cmp"

	"github.com/nats-io/nats.go"
)

// MaxPayload returns the size of the largest message that the broker takes.
func (l *Link) MaxPayload() int { return l.maxPayload }

// Send publishes a message, which may be lost. The caller can reuse data.
func (l *Link) Send(subject, reply string, data []byte) {
	_ = l.conn.PublishMsg(&nats.Msg{Subject: subject, Reply: reply, Data: data})
}

// Listen calls handle for each message on subject, one at a time, until stop is
// called. A last call of handle may still run after that.
func (l *Link) Listen(subject string, handle func(*nats.Msg)) (stop func(), err error) {
	return l.subscribed(l.conn.Subscribe(subject, handle))
}

// Receive is Listen with a channel. Messages that do not fit in it are lost.
func (l *Link) Receive(subject string, messages chan *nats.Msg) (stop func(), err error) {
	return l.subscribed(l.conn.ChanSubscribe(subject, messages))
}

func (l *Link) subscribed(sub *nats.Subscription, err error) (func(), error) {
	if err != nil {
		return nil, cmp.Or(l.Fatal(), explain(l.Servers, err))
	}
	return func() { _ = sub.Unsubscribe() }, nil // it fails only if it is over already
}

// Unheard reports whether m is the broker's notice that nobody listens to the
// subject of a request.
func Unheard(m *nats.Msg) bool { return len(m.Data) == 0 && m.Header.Get("Status") == "503" }
