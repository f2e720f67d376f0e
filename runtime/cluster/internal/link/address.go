package link

import (
	"io/fs"
	"net/url"
	"regexp"
	"strconv"
	"strings"
)

// address is a cluster URL with its secrets set apart, so that neither this
// program nor the NATS client can let them slip into a message.
type address struct {
	servers        string // separated by commas
	token          string
	user, password string
}

var (
	schemes  = regexp.MustCompile(`(?i)(?:^|,)\s*([a-z]+)://`)
	hostPort = regexp.MustCompile(`^(?:[\w.-]+|\[[\w:.%]+\])(?::(\d{1,5}))?/?$`)

	// It does not quote the URL: in a malformed one, any part may be a secret.
	errAddress error = BadAddress("the cluster URL is not of the form nats://HOST:PORT or tls://HOST:PORT")
)

// BadAddress is an error for which errors.Is finds fs.ErrInvalid.
type BadAddress string

func (e BadAddress) Error() string        { return string(e) }
func (e BadAddress) Is(target error) bool { return target == fs.ErrInvalid }

// parseAddress reads a list of [scheme://][secret@]host[:port]. It does not use
// url.Parse, which takes a secret with "/", "?" or "#" in it for the host.
func parseAddress(list string) (a address, err error) {
	list = strings.TrimSpace(list)
	if at := schemes.FindStringIndex(list); at == nil || at[0] > 0 {
		list = "nats://" + list
	}
	var servers []string
	entries := schemes.Split(list, -1)[1:]
	for i, match := range schemes.FindAllStringSubmatch(list, -1) {
		scheme, hosts := strings.ToLower(match[1]), entries[i]
		if at := strings.LastIndexByte(hosts, '@'); at >= 0 {
			a.setLogin(hosts[:at])
			hosts = hosts[at+1:]
		}
		for host := range strings.SplitSeq(hosts, ",") {
			parts := hostPort.FindStringSubmatch(strings.TrimSpace(host))
			if parts == nil || (scheme != "nats" && scheme != "tls") {
				return address{}, errAddress
			}
			if _, err := strconv.ParseUint("0"+parts[1], 10, 16); err != nil {
				return address{}, errAddress
			}
			servers = append(servers, scheme+"://"+strings.TrimSuffix(parts[0], "/"))
		}
	}
	a.servers = strings.Join(servers, ",")
	return a, nil
}

func (a *address) setLogin(login string) {
	if user, password, ok := strings.Cut(login, ":"); ok {
		a.user, a.password = unescape(user), unescape(password)
	} else {
		a.token = unescape(login)
	}
}

// unescape undoes percent-encoding, and leaves text that has none as it is.
func unescape(s string) string {
	if plain, err := url.PathUnescape(s); err == nil {
		return plain
	}
	return s
}
