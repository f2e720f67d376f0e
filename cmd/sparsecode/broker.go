package main

import (
	"fmt"
	"io"

	"github.com/urfave/cli/v2"

	"github.com/sparsecode/sparsecode/runtime/cluster/broker"
)

func init() {
	register(&cli.Command{
		Name:      "broker",
		Usage:     "run the NATS server at which workers and multiply meet",
		ArgsUsage: " ", // see noArguments
		Description: `Runs until it is stopped. Any NATS server with default limits can take its place.
An address other than loopback needs a token or credentials.

Examples:
  sparsecode broker
  sparsecode broker --listen 0.0.0.0:4222 --token-file token --tls-cert cert.pem --tls-key key.pem`,
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "listen", Value: "127.0.0.1:4222", Usage: "listen on `HOST:PORT`; port 0 picks a free one"},
			&cli.StringFlag{Name: "token-file", Usage: "admit clients that have the token in `FILE`", DefaultText: "$" + tokenVariable},
			&cli.StringFlag{Name: "creds", Usage: "admit clients that have this NATS credentials `FILE`"},
			&cli.StringFlag{Name: "tls-cert", Usage: "require TLS, with the certificate in this PEM `FILE`"},
			&cli.StringFlag{Name: "tls-key", Usage: "the key of --tls-cert is in this PEM `FILE`"},
			&cli.StringFlag{Name: "tls-ca", Usage: "admit only clients with a certificate from an authority in this PEM `FILE`"},
		},
		Action: runBroker,
	})
}

func runBroker(c *cli.Context) error {
	if err := noArguments(c, "--listen HOST:PORT"); err != nil {
		return err
	}
	token, err := readSecurity(c)
	if err != nil {
		return err
	}
	b, err := broker.Start(broker.Options{
		Listen: c.String("listen"), Token: token, CredentialsFile: c.String("creds"),
		CertFile: c.String("tls-cert"), KeyFile: c.String("tls-key"), CAFile: c.String("tls-ca"),
		Log: warnings(c),
	})
	if err != nil {
		return blameAddress(err)
	}
	defer b.Close()
	summary := struct {
		URL string `json:"url"`
	}{b.URL()}
	if err := show(c, summary, func(w io.Writer) { fmt.Fprintf(w, "listening on %s; Ctrl-C stops it\n", summary.URL) }); err != nil {
		return err
	}
	<-c.Done()
	return nil
}
