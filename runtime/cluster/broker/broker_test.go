package broker

import (
	"strings"
	"testing"
)

// These cases stop at the settings, so nothing is bound.
func TestListenAddress(t *testing.T) {
	for listen, host := range map[string]string{"": "127.0.0.1", "localhost:1": "127.0.0.1", "127.1.2.3:1": "127.1.2.3", "[::1]:1": "::1"} {
		s, err := Options{Listen: listen, Log: func(m string) { t.Errorf("%q: %s", listen, m) }}.settings()
		if err != nil || s.Host != host || (listen == "" && s.Port != 4222) {
			t.Errorf("%q gave %+v, %v", listen, s, err)
		}
	}
	for _, listen := range []string{":1", "0.0.0.0:1", "[::]:1", "192.0.2.1:1", "host.invalid:1", "localhost.invalid:1", "127.0.0.1.invalid:1"} {
		if _, err := (Options{Listen: listen}).settings(); err == nil || !strings.Contains(err.Error(), "refusing to listen on "+listen) {
			t.Errorf("%q without a login gave %v", listen, err)
		}
		var warning string
		s, err := Options{Listen: listen, Token: "t", Log: func(m string) { warning = m }}.settings()
		if err != nil || s.CustomClientAuthentication == nil || !strings.Contains(warning, "unencrypted") {
			t.Errorf("%q with a token gave %v and the warning %q", listen, err, warning)
		}
		for _, o := range []Options{{Listen: listen, CAFile: "absent"}, {Listen: listen, CredentialsFile: "absent"}} {
			if _, err := o.settings(); err == nil {
				t.Errorf("%+v passed for a login", o)
			}
		}
	}
	for _, listen := range []string{"4222", "127.0.0.1", "127.0.0.1:65536", "127.0.0.1:-1", "nats://hush@127.0.0.1:1", "hush@127.0.0.1:1"} {
		if _, err := (Options{Listen: listen}).settings(); err == nil || !strings.Contains(err.Error(), "HOST:PORT") || strings.Contains(err.Error(), "hush") {
			t.Errorf("%q gave %v", listen, err)
		}
	}
}

func TestPortInUse(t *testing.T) {
	first, err := Start(Options{Listen: "127.0.0.1:0"})
	if err != nil {
		t.Fatal(err)
	}
	defer first.Close()
	address := strings.TrimPrefix(first.URL(), "nats://")
	if _, err := Start(Options{Listen: address}); err == nil || !strings.Contains(err.Error(), "listen tcp "+address) {
		t.Errorf("a second broker on %s gave %v", address, err)
	}
}
