package main

import (
	"crypto/subtle"
	"errors"
	"net/http"

	"github.com/dana/dana/billing/console"
)

// mountConsole serves the console to those who know the password, under the user name
// that they give. Without a password only a simulated shop has one. It returns a line
// that says so.
func (s *shop) mountConsole(mux *http.ServeMux, password string, simulated bool) (string, error) {
	if password == "" && !simulated {
		return "The console is off until you set SHOP_CONSOLE_PASSWORD.", nil
	}
	authorize := func(r *http.Request) (string, error) {
		if password == "" {
			return "demo", nil
		}
		name, given, _ := r.BasicAuth()
		if name == "" || subtle.ConstantTimeCompare([]byte(hash(given)), []byte(hash(password))) != 1 {
			return "", errors.New("give your name and the console's password")
		}
		return name, nil
	}
	pages, err := console.New(s.engine, console.Config{Authorize: authorize})
	mux.HandleFunc("/console/", func(w http.ResponseWriter, r *http.Request) {
		if _, err := authorize(r); err != nil { // this stands in for your staff's login page
			w.Header().Set("WWW-Authenticate", `Basic realm="console", charset="UTF-8"`)
			http.Error(w, err.Error(), http.StatusUnauthorized)
			return
		}
		pages.ServeHTTP(w, r)
	})
	return "Its console is at " + s.url + "/console/", err
}
