package dana

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/dana/dana/internal/loose"
)

var applyToken = endpoint{
	name:        "RefreshToken",
	protocol:    snapAPI{signsClient: true},
	path:        "/v1.0/access-token/b2b2c.htm",
	timeout:     snapTimeout,
	success:     "2007400",
	codes:       codes{"4017400": rebind}, // used, expired or wrong
	resendAfter: unsent,
}

// Token is a customer's consent to be charged. It lasts three years. Store it as
// JSON, encrypted.
type Token struct {
	AccessToken  Secret `json:"accessToken"`
	RefreshToken Secret `json:"refreshToken,omitempty"`
	// The expiry times are zero if DANA did not give them.
	AccessTokenExpiryTime  time.Time `json:"accessTokenExpiryTime,omitzero"`
	RefreshTokenExpiryTime time.Time `json:"refreshTokenExpiryTime,omitzero"`
	TokenType              string    `json:"tokenType,omitempty"`
	// PublicUserID is DANA's id for the customer, if it gave one.
	PublicUserID string `json:"publicUserId,omitempty"`
}

// LogValue implements [slog.LogValuer], hiding the tokens.
func (t Token) LogValue() slog.Value { return printed(t) }

// RefreshTokenRequest is the input of [Client.RefreshToken].
type RefreshTokenRequest struct {
	// RefreshToken is the stored [Token]'s. Required.
	RefreshToken Secret `json:"refreshToken"`
}

// LogValue implements [slog.LogValuer], hiding the token.
func (r RefreshTokenRequest) LogValue() slog.Value { return printed(r) }

// RefreshTokenResponse has the [Token] to store in place of the old one.
type RefreshTokenResponse struct {
	Result
	Token Token
}

// LogValue implements [slog.LogValuer], hiding the tokens.
func (r RefreshTokenResponse) LogValue() slog.Value { return printed(r) }

// RefreshToken gets a new access token. If DANA gives no new refresh token, the
// response keeps the request's. It is resent only if it was not sent.
//
// A refresh token that no longer works gives [ActionRebind], and a signature that
// DANA does not accept gives [ActionFixCredentials].
//
// Vendor reference: /v1.0/access-token/b2b2c.htm, at https://dashboard.dana.id/api-docs-v2.
func (c *Client) RefreshToken(ctx context.Context, req RefreshTokenRequest) (*RefreshTokenResponse, error) {
	var p problems
	p.required("RefreshToken", string(req.RefreshToken), unlimited)
	return invoke(ctx, c, call{
		endpoint: &applyToken,
		problems: p,
		body:     tokenBody{GrantType: "REFRESH_TOKEN", RefreshToken: req.RefreshToken},
		secrets:  []Secret{req.RefreshToken},
	}, func(r tokenReply) (*RefreshTokenResponse, error) {
		token, err := r.token()
		token.RefreshToken = cmp.Or(token.RefreshToken, req.RefreshToken)
		return &RefreshTokenResponse{Token: token}, err
	})
}

type tokenBody struct {
	GrantType    string `json:"grantType"`
	AuthCode     Secret `json:"authCode,omitempty"`
	RefreshToken Secret `json:"refreshToken,omitempty"`
}

type tokenReply struct {
	AccessToken, RefreshToken, TokenType          loose.String
	AccessTokenExpiryTime, RefreshTokenExpiryTime loose.Time
	AdditionalInfo                                loose.Detail[struct {
		UserInfo loose.Nested[struct{ PublicUserID loose.String }]
	}]
}

func (r *tokenReply) token() (Token, error) {
	if r.AccessToken == "" {
		return Token{}, errors.New("it has no accessToken")
	}
	return Token{
		AccessToken:            Secret(r.AccessToken),
		RefreshToken:           Secret(r.RefreshToken),
		AccessTokenExpiryTime:  r.AccessTokenExpiryTime.Time,
		RefreshTokenExpiryTime: r.RefreshTokenExpiryTime.Time,
		TokenType:              string(r.TokenType),
		PublicUserID:           string(r.AdditionalInfo.V.UserInfo.V.PublicUserID),
	}, nil
}
