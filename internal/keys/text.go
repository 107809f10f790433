package keys

import (
	"bytes"
	"encoding/base64"
	"errors"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

var (
	// escape is a backslash sequence left by JSON, a shell or a .env file.
	escape = regexp.MustCompile(`\\+(?:[nrt/]|u[0-9a-fA-F]{4})`)
	// armor is a PEM block, whatever became of its dashes, line breaks and footer.
	armor = regexp.MustCompile(`(?s)\p{Pd}[\s\p{Zs}]*BEGIN[\s\p{Zs}][^\p{Pd}]*\p{Pd}+(.*?)(?:\p{Pd}+[\s\p{Zs}]*END|\z)`)
	// preamble is what may precede bare base64: comments, a caption, NAME=.
	preamble = regexp.MustCompile(`\A(?:\s*#.*\n)*\s*(?:[\w .'"-]{1,60}[:=])?`)
)

// maxLayers bounds base64 within base64. A secret store that encodes a value
// which was already encoded PEM makes three layers.
const maxLayers = 4

// blocks returns the DER structures in data, peeling off text encodings.
func blocks(data []byte, layer int) ([][]byte, error) {
	if looksLikeDER(data) {
		return [][]byte{data}, nil
	}
	text := plainText(data)
	switch {
	case strings.TrimFunc(text, isFiller) == "":
		return nil, errors.New("it is empty; check the file or variable that it comes from")
	case strings.Contains(text, "Proc-Type:") && strings.Contains(text, "ENCRYPTED"):
		return nil, errEncrypted
	case strings.Contains(text, "openssh-key-v1"), strings.Contains(text, "ssh-rsa "):
		return nil, errors.New("it is in OpenSSH format; convert it with `ssh-keygen -p -m PEM` (private) or `ssh-keygen -e -m PKCS8` (public)")
	case layer == maxLayers:
		return nil, errNotAKey
	}

	var bodies []string
	for _, match := range armor.FindAllStringSubmatch(text, -1) {
		if strings.TrimFunc(match[1], isFiller) == "" { // a .env file cut it at the first line break
			return nil, errTruncated
		}
		if !strings.Contains(match[0], "EC PARAMETERS") { // OpenSSL puts them before an EC key
			bodies = append(bodies, match[1])
		}
	}
	if bodies == nil {
		bodies = []string{preamble.ReplaceAllString(text, "")}
	}
	var found [][]byte
	for _, body := range bodies {
		decoded, err := decodeBase64(body)
		if err != nil {
			return nil, err
		}
		inner, err := blocks(decoded, layer+1)
		if err != nil {
			return nil, err
		}
		found = append(found, inner...)
	}
	return found, nil
}

// looksLikeDER reports whether data starts as a SEQUENCE with a long-form
// length, or with a short one that is exact. No text does the first.
func looksLikeDER(data []byte) bool {
	return len(data) > 1 && data[0] == 0x30 && (data[1] > 0x80 && data[1] < 0x84 || int(data[1]) == len(data)-2)
}

// plainText undoes what editors and configuration files do to ASCII text.
func plainText(data []byte) string {
	// Without its byte-order mark and its zero bytes, UTF-16 of ASCII is ASCII.
	text := strings.ToValidUTF8(string(bytes.ReplaceAll(data, []byte{0}, nil)), "")
	text = strings.ReplaceAll(text, "\uFEFF", "")
	return escape.ReplaceAllStringFunc(text, func(seq string) string {
		seq = strings.TrimLeft(seq, `\`)
		if seq == "/" {
			return seq
		}
		unescaped, _ := strconv.Unquote(`"\` + seq + `"`)
		return unescaped
	})
}

// isFiller reports whether r is spacing, quoting or a line continuation.
func isFiller(r rune) bool {
	return unicode.IsSpace(r) || unicode.In(r, unicode.Cc, unicode.Cf, unicode.Quotation_Mark) || r == '`' || r == '\\'
}

// decodeBase64 reads either alphabet, with or without padding.
func decodeBase64(text string) ([]byte, error) {
	text = strings.Map(func(r rune) rune {
		switch {
		case isFiller(r):
			return -1
		case r == '-':
			return '+'
		case r == '_':
			return '/'
		}
		return r
	}, text)
	text = strings.TrimRight(text, "=")
	if len(text)%4 == 1 { // cut mid-byte; the DER length will show it
		text = text[:len(text)-1]
	}
	decoded, err := base64.RawStdEncoding.DecodeString(text)
	if err != nil || len(decoded) == 0 {
		return nil, errNotAKey
	}
	return decoded, nil
}
