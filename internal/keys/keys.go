// Package keys reads RSA keys in the forms that people paste them in. It trusts
// a key's content, never its PEM label, and its errors repeat none of the input.
package keys

import (
	"bytes"
	"crypto"
	"crypto/rsa"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/asn1"
	"errors"
	"fmt"
	"slices"
)

const (
	minBits   = 2048
	notPublic = "it is a private key; use the public key that the gateway gave you"
)

var (
	errNotAKey   = errors.New("it is not a key in PEM, DER or base64; pass the key file's whole content, not its path")
	errEncrypted = errors.New("it is encrypted; decrypt it with `openssl pkey -in encrypted.pem -out key.pem`")
	errTruncated = errors.New("it is truncated; copy the whole key again, and quote it if it spans lines in a .env file")
	errDamaged   = errors.New("it is damaged or in an unknown format; export it again as PKCS #8, PKCS #1 or a certificate")
	errNotRSA    = errors.New("it is not an RSA key; make one with `openssl genrsa 2048`")
	errSeveral   = errors.New("it holds several different keys; keep only the one to use")
)

// Private returns the private key in data.
func Private(data []byte) (*rsa.PrivateKey, error) {
	found, err := read(data)
	if err != nil {
		return nil, err
	}
	key, err := only[*rsa.PrivateKey](found, "it is a public key; use the private half of your key pair")
	if err != nil {
		return nil, err
	}
	return key, Check(key.Public())
}

// Public returns the public key in data.
func Public(data []byte) (*rsa.PublicKey, error) {
	found, err := read(data)
	if err != nil {
		return nil, err
	}
	key, err := only[*rsa.PublicKey](found, notPublic)
	if err != nil {
		return nil, err
	}
	return key, Check(key)
}

// AllPublic returns the public keys in data, which are PEM blocks one after another
// or are separated by commas.
func AllPublic(data []byte) (all []*rsa.PublicKey, err error) {
	found, err := read(data)
	if pieces := bytes.Split(data, []byte(",")); err != nil && len(pieces) > 1 {
		for _, piece := range pieces {
			more, err := read(piece)
			if err != nil {
				return nil, err
			}
			found = append(found, more...)
		}
	} else if err != nil {
		return nil, err
	}
	for _, candidate := range found {
		if leaf, ok := candidate.(furtherLeaf); ok {
			candidate = leaf.key
		}
		if key, ok := candidate.(*rsa.PublicKey); ok && !slices.ContainsFunc(all, func(k *rsa.PublicKey) bool { return k.Equal(key) }) {
			if err := Check(key); err != nil {
				return nil, err
			}
			all = append(all, key)
		}
	}
	if all == nil {
		_, err = only[*rsa.PublicKey](found, notPublic)
		return nil, err
	}
	return all, nil
}

// Check returns an error unless key is an RSA key of a safe size.
func Check(key crypto.PublicKey) error {
	rsaKey, ok := key.(*rsa.PublicKey)
	if !ok || rsaKey == nil || rsaKey.N == nil {
		return errNotRSA
	}
	if bits := rsaKey.N.BitLen(); bits < minBits {
		return fmt.Errorf("it has %d bits; use a key of at least %d", bits, minBits)
	}
	return nil
}

// only returns the one key of type K in found.
func only[K interface {
	*rsa.PrivateKey | *rsa.PublicKey
}](found []any, wrongHalf string) (K, error) {
	var key K
	for _, candidate := range found {
		if k, ok := candidate.(K); ok {
			if key != nil && !publicHalf(k).Equal(publicHalf(key)) {
				return nil, errSeveral
			}
			key = k
		}
	}
	switch {
	case key != nil:
		return key, nil
	case publicHalf(found[0]) != nil:
		return nil, errors.New(wrongHalf)
	}
	return nil, errNotRSA
}

// publicHalf returns nil for a key that is not RSA.
func publicHalf(key any) *rsa.PublicKey {
	if private, ok := key.(*rsa.PrivateKey); ok {
		return &private.PublicKey
	}
	public, _ := key.(*rsa.PublicKey)
	return public
}

// furtherLeaf is the key of a certificate that follows another and is no authority over it.
type furtherLeaf struct{ key any }

// read returns at least one key, of any algorithm. Of a certificate chain it
// takes the leaf, which comes first.
func read(data []byte) ([]any, error) {
	ders, err := blocks(data, 0)
	if err != nil {
		return nil, err
	}
	var found []any
	var previous *x509.Certificate
	for i := 0; i < len(ders); i++ {
		var outer asn1.RawValue
		rest, err := asn1.Unmarshal(ders[i], &outer)
		if err != nil {
			return nil, errTruncated
		}
		if looksLikeDER(rest) { // and is not just the newline that an editor appends
			ders = slices.Insert(ders, i+1, rest)
		}
		der := outer.FullBytes
		if cert, err := x509.ParseCertificate(der); err == nil {
			switch {
			case previous == nil:
				found = append(found, cert.PublicKey)
			case !cert.IsCA || bytes.Equal(previous.RawIssuer, previous.RawSubject): // a chain ends with a self-signed one
				found = append(found, furtherLeaf{cert.PublicKey})
			}
			previous = cert
			continue
		}
		key, err := parseDER(der)
		if err != nil {
			return nil, err
		}
		found = append(found, key)
	}
	return found, nil
}

func parseDER(der []byte) (any, error) {
	if key, err := x509.ParsePKCS8PrivateKey(der); err == nil {
		return key, nil
	}
	if key, err := x509.ParsePKCS1PrivateKey(der); err == nil {
		return key, nil
	}
	if key, err := x509.ParseECPrivateKey(der); err == nil {
		return key, nil
	}
	if key, err := x509.ParsePKIXPublicKey(der); err == nil {
		return key, nil
	}
	if key, err := x509.ParsePKCS1PublicKey(der); err == nil {
		return key, nil
	}
	var encrypted struct {
		Scheme pkix.AlgorithmIdentifier
		Data   []byte
	}
	if _, err := asn1.Unmarshal(der, &encrypted); err == nil {
		return nil, errEncrypted
	}
	return nil, errDamaged
}
