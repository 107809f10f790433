package sim

import (
	"cmp"
	"context"
	"crypto/rsa"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dana/dana/danatest"
)

// Options are the flags of `dana sim`, and errors name them as flags.
type Options struct {
	Listen, EnvFile, PublicURL, NotifyURL string
	NotifyHosts, AllowHosts               []string
	Quirks                                []danatest.Quirk
	SNAPNotices, IdempotencyLast          bool
	Redeliveries                          int

	// Tests set these.
	dial      func(ctx context.Context, network, address string) (net.Conn, error)
	firstWait time.Duration
	newKey    func() (*rsa.PrivateKey, error)
}

func newProcess(opts Options) (*process, error) {
	p := &process{Options: opts}
	p.firstWait = cmp.Or(p.firstWait, time.Second)
	if p.newKey == nil {
		p.newKey = generateKey
	}
	host, _, err := net.SplitHostPort(p.Listen)
	switch {
	case err != nil:
		return nil, fmt.Errorf("--listen %q must be a host and a port, such as 127.0.0.1:3262", p.Listen)
	case p.EnvFile == "":
		return nil, errors.New("--env-file must name a file")
	case p.Redeliveries < 0:
		return nil, errors.New("--redeliveries must not be negative")
	}
	if err := checkQuirks(p.Quirks); err != nil {
		return nil, fmt.Errorf("--quirk: %w", err)
	}
	if p.notifyHosts, err = hostList("--notify-host", p.NotifyHosts); err != nil {
		return nil, err
	}
	if p.ownHosts, err = hostList("--allow-host", p.AllowHosts); err != nil {
		return nil, err
	}
	p.ownHosts = append(p.ownHosts, host)

	if p.NotifyURL != "" {
		u, err := parseURL(p.NotifyURL)
		if err != nil {
			return nil, fmt.Errorf("--notify-url %w", err)
		}
		p.notifyHosts = append(p.notifyHosts, u.Hostname())
	}
	if p.PublicURL != "" {
		u, err := parseURL(p.PublicURL)
		if err != nil {
			return nil, fmt.Errorf("--public-url %w", err)
		}
		if strings.Trim(u.Path, "/") != "" || strings.ContainsAny(p.PublicURL, "?#") {
			return nil, errors.New("--public-url must have no path, query or fragment, as in http://sim:3262")
		}
		p.PublicURL, p.ownHosts = u.Scheme+"://"+strings.ToLower(u.Host), append(p.ownHosts, u.Hostname())
	}
	return p, nil
}

var hostName = regexp.MustCompile(`^[A-Za-z0-9_][A-Za-z0-9_.-]*$`)

// isHost admits nothing that a shell would act on, since a host goes into the
// credentials file unquoted.
func isHost(host string) bool {
	addr, err := netip.ParseAddr(host)
	return hostName.MatchString(host) || err == nil && addr.Zone() == ""
}

func hostList(flag string, hosts []string) ([]string, error) {
	for _, host := range hosts {
		if !isHost(host) {
			return nil, fmt.Errorf("%s %q must be a host name or an IP address, without a scheme, port or wildcard", flag, mask(host))
		}
	}
	return slices.Clone(hosts), nil
}

// parseURL returns errors that continue a sentence, and repeat nothing of text.
func parseURL(text string) (*url.URL, error) {
	u, err := url.Parse(text)
	switch {
	case err != nil || u.Scheme != "http" && u.Scheme != "https" || !isHost(u.Hostname()):
		return nil, errors.New("must be a whole URL that starts with http:// or https://")
	case u.User != nil:
		return nil, errors.New("must have no user name or password")
	}
	if port, err := strconv.ParseUint(cmp.Or(u.Port(), "80"), 10, 16); err != nil || port == 0 {
		return nil, errors.New("must have a port from 1 to 65535, if any")
	}
	return u, nil
}

// everyQuirk includes the one that has an effect only together with another.
func everyQuirk() []danatest.Quirk { return append(danatest.Quirks(), danatest.QuirkHistoryBareInit) }

func checkQuirks(quirks []danatest.Quirk) error {
	for _, q := range quirks {
		if !slices.Contains(everyQuirk(), q) {
			return fmt.Errorf("no quirk is named %.64q; choose from %v", q, everyQuirk())
		}
	}
	return nil
}
