package danatest

import (
	"crypto/rand"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/dana/dana"
)

type customer struct {
	publicID string
	balance  int64
	owing    []*order // declined, but still open
	secret   string   // the last that was issued to them
	bound    bool
}

type grantKind string

const (
	accessToken  grantKind = "access"
	refreshToken grantKind = "refresh"
	authCode     grantKind = "code"
	oneTimeToken grantKind = "ott"
)

var lifetimes = map[grantKind]time.Duration{
	accessToken:  3 * 365 * 24 * time.Hour,
	refreshToken: 3 * 365 * 24 * time.Hour,
	authCode:     10 * time.Minute,
	oneTimeToken: 10 * time.Minute,
}

// grant is a secret that stands for a customer.
type grant struct {
	kind     grantKind
	customer *customer
	expiry   time.Time
	used     bool // it worked once, and does not again
	revoked  bool
}

func (s *Server) issue(kind grantKind, c *customer) string {
	secret := string(kind) + "-" + rand.Text()
	s.grants[secret] = &grant{kind: kind, customer: c, expiry: time.Now().Add(lifetimes[kind])}
	c.secret, c.bound = secret, true
	return secret
}

// redeem returns the customer behind a live secret, or nil. Only an access token
// works more than once.
func (s *Server) redeem(kind grantKind, secret string) *customer {
	g := s.grants[secret]
	if g == nil || g.kind != kind || g.used || g.revoked || time.Now().After(g.expiry) {
		return nil
	}
	g.used = kind != accessToken
	return g.customer
}

// whyDead says why redeem refuses a secret, in the words of DANA's messages.
func (s *Server) whyDead(kind grantKind, secret string) string {
	switch g := s.grants[secret]; {
	case g == nil || g.kind != kind:
		return "Invalid"
	case g.used:
		return "Used"
	case g.revoked:
		return "Invalid"
	}
	return "Expired"
}

// owner returns the customer who was given token, even if it no longer works.
func (s *Server) owner(token dana.Secret) *customer {
	g := s.grants[string(token)]
	if g == nil {
		panic("danatest: this Server did not issue that access token")
	}
	return g.customer
}

func (s *Server) newCustomer(balance dana.Money) *customer {
	c := &customer{publicID: s.newID("user-"), balance: minorRupiah(balance)}
	s.customers[c.publicID] = c
	return c
}

func minorRupiah(m dana.Money) int64 {
	if m.Currency != "IDR" && m != (dana.Money{}) {
		panic(fmt.Sprintf("danatest: %v is not in rupiah", m))
	}
	return m.Minor
}

// NewCustomer returns the access token of a customer who is already bound. One
// who binds on the simulator's page starts with IDR 1,000,000.
func (s *Server) NewCustomer(balance dana.Money) dana.Secret {
	defer s.lock()()
	return dana.Secret(s.issue(accessToken, s.newCustomer(balance)))
}

// Balance returns the balance of the customer who has that access token.
func (s *Server) Balance(token dana.Secret) dana.Money {
	defer s.lock()()
	return dana.Money{Minor: s.owner(token).balance, Currency: "IDR"}
}

// SetBalance sets the balance of the customer who has that access token.
func (s *Server) SetBalance(token dana.Secret, balance dana.Money) {
	defer s.lock()()
	c := s.owner(token)
	c.balance = minorRupiah(balance)
	for _, o := range c.owing {
		if o.status == dana.PaymentInit && o.affordable() {
			s.finish(o)
		}
	}
}

// Rebind has the customer who was given that access token bind again, and returns
// their new tokens. It skips the binding page, which always makes a new customer.
func (s *Server) Rebind(token dana.Secret) dana.Token {
	defer s.lock()()
	c := s.owner(token)
	return dana.Token{
		AccessToken:            dana.Secret(s.issue(accessToken, c)),
		RefreshToken:           dana.Secret(s.issue(refreshToken, c)),
		AccessTokenExpiryTime:  now().Add(lifetimes[accessToken]),
		RefreshTokenExpiryTime: now().Add(lifetimes[refreshToken]),
		TokenType:              "Bearer",
		PublicUserID:           c.publicID,
	}
}

// Unbind has the customer withdraw their consent, which ends all their tokens. It
// notifies the merchant as [Server.NextCycle] does.
func (s *Server) Unbind(token dana.Secret) error {
	return s.deliverIfListening(s.unbind(token))
}

func (s *Server) unbind(token dana.Secret) *notice {
	defer s.lock()()
	ended := s.revoke(s.owner(token))
	return s.record(NoticeUnbound, topic{}, "", openAPINotice{functionUnbind, object{"unbindAccessToken": ended, "unbindTime": stamp(now())}})
}

// revoke ends all of a customer's secrets, and returns the access tokens among them.
func (s *Server) revoke(c *customer) (ended []string) {
	c.bound = false
	for _, secret := range slices.Sorted(maps.Keys(s.grants)) {
		if g := s.grants[secret]; g.customer == c && !g.revoked {
			g.revoked = true
			if g.kind == accessToken {
				ended = append(ended, secret)
			}
		}
	}
	return ended
}

// unbindByMerchant raises no notice, since none is documented for it.
func (s *Server) unbindByMerchant(req *request) (object, string) {
	token := req.customerToken()
	req.fixed("merchantId", merchantID)
	if req.bad != "" {
		return nil, "4000902"
	}
	c := s.redeem(accessToken, token)
	if c == nil {
		return nil, "4010902"
	}
	s.revoke(c)
	return nil, ""
}

func (s *Server) applyToken(req *request) (object, string) {
	kind, member, name := authCode, "authCode", "Auth Code"
	if lookup[string](req.body, "grantType") == "REFRESH_TOKEN" {
		kind, member, name = refreshToken, "refreshToken", "Refresh Token"
	} else {
		req.fixed("grantType", "AUTHORIZATION_CODE")
	}
	secret := req.required(member, 512)
	if req.bad != "" {
		return nil, "4007402"
	}
	c := s.redeem(kind, secret)
	if c == nil {
		req.bad = name + " " + s.whyDead(kind, secret)
		return nil, "4017400"
	}
	return tokenMembers(s.issue(accessToken, c), s.issue(refreshToken, c), c.publicID), ""
}

func tokenMembers(access, refresh, publicID string) object {
	return object{
		"tokenType":              "Bearer",
		"accessToken":            access,
		"accessTokenExpiryTime":  stamp(now().Add(lifetimes[accessToken])),
		"refreshToken":           refresh,
		"refreshTokenExpiryTime": stamp(now().Add(lifetimes[refreshToken])),
		"additionalInfo":         object{"userInfo": object{"publicUserId": publicID}},
	}
}

func (s *Server) applyOTT(req *request) (object, string) {
	token := req.customerToken()
	req.check("userResources", slices.Contains(lookup[[]any](req.body, "userResources"), any("OTT")))
	if req.bad != "" {
		return nil, "4004902"
	}
	c := s.redeem(accessToken, token)
	if c == nil {
		return nil, "4014902"
	}
	return ottMembers(s.issue(oneTimeToken, c)), ""
}

func ottMembers(ott string) object {
	return object{"userResources": []object{{"resourceType": "OTT", "value": ott}}}
}
