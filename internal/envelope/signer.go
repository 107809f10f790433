package envelope

import (
	"context"
	"crypto"
	"crypto/rsa"
	"io"
)

// Until returns a signer that stops waiting for signer when ctx ends, since a KMS may
// hang and [crypto.Signer] takes no context. A signature that comes later is dropped.
// A key in memory cannot hang, and is returned as it is.
func Until(ctx context.Context, signer crypto.Signer) crypto.Signer {
	if _, inMemory := signer.(*rsa.PrivateKey); inMemory || ctx.Done() == nil {
		return signer
	}
	return boundedSigner{signer, ctx}
}

type boundedSigner struct {
	crypto.Signer
	ctx context.Context
}

func (s boundedSigner) Sign(random io.Reader, digest []byte, opts crypto.SignerOpts) ([]byte, error) {
	type result struct {
		signature []byte
		err       error
		panicked  any
	}
	done := make(chan result, 1)
	go func() {
		var r result
		defer func() {
			r.panicked = recover()
			done <- r
		}()
		r.signature, r.err = s.Signer.Sign(random, digest, opts)
	}()
	select {
	case <-s.ctx.Done():
		return nil, s.ctx.Err()
	case r := <-done:
		if r.panicked != nil {
			panic(r.panicked) // where the caller can recover it
		}
		return r.signature, r.err
	}
}
