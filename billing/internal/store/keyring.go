package store

import (
	"context"
	"crypto/aes"
	"crypto/cipher"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/rule"
)

// plainKey is the key id of a token that is not encrypted.
const plainKey = "plain"

// Keyring encrypts tokens with AES-256-GCM. The customer's id is authenticated
// too, so that a token cannot be moved to another row.
type Keyring struct {
	first   string
	ciphers map[string]cipher.AEAD
}

// NewKeyring returns a keyring that encrypts with the first key. With no key, which
// plain has to allow, it does not encrypt.
func NewKeyring(keys [][]byte, plain bool) (Keyring, error) {
	k := Keyring{first: plainKey, ciphers: make(map[string]cipher.AEAD)}
	if len(keys) == 0 && !plain {
		return k, errors.New("Config.TokenKeys is empty; give a key of 32 random bytes, or set Config.PlainTokens")
	}
	for i, key := range keys {
		if len(key) != 32 {
			return k, fmt.Errorf("Config.TokenKeys[%d] has %d bytes, not 32", i, len(key))
		}
		block, err := aes.NewCipher(key)
		if err != nil {
			return k, err
		}
		id := rule.Digest("key", string(key))[:16]
		k.ciphers[id], err = cipher.NewGCMWithRandomNonce(block)
		if err != nil {
			return k, err
		}
		if i == 0 {
			k.first = id
		}
	}
	return k, nil
}

var errKeyMissing = errors.New("it is encrypted with a key that is not in Config.TokenKeys")

// Encrypt returns a customer's token together with its stored form.
func (s *Store) Encrypt(customerID string, token dana.Token) (rule.NewToken, error) {
	text, err := json.Marshal(token)
	stored := rule.StoredToken{KeyID: s.keys.first, Text: string(text)}
	if aead := s.keys.ciphers[stored.KeyID]; aead != nil {
		stored.Text = base64.StdEncoding.EncodeToString(aead.Seal(nil, nil, text, []byte(customerID))) //nolint:gosec // This cipher draws its own nonce.
	}
	return rule.NewToken{Token: token, Stored: stored}, err
}

// Decrypt returns a customer's token, which is zero once they have unbound.
func (s *Store) Decrypt(c *rule.Customer) (token dana.Token, err error) {
	text := []byte(c.Token.Text)
	switch aead := s.keys.ciphers[c.Token.KeyID]; {
	case len(text) == 0:
		return token, nil
	case aead != nil:
		text, err = base64.StdEncoding.DecodeString(c.Token.Text)
		if err == nil {
			text, err = aead.Open(nil, nil, text, []byte(c.ID))
		}
	case c.Token.KeyID != plainKey:
		err = errKeyMissing
	}
	if err == nil {
		err = json.Unmarshal(text, &token)
	}
	if err != nil {
		return token, fmt.Errorf("the token of customer %q: %w", c.ID, err)
	}
	return token, nil
}

// RefuseUnusedKey returns an error if there are tokens, and none of them is under the
// key with which a new one would be encrypted. Other instances may then lack that key.
func (s *Store) RefuseUnusedKey(ctx context.Context) error {
	var hasTokens, inUse bool
	_, err := s.db.QueryRow(ctx, `SELECT EXISTS (SELECT 1 FROM @customers WHERE key_id > ''), EXISTS (SELECT 1 FROM @customers WHERE key_id = ?)`,
		[]any{s.keys.first}, &hasTokens, &inUse)
	if err == nil && hasTokens && !inUse {
		err = errors.New("the stored tokens are not under the first of Config.TokenKeys; give the keys of the running engine")
	}
	return err
}

// RotateKeys encrypts every token with the first key, and so proves that none
// needs a key that is missing.
func (s *Store) RotateKeys(ctx context.Context) error {
	for rotated := true; rotated; {
		err := s.transact(ctx, func(w *writer) error {
			batch, err := customers.All(ctx, w.tx, `WHERE (key_id > '' AND key_id < ? OR key_id > ?) LIMIT ?`+s.db.ForUpdate(), s.keys.first, s.keys.first, batchSize)
			rotated = len(batch) > 0
			if !rotated {
				return err
			}
			for _, c := range batch {
				if err := s.encryptAgain(ctx, w, c); err != nil {
					return err
				}
			}
			return w.tx.RequestVacuum(ctx)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *Store) encryptAgain(ctx context.Context, w *writer, c *rule.Customer) error {
	token, err := s.Decrypt(c)
	if err != nil {
		return err
	}
	again, err := s.Encrypt(c.ID, token)
	if err != nil {
		return err
	}
	_, err = w.tx.Exec(ctx, `UPDATE @customers SET key_id = ?, token = ?, version = version + 1 WHERE id = ?`, again.Stored.KeyID, again.Stored.Text, c.ID)
	return err
}
