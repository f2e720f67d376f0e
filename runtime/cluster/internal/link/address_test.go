package link

import (
	"strings"
	"testing"
)

func TestParseAddress(t *testing.T) {
	for url, want := range map[string]address{
		"host":                          {servers: "nats://host"},
		" NATS://127.0.0.1:4222/ ":      {servers: "nats://127.0.0.1:4222"},
		"tls://[::1]:1":                 {servers: "tls://[::1]:1"},
		"a:1, b:2":                      {servers: "nats://a:1,nats://b:2"},
		"a:1,tls://b:2":                 {servers: "nats://a:1,tls://b:2"},
		"nats://t@a:1,nats://t@b:2":     {servers: "nats://a:1,nats://b:2", token: "t"},
		"nats://a/b?c#d,e@f%@host:1":    {servers: "nats://host:1", token: "a/b?c#d,e@f%"},
		"nats://user:pass%40:word@host": {servers: "nats://host", user: "user", password: "pass@:word"},
	} {
		if got, err := parseAddress(url); got != want || err != nil {
			t.Errorf("%q gave %+v, %v; want %+v", url, got, err, want)
		}
	}
	for _, url := range []string{"", "nats://", "http://host", "nats://user:password", "nats://t@", "host:65536", "host:1/path", "a,,b", "nats://host?token=t"} {
		if got, err := parseAddress(url); err != errAddress {
			t.Errorf("%q gave %+v, %v", url, got, err)
		}
	}
}

// Whatever stands before the @ stays out of the name that gets printed.
func FuzzParseAddress(f *testing.F) {
	for _, secret := range []string{"token", "user:password", "a/b?c#d", "a,b", "%zz", "a@b", "x,nats://y"} {
		f.Add(secret)
	}
	f.Fuzz(func(t *testing.T, secret string) {
		a, err := parseAddress("nats://" + secret + "@host:1")
		if isList := strings.Contains(secret, "://"); !isList && (err != nil || a.servers != "nats://host:1") {
			t.Errorf("got %+v, %v", a, err)
		}
		if a, err := parseAddress(secret); strings.Contains(a.servers, "@") || (err != nil && err != errAddress) {
			t.Errorf("alone, it gave %+v, %v", a, err)
		}
	})
}
