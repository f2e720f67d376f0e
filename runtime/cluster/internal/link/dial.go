package link

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"
)

// Options has the fields of cluster.Options, which describes them.
type Options struct {
	URL                       string
	Token                     string
	CredentialsFile           string
	CAFile, CertFile, KeyFile string
	Log                       func(message string)
}

// startUp is how long a broker that refuses connections gets to start.
const startUp = 2 * time.Second

// connect logs in, and returns early if ctx ends.
func connect(ctx context.Context, servers string, options []nats.Option) (*nats.Conn, error) {
	type outcome struct {
		conn *nats.Conn
		err  error
	}
	done := make(chan outcome)
	go func() {
		deadline := time.Now().Add(startUp)
		conn, err := nats.Connect(servers, options...)
		for errors.Is(err, nats.ErrNoServers) && time.Now().Before(deadline) && ctx.Err() == nil {
			time.Sleep(100 * time.Millisecond)
			conn, err = nats.Connect(servers, options...)
		}
		select {
		case done <- outcome{conn, err}:
		case <-ctx.Done():
			conn.Close()
		}
	}()
	select {
	case o := <-done:
		return o.conn, explain(servers, o.err)
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

func explain(servers string, err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, nats.ErrNoServers):
		return fmt.Errorf("no broker answers at %s; start one with 'sparsecode broker'", servers)
	case errors.Is(err, nats.ErrAuthorization):
		return fmt.Errorf("the broker at %s refused the login: the token or the credentials are wrong or missing", servers)
	}
	return fmt.Errorf("cannot use the broker at %s: %w", servers, err)
}

// security returns the options for logging in and for TLS. A login in the URL
// goes before o.Token.
func (o Options) security(a address) ([]nats.Option, error) {
	options := []nats.Option{nats.Token(cmp.Or(a.token, o.Token))}
	if a.user != "" || a.password != "" {
		options = []nats.Option{nats.UserInfo(a.user, a.password)}
	}
	if o.CredentialsFile != "" {
		option, err := credentials(o.CredentialsFile)
		if err != nil {
			return nil, err
		}
		options = append(options, option)
	}
	if o.CAFile != "" {
		options = append(options, nats.RootCAs(o.CAFile))
	}
	if (o.CertFile == "") != (o.KeyFile == "") {
		return nil, errors.New("a TLS certificate and its key must be given together")
	}
	if o.CertFile != "" {
		options = append(options, nats.ClientCert(o.CertFile, o.KeyFile))
	}
	return options, nil
}

// credentials logs in with a JWT and its key, or with a key alone.
func credentials(path string) (nats.Option, error) {
	key, hasJWT, err := ReadKey(path)
	if err != nil {
		return nil, err
	}
	if hasJWT {
		return nats.UserCredentials(path), nil
	}
	public, err := key.PublicKey()
	return nats.Nkey(public, key.Sign), err
}

// ReadKey returns the user key in a NATS credentials file or seed file.
func ReadKey(path string) (key nkeys.KeyPair, hasJWT bool, err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, false, fmt.Errorf("cannot read the credentials: %w", err)
	}
	if key, err = nkeys.ParseDecoratedUserNKey(text); err != nil {
		return nil, false, fmt.Errorf("%s is not a NATS credentials file: it has no user key", path)
	}
	return key, bytes.Contains(text, []byte("USER JWT")), nil
}
