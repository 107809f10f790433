// Package envelope signs, wraps and opens the gateways' JSON messages.
//
// The messages have no canonical form. A signature covers exact bytes, so a
// payload is serialised once, and is verified as it was received.
package envelope

import (
	"bytes"
	"crypto"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
)

// Marshal returns v as compact JSON without HTML escaping.
func Marshal(v any) ([]byte, error) {
	var buf bytes.Buffer
	err := encode(&buf, v)
	return buf.Bytes(), err
}

func encode(buf *bytes.Buffer, v any) error {
	enc := json.NewEncoder(buf)
	enc.SetEscapeHTML(false)
	if err := enc.Encode(v); err != nil {
		return err
	}
	buf.Truncate(buf.Len() - len("\n"))
	return nil
}

// Sign returns the base64 RSA PKCS #1 v1.5 SHA-256 signature of data.
func Sign(signer crypto.Signer, data []byte) (string, error) {
	digest := sha256.Sum256(data)
	signature, err := signer.Sign(rand.Reader, digest[:], crypto.SHA256)
	if err != nil {
		return "", fmt.Errorf("signing: %w", err)
	}
	return base64.StdEncoding.EncodeToString(signature), nil
}

// Verify reports whether signature is what [Sign] gives for data under key.
func Verify(key *rsa.PublicKey, data []byte, signature string) bool {
	raw, err := base64.StdEncoding.DecodeString(signature)
	digest := sha256.Sum256(data)
	return err == nil && rsa.VerifyPKCS1v15(key, crypto.SHA256, digest[:], raw) == nil
}

// Seal returns {"<member>":{"head":<head>,"body":<body>},"signature":"…"}.
func Seal(signer crypto.Signer, member string, head any, body []byte) ([]byte, error) {
	const room = 1024 // for a usual head and signature
	buf := bytes.NewBuffer(make([]byte, 0, len(body)+room))
	buf.WriteString(`{"` + member + `":`)
	start := buf.Len()
	buf.WriteString(`{"head":`)
	if err := encode(buf, head); err != nil {
		return nil, err
	}
	buf.WriteString(`,"body":`)
	buf.Write(body)
	buf.WriteByte('}')

	signature, err := Sign(signer, buf.Bytes()[start:])
	if err != nil {
		return nil, err
	}
	buf.WriteString(`,"signature":"`)
	buf.WriteString(signature)
	buf.WriteString(`"}`)
	return buf.Bytes(), nil
}

// SealString returns {"request":"<body as a string>","signature":"…"}, signed
// over body before it is escaped.
func SealString(signer crypto.Signer, body []byte) ([]byte, error) {
	signature, err := Sign(signer, body)
	if err != nil {
		return nil, err
	}
	return Marshal(struct {
		Request   string `json:"request"`
		Signature string `json:"signature"`
	}{string(body), signature})
}
