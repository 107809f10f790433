package dana_test

import (
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/asn1"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"encoding/pem"
	"math/big"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
)

func armored(label string, der []byte) string {
	return string(pem.EncodeToMemory(&pem.Block{Type: label, Bytes: der}))
}

func certificate(key *rsa.PrivateKey) []byte {
	template := &x509.Certificate{SerialNumber: big.NewInt(1)}
	return must(x509.CreateCertificate(rand.Reader, template, template, &key.PublicKey, key))
}

// pasted returns the forms in which a key reaches a program.
func pasted(label string, der []byte) map[string]string {
	text, bare := armored(label, der), base64.StdEncoding.EncodeToString(der)
	crlf, escaped := strings.ReplaceAll(text, "\n", "\r\n"), strings.ReplaceAll(text, "\n", `\n`)
	wide := func(order binary.ByteOrder, s string) string {
		return string(must(binary.Append(nil, order, utf16.Encode([]rune(s)))))
	}
	return map[string]string{
		"PEM":                   text,
		"DER":                   string(der),
		"DER and a newline":     string(der) + "\n",
		"bare base64":           bare,
		"bare, unpadded":        strings.TrimRight(bare, "="),
		"bare, URL alphabet":    base64.URLEncoding.EncodeToString(der),
		"bare, wrapped":         strings.Join(strings.Split(text, "\n")[1:strings.Count(text, "\n")-1], "\r\n"),
		"bare, quoted":          `"` + bare + "\"\n",
		"bare under a caption":  "Public key:\n" + bare,
		"bare under a comment":  "# for the sandbox\n" + bare,
		"CRLF":                  crlf,
		"CR":                    strings.ReplaceAll(text, "\n", "\r"),
		`literal \n`:            escaped,
		`literal \r\n`:          strings.ReplaceAll(text, "\n", `\r\n`),
		`literal \\n`:           strings.ReplaceAll(text, "\n", `\\n`),
		"one line, spaces":      strings.ReplaceAll(text, "\n", " "),
		"one line, joined":      strings.ReplaceAll(text, "\n", ""),
		"double quotes":         `"` + escaped + `"`,
		"single quotes":         "'" + text + "'",
		"a .env line":           `export KEY="` + escaped + `"`,
		"a JSON string":         strings.ReplaceAll(string(must(json.Marshal(crlf))), "/", `\/`),
		"indented":              "    " + strings.ReplaceAll(text, "\n", "\n\t  "),
		"no-break spaces":       strings.ReplaceAll(strings.ReplaceAll(text, " ", "\u00a0"), "\n", "\u00a0\n"),
		"BOM":                   "\ufeff" + crlf,
		"BOM, bare":             "\ufeff" + bare,
		"UTF-16 LE":             wide(binary.LittleEndian, "\ufeff"+crlf),
		"UTF-16 BE":             wide(binary.BigEndian, "\ufeff"+crlf),
		"UTF-16, no BOM":        wide(binary.LittleEndian, bare),
		"base64 of the PEM":     base64.StdEncoding.EncodeToString([]byte(text)),
		"base64 of UTF-16":      base64.StdEncoding.EncodeToString([]byte(wide(binary.LittleEndian, "\ufeff"+crlf))),
		"text above and below":  "Bag Attributes\n    friendlyName: shop-key\n" + text + "Regards\n",
		"the wrong label":       armored("EC PRIVATE KEY", der),
		"an 'encrypted' label":  armored("ENCRYPTED PRIVATE KEY", der),
		"the same key repeated": text + text,
	}
}

func TestKeysAsPeoplePasteThem(t *testing.T) {
	key := strangerKey()
	for label, der := range map[string][]byte{"RSA PRIVATE KEY": x509.MarshalPKCS1PrivateKey(key), "PRIVATE KEY": must(x509.MarshalPKCS8PrivateKey(key))} {
		for form, data := range pasted(label, der) {
			got, err := dana.ParsePrivateKey([]byte(data))
			require.NoError(t, err, "%s, %s", label, form)
			assert.True(t, key.Equal(got), "%s, %s", label, form)
		}
	}
	for label, der := range map[string][]byte{
		"RSA PUBLIC KEY": x509.MarshalPKCS1PublicKey(&key.PublicKey), "PUBLIC KEY": must(x509.MarshalPKIXPublicKey(&key.PublicKey)), "CERTIFICATE": certificate(key),
	} {
		for form, data := range pasted(label, der) {
			got, err := dana.ParsePublicKey([]byte(data))
			require.NoError(t, err, "%s, %s", label, form)
			assert.True(t, key.PublicKey.Equal(got), "%s, %s", label, form)
		}
	}
	bundle := []byte(armored("CERTIFICATE", certificate(key)) + armored("RSA PRIVATE KEY", x509.MarshalPKCS1PrivateKey(key)))
	assert.True(t, key.Equal(must(dana.ParsePrivateKey(bundle))))
}

func TestUnusableKeys(t *testing.T) {
	private := func(key any) string { return armored("PRIVATE KEY", must(x509.MarshalPKCS8PrivateKey(key))) }
	public := func(key any) string { return armored("PUBLIC KEY", must(x509.MarshalPKIXPublicKey(key))) }
	key, small, curve := strangerKey(), must(rsa.GenerateKey(rand.Reader, 1024)), must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader)) //nolint:gosec // It is to be refused.
	edwards := ed25519.NewKeyFromSeed(make([]byte, 32))
	noise := []byte(strings.Repeat(rand.Text(), 40))
	pbes2 := must(asn1.Marshal(struct {
		Scheme pkix.AlgorithmIdentifier
		Data   []byte
	}{pkix.AlgorithmIdentifier{Algorithm: asn1.ObjectIdentifier{1, 2, 840, 113549, 1, 5, 13}}, noise}))
	lines := strings.SplitAfter(private(key), "\n")

	parsePrivate := func(data []byte) error { _, err := dana.ParsePrivateKey(data); return err }
	parsePublic := func(data []byte) error { _, err := dana.ParsePublicKey(data); return err }
	for _, tt := range []struct {
		parse      func([]byte) error
		data, want string
	}{
		{parsePrivate, " \n", "empty"},
		{parsePrivate, "./keys/merchant.pem", "not its path"},
		{parsePrivate, armored("ENCRYPTED PRIVATE KEY", pbes2), "encrypted; decrypt it"},
		{parsePrivate, string(pbes2), "encrypted"},
		{parsePrivate, string(pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Headers: map[string]string{"Proc-Type": "4,ENCRYPTED"}, Bytes: noise})), "encrypted"},
		{parsePrivate, private(key)[:900], "truncated; copy"},
		{parsePrivate, lines[0], "truncated"},
		{parsePrivate, strings.Join(lines[:5], "") + strings.Join(lines[6:], ""), "truncated"},
		{parsePrivate, private(curve), "not an RSA key"},
		{parsePrivate, armored("EC PARAMETERS", []byte{6, 8, 0x2a, 0x86, 0x48, 0xce, 0x3d, 3, 1, 7}) + armored("EC PRIVATE KEY", must(x509.MarshalECPrivateKey(curve))), "not an RSA key"},
		{parsePrivate, private(edwards), "not an RSA key"},
		{parsePrivate, private(small), "1024 bits; use a key of at least 2048"},
		{parsePrivate, public(&key.PublicKey), "it is a public key; use the private half"},
		{parsePrivate, armored("PRIVATE KEY", certificate(key)), "it is a public key"},
		{parsePrivate, private(key) + private(small), "several different keys"},
		{parsePrivate, armored("OPENSSH PRIVATE KEY", append([]byte("openssh-key-v1\x00"), noise...)), "OpenSSH"},
		{parsePublic, private(key), "it is a private key"},
		{parsePublic, public(&key.PublicKey)[:200], "truncated"},
		{parsePublic, public(&curve.PublicKey), "not an RSA key"},
		{parsePublic, public(edwards.Public()), "not an RSA key"},
		{parsePublic, public(&small.PublicKey), "1024 bits"},
	} {
		err := tt.parse([]byte(tt.data))
		if assert.ErrorContains(t, err, tt.want, "%.60q", tt.data) {
			for i := 0; i+16 < len(tt.data); i++ {
				require.NotContains(t, err.Error(), tt.data[i:i+16])
			}
		}
	}
}
