package billing

import (
	"context"
	"crypto/aes"
	"crypto/cipher"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/dana/dana"
)

// plainKey is the key id of a token that is not encrypted.
const plainKey = "plain"

// keyring encrypts tokens with AES-256-GCM. The customer's id is authenticated
// too, so that a token cannot be moved to another row.
type keyring struct {
	first   string
	ciphers map[string]cipher.AEAD
}

func newKeyring(keys [][]byte, plain bool) (keyring, error) {
	k := keyring{first: plainKey, ciphers: make(map[string]cipher.AEAD)}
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
		id := digest("key", string(key))[:16]
		if k.ciphers[id], err = cipher.NewGCMWithRandomNonce(block); err != nil {
			return k, err
		}
		if i == 0 {
			k.first = id
		}
	}
	return k, nil
}

var errKeyMissing = errors.New("it is encrypted with a key that is not in Config.TokenKeys")

func (k keyring) seal(c *customer, token dana.Token) error {
	text, err := json.Marshal(token)
	if c.keyID, c.token = k.first, string(text); k.first != plainKey {
		c.token = base64.StdEncoding.EncodeToString(k.ciphers[k.first].Seal(nil, nil, text, []byte(c.ID))) //nolint:gosec // This cipher draws its own nonce.
	}
	return err
}

// open returns the zero Token for a customer who has unbound.
func (k keyring) open(c *customer) (token dana.Token, err error) {
	text := []byte(c.token)
	switch aead := k.ciphers[c.keyID]; {
	case c.token == "":
		return token, nil
	case aead != nil:
		if text, err = base64.StdEncoding.DecodeString(c.token); err == nil {
			text, err = aead.Open(nil, nil, text, []byte(c.ID))
		}
	case c.keyID != plainKey:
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

// rotateKeys encrypts every token with the first key, and so proves that none
// needs a key that is missing.
func (e *Engine) rotateKeys(ctx context.Context) error {
	if e.keys.first == plainKey && e.config.Client == nil {
		return nil // such an engine reads no token
	}
	for {
		var batch []*customer
		err := e.transact(ctx, func(s *store) error {
			batch = customers.all(s, `WHERE (key_id > '' AND key_id < $1 OR key_id > $1) LIMIT $2`+s.db.forUpdate, e.keys.first, batchSize)
			for _, c := range batch {
				token, err := e.keys.open(c)
				if err == nil {
					err = e.keys.seal(c, token)
				}
				if err != nil {
					return err
				}
				customers.update(s, c)
			}
			if len(batch) > 0 {
				s.needPurge()
			}
			return nil
		})
		if err != nil || len(batch) == 0 {
			return err
		}
	}
}

// needPurge notes in a SQLite file that tokens have been replaced. The note is a part
// of that transaction, so a crash cannot lose it.
func (s *store) needPurge() {
	if s.db.pool == nil {
		s.exec(`PRAGMA user_version = 1`)
	}
}

// purge rewrites a SQLite file that needs it. Even with secure_delete, a page from
// which rows have moved keeps copies of them.
func (e *Engine) purge(ctx context.Context) error {
	s := e.read(ctx)
	if e.db.pool == nil && s.exists(`SELECT 1 FROM pragma_user_version WHERE user_version = 1`) {
		s.exec(`VACUUM`)
		s.exec(`PRAGMA wal_checkpoint(TRUNCATE)`)
		s.exec(`PRAGMA user_version = 0`)
	}
	return s.err
}
