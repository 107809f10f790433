// Package loopback tells this machine's addresses from all others.
package loopback

import (
	"net/netip"
	"strings"
)

// Is reports whether host, which has no port, is a loopback name or address.
func Is(host string) bool {
	addr, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && addr.IsLoopback()
}
