package broker

import (
	"cmp"
	"crypto/subtle"
	"encoding/base64"
	"errors"
	"net"
	"net/netip"
	"strconv"
	"strings"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"

	"github.com/sparsecode/sparsecode/runtime/cluster/internal/link"
)

// Options configures a broker. The zero value listens on 127.0.0.1:4222 and
// admits everyone on this machine.
type Options struct {
	// Listen is HOST:PORT, where port 0 picks a free one. An address other than
	// loopback needs Token, CredentialsFile or CAFile. The error for an address
	// that is malformed or refused matches fs.ErrInvalid.
	Listen string
	// Token admits the clients that have it.
	Token string
	// CredentialsFile, a NATS .creds file or NKey seed, admits the clients that
	// have its key. If Token is also set, either will do.
	CredentialsFile string
	// CertFile and KeyFile, in PEM, make clients use TLS. With CAFile they must
	// also show a certificate that one of its authorities has signed.
	CertFile, KeyFile, CAFile string
	// Log, if set, is told of trouble, such as a refused login. It may be called
	// from several goroutines at once.
	Log func(message string)
}

// settings checks o and translates it. It touches no socket.
func (o Options) settings() (*server.Options, error) {
	host, port, err := splitListen(cmp.Or(o.Listen, "127.0.0.1:4222"))
	if err != nil {
		return nil, err
	}
	ip, _ := netip.ParseAddr(host) // a name may stand for anything, so it is not loopback
	if !ip.IsLoopback() && o.Token == "" && o.CredentialsFile == "" && o.CAFile == "" {
		return nil, link.BadAddress("refusing to listen on " + o.Listen + " with no login: anyone who can reach it could read the matrices and forge results; " +
			"set a token (SPARSECODE_TOKEN or --token-file) or credentials (--creds or --tls-ca)")
	}
	s := &server.Options{Host: host, Port: cmp.Or(port, server.RANDOM_PORT), NoSigs: true}
	if err := errors.Join(o.setLogin(s), o.setTLS(s)); err != nil {
		return nil, err
	}
	if !ip.IsLoopback() && s.TLSConfig == nil && o.Log != nil {
		o.Log("without TLS, the matrices and any token cross the network unencrypted; see --tls-cert")
	}
	return s, nil
}

func splitListen(address string) (host string, port int, err error) {
	host, digits, splitErr := net.SplitHostPort(address)
	number, err := strconv.ParseUint(digits, 10, 16)
	if splitErr != nil || err != nil || strings.ContainsAny(host, "@/") {
		// Not quoted: it may be a URL with a secret.
		return "", 0, link.BadAddress("the address to listen on is not of the form HOST:PORT, such as 127.0.0.1:4222")
	}
	if strings.EqualFold(host, "localhost") {
		host = "127.0.0.1"
	}
	return cmp.Or(host, "0.0.0.0"), int(number), nil
}

func (o Options) setTLS(s *server.Options) (err error) {
	if o.CertFile == "" && o.KeyFile == "" && o.CAFile == "" {
		return nil
	}
	if o.CertFile == "" || o.KeyFile == "" {
		return errors.New("TLS needs both the broker's certificate and its key (--tls-cert and --tls-key)")
	}
	s.TLSVerify = o.CAFile != ""
	s.TLSConfig, err = server.GenTLSConfig(&server.TLSConfigOpts{CertFile: o.CertFile, KeyFile: o.KeyFile, CaFile: o.CAFile, Verify: s.TLSVerify})
	return err
}

func (o Options) setLogin(s *server.Options) (err error) {
	l := login{token: o.Token}
	if o.CredentialsFile != "" {
		s.AlwaysEnableNonce = true
		l.key, _, err = link.ReadKey(o.CredentialsFile)
	}
	if l.token != "" || l.key != nil {
		s.CustomClientAuthentication = l
	}
	return err
}

// login admits a client that has the token, or that signs the server's nonce
// with the key. The server's own check of a .creds file would need an operator
// and accounts to be set up.
type login struct {
	token string
	key   nkeys.KeyPair
}

func (l login) Check(c server.ClientAuthentication) bool {
	if l.token != "" && subtle.ConstantTimeCompare([]byte(l.token), []byte(c.GetOpts().Token)) == 1 {
		return true
	}
	signature, err := base64.RawURLEncoding.DecodeString(c.GetOpts().Sig)
	return err == nil && l.key != nil && l.key.Verify(c.GetNonce(), signature) == nil
}
