package dana

import (
	"crypto"
	"crypto/rsa"
	"fmt"
	"reflect"
	"slices"

	"github.com/dana/dana/internal/envelope"
	"github.com/dana/dana/internal/keys"
)

// ParsePrivateKey reads an unencrypted RSA private key of at least 2048 bits.
//
// It takes PKCS #1 and PKCS #8 as PEM, DER or bare base64, also after an editor,
// a .env file or a secret store has quoted, escaped, joined or re-encoded the
// text. An error names the cause and the cure, and repeats none of data.
func ParsePrivateKey(data []byte) (*rsa.PrivateKey, error) {
	key, err := keys.Private(data)
	if err != nil {
		return nil, fmt.Errorf("dana: cannot use the private key: %w", err)
	}
	return key, nil
}

// ParsePublicKey reads an RSA public key of at least 2048 bits from SPKI,
// PKCS #1 or a certificate, in any form that [ParsePrivateKey] takes. A
// certificate only carries the key: its dates and issuer are not checked.
func ParsePublicKey(data []byte) (*rsa.PublicKey, error) {
	key, err := keys.Public(data)
	if err != nil {
		return nil, fmt.Errorf("dana: cannot use the public key: %w", err)
	}
	return key, nil
}

// KeySet is a list of public keys. [Config] holds one by pointer, so that it stays
// comparable: write &dana.KeySet{oldKey}.
type KeySet []*rsa.PublicKey

func (s *KeySet) all() KeySet {
	if s == nil {
		return nil
	}
	return *s
}

// signedByDANA reports whether any of DANA's keys verifies signature for data.
func (c *Config) signedByDANA(data []byte, signature string) bool {
	verifies := func(key *rsa.PublicKey) bool { return envelope.Verify(key, data, signature) }
	return verifies(c.DANAKey) || slices.ContainsFunc(c.ExtraDANAKeys.all(), verifies)
}

// signer checks the merchant's key, and returns its public half if it is usable.
func (p *problems) signer(field string, signer crypto.Signer) crypto.PublicKey {
	if v := reflect.ValueOf(signer); !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil() {
		p.add(field, "is required")
		return nil
	}
	public := signer.Public()
	if err := keys.Check(public); err != nil {
		p.add(field, "is unusable: %v", err)
		return nil
	}
	return public
}

// gatewayKey checks a gateway's key. Portals show merchants their own public
// key, which is easily taken for the gateway's.
func (p *problems) gatewayKey(field string, key *rsa.PublicKey, own crypto.PublicKey) {
	switch err := keys.Check(key); {
	case key == nil:
		p.add(field, "is required")
	case err != nil:
		p.add(field, "is unusable: %v", err)
	case key.Equal(own):
		p.add(field, "is your own public key; ask the gateway for the key that it signs with")
	}
}
