package main

import (
	"net/http"
	"strings"
)

// longestCookie is the most seconds for which browsers keep one.
const longestCookie = 400 * 24 * 60 * 60

func (s *shop) secure() bool { return strings.HasPrefix(s.url, "https://") }

// cookieName has the prefix that keeps a neighbouring host from planting the cookie,
// which browsers allow only over HTTPS.
func (s *shop) cookieName(name string) string {
	if s.secure() {
		return "__Host-shop-" + name
	}
	return "shop-" + name
}

// cookie returns "" if the request has none of that name.
func (s *shop) cookie(r *http.Request, name string) string {
	if c, err := r.Cookie(s.cookieName(name)); err == nil {
		return c.Value
	}
	return ""
}

// setCookie uses Lax, since a Strict cookie would not come back with DANA's redirect.
func (s *shop) setCookie(w http.ResponseWriter, name, value string, seconds int) {
	http.SetCookie(w, &http.Cookie{ //nolint:gosec // It is Secure wherever the shop has HTTPS.
		Name: s.cookieName(name), Value: value, Path: "/", MaxAge: seconds,
		HttpOnly: true, Secure: s.secure(), SameSite: http.SameSiteLaxMode,
	})
}
