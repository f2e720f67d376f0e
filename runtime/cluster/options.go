package cluster

// Options says how to reach the broker. Only URL is required.
type Options struct {
	// URL is nats://HOST:PORT, or tls://HOST:PORT to insist on TLS, or several
	// of those with commas between. TOKEN@ or USER:PASSWORD@ may precede a host.
	// The error for a malformed URL matches fs.ErrInvalid.
	URL string
	// Token logs in, unless URL has a login of its own.
	Token string
	// CredentialsFile is a NATS .creds file, or a file with a user's NKey seed.
	CredentialsFile string
	// CAFile has the authorities that may sign the broker's certificate, in
	// place of the system's. CertFile and KeyFile identify this process to the
	// broker. All three are PEM files, and any of them turns TLS on.
	CAFile, CertFile, KeyFile string
	// Log, if set, is told of trouble that does not end the work, such as a
	// lost worker. It may be called from several goroutines at once.
	Log func(message string)
}
