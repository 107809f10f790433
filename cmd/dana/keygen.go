package main

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

type keygenCommand struct {
	Dir string `default:"." placeholder:"DIR" help:"Write into this directory, and create it if it is missing. The default is the current one."`
}

func (*keygenCommand) Help() string {
	return `It writes an RSA key of 2048 bits to merchant-private.pem, and its public half to merchant-public.pem. Only you can read them, and a file that exists is never replaced.

Example:

	dana keygen --dir keys/sandbox`
}

func (c *keygenCommand) Run(out io.Writer) error {
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	if err != nil {
		return err
	}
	private, err := x509.MarshalPKCS8PrivateKey(key)
	if err != nil {
		return err
	}
	public, err := x509.MarshalPKIXPublicKey(key.Public())
	if err != nil {
		return err
	}
	if err := os.MkdirAll(c.Dir, 0o700); err != nil {
		return err
	}
	privatePath, publicPath := filepath.Join(c.Dir, "merchant-private.pem"), filepath.Join(c.Dir, "merchant-public.pem")
	if err := createPEM(privatePath, "PRIVATE KEY", private); err != nil {
		return err
	}
	if err := createPEM(publicPath, "PUBLIC KEY", public); err != nil {
		return errors.Join(err, os.Remove(privatePath))
	}
	fmt.Fprintf(out, "Wrote %s. Keep it secret, and name it in DANA_PRIVATE_KEY_PATH.\n", privatePath)
	fmt.Fprintf(out, "Wrote %s. Enter it in DANA's portal. It does not belong in DANA_PUBLIC_KEY, which is for DANA's own key.\n", publicPath)
	return nil
}

// createPEM writes a new file whole, or not at all.
func createPEM(path, label string, der []byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600) //nolint:gosec // The user names the directory.
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists, so nothing was written; move it, or choose another --dir", path)
	} else if err != nil {
		return err
	}
	if err := errors.Join(pem.Encode(file, &pem.Block{Type: label, Bytes: der}), file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}
