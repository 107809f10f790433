package sim

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/internal/simhook"
)

// amount is a [dana.Money] as the API takes it, where zero must be spelled out.
type amount struct {
	Minor    *int64 `json:"minor"`
	Currency string `json:"currency"`
}

const (
	exampleAmount = `{"minor":2500000,"currency":"IDR"}`
	// maxMinor keeps amounts exact in JavaScript, and sums far from overflow.
	maxMinor = 1_000_000_000_000_000
)

func (a *amount) money(member string) (dana.Money, error) {
	switch {
	case a == nil || a.Minor == nil:
		return dana.Money{}, fmt.Errorf("%s must be an amount such as %s, which is IDR 25,000", member, exampleAmount)
	case a.Currency != "IDR":
		return dana.Money{}, fmt.Errorf(`%s.currency must be "IDR"`, member)
	case *a.Minor < 0 || *a.Minor > maxMinor:
		return dana.Money{}, fmt.Errorf("%s.minor must be from 0 to %d", member, int64(maxMinor))
	}
	return dana.Money{Minor: *a.Minor, Currency: a.Currency}, nil
}

type wallet struct {
	Balance *amount `json:"balance"`
}

func (w *world) findCustomer(idOrToken string) (simhook.Customer, error) {
	c, found := w.Customer(idOrToken)
	if !found { // what was asked for may be a real token, so it is not repeated
		return c, refusal(http.StatusNotFound, "no customer has that id or token")
	}
	return c, nil
}

func listCustomers(w *world, _ *http.Request) (any, error) { return w.State().Customers, nil }

func getCustomer(w *world, r *http.Request) (any, error) { return w.findCustomer(r.PathValue("id")) }

func createCustomer(w *world, r *http.Request) (any, error) {
	in, err := readJSON[wallet](r)
	balance := dana.IDR(1_000_000)
	if err == nil && in.Balance != nil {
		balance, err = in.Balance.money("balance")
	}
	if err != nil {
		return nil, err
	}
	token := w.NewCustomer(balance)
	c, err := w.findCustomer(string(token))
	return issuing{struct {
		simhook.Customer
		AccessToken dana.Secret `json:"accessToken"`
	}{c, token}}, err
}

func setBalance(w *world, r *http.Request) (any, error) {
	c, err := w.findCustomer(r.PathValue("id"))
	if err != nil {
		return nil, err
	}
	in, err := readJSON[wallet](r)
	if err != nil {
		return nil, err
	}
	balance, err := in.Balance.money("balance")
	if err != nil {
		return nil, err
	}
	w.SetBalance(c.Token, balance)
	return w.findCustomer(c.ID)
}

func rebind(w *world, r *http.Request) (any, error) {
	c, err := w.findCustomer(r.PathValue("id"))
	if err != nil {
		return nil, err
	}
	t := w.Rebind(c.Token)
	c, err = w.findCustomer(c.ID)
	return issuing{struct {
		simhook.Customer
		AccessToken            dana.Secret `json:"accessToken"`
		AccessTokenExpiryTime  time.Time   `json:"accessTokenExpiryTime"`
		RefreshToken           dana.Secret `json:"refreshToken"`
		RefreshTokenExpiryTime time.Time   `json:"refreshTokenExpiryTime"`
	}{c, t.AccessToken, t.AccessTokenExpiryTime, t.RefreshToken, t.RefreshTokenExpiryTime}}, err
}

func unbind(w *world, r *http.Request) (any, error) {
	c, err := w.findCustomer(r.PathValue("id"))
	switch {
	case err != nil:
		return nil, err
	case !c.Bound:
		return nil, refusal(http.StatusConflict, "customer %s is not bound", c.ID)
	}
	delivered := deliveryOf(w.Unbind(c.Token))
	c, err = w.findCustomer(c.ID)
	return struct {
		simhook.Customer
		delivery
	}{c, delivered}, err
}

// answerPage plays the customer. Where they are sent back to holds the auth code.
func answerPage(press func(*world, string) (*url.URL, error)) apiFunc {
	return func(w *world, r *http.Request) (any, error) {
		in, err := readJSON[struct {
			URL string `json:"url"`
		}](r)
		if err != nil {
			return nil, err
		}
		if _, err := parseURL(in.URL); err != nil {
			return nil, errors.New("url must be the whole URL of a binding or checkout page")
		}
		back, err := press(w, in.URL)
		if err != nil {
			return nil, err
		}
		return issuing{map[string]string{"redirectUrl": back.String()}}, nil
	}
}
