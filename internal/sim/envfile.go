package sim

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/dana/dana/internal/envfile"
	"github.com/dana/dana/internal/keys"
	"github.com/dana/dana/internal/loopback"
	"github.com/dana/dana/internal/simhook"
)

// The variables that the file has beside those of a merchant's config.
const (
	// urlVariable marks a file as having the simulator's lines, and records the URL
	// that they were written for. That tells its own values from edited ones.
	urlVariable         = "DANA_SIM_URL"
	danaKeyVariable     = "DANA_SIM_SIGNING_KEY"
	cardKeyVariable     = "DANA_SIM_CARD_SIGNING_KEY"
	allowHTTPVariable   = "DANA_ALLOW_HTTP"
	allowHTTPAssignment = allowHTTPVariable + "=true"
)

const envFileHeading = "# Written by `dana sim`. These credentials work with the simulator alone.\n"

// envFile is the credentials file. The operator may keep other lines in it: the
// simulator appends its own once, and afterwards changes only the URLs that it wrote.
type envFile struct {
	name string // as the operator gave it
	path string // with links resolved
	mode fs.FileMode
	text string
	vars map[string]string
	keys simhook.Keys
}

// openEnvFile reads the file's keys, or makes new ones if it has no simulator's.
func openEnvFile(name string, newKey func() (*rsa.PrivateKey, error)) (*envFile, error) {
	f := &envFile{name: name, path: name, mode: 0o600}
	if err := f.read(); err != nil {
		return nil, f.refuse(err)
	}
	for _, k := range []struct {
		variable string
		key      **rsa.PrivateKey
	}{
		{"DANA_PRIVATE_KEY", &f.keys.Merchant}, {danaKeyVariable, &f.keys.DANA},
		{"DANA_CARD_PRIVATE_KEY", &f.keys.CardMerchant}, {cardKeyVariable, &f.keys.CardGateway},
	} {
		var err error
		if f.vars[urlVariable] == "" {
			if *k.key, err = newKey(); err != nil {
				return nil, err
			}
		} else if *k.key, err = keys.Private([]byte(f.vars[k.variable])); err != nil {
			return nil, f.refuse(errEdited(k.variable))
		}
	}
	return f, nil
}

func generateKey() (*rsa.PrivateKey, error) { return rsa.GenerateKey(rand.Reader, 2048) }

func (f *envFile) refuse(cause error) error {
	return fmt.Errorf("%s was left as it is: %w", f.name, cause)
}

func errEdited(variable string) error {
	return fmt.Errorf("its %s is not what the simulator wrote; restore it, or choose another --env-file", variable)
}

func (f *envFile) read() error {
	if _, err := os.Lstat(f.name); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	info, err := os.Stat(f.name)
	switch {
	case err != nil:
		return err
	case !info.Mode().IsRegular() || info.Size() > 1<<20:
		return errors.New("it is not a regular file of at most 1 MiB; choose another --env-file")
	}
	if f.path, err = filepath.EvalSymlinks(f.name); err != nil {
		return err
	}
	data, err := os.ReadFile(f.path)
	if err != nil {
		return err
	}
	f.mode, f.text = info.Mode().Perm(), string(data)
	f.vars, err = parseEnv(f.text)
	return err
}

// parseEnv returns the values that a backend gets when its shell loads the file. An
// ambiguous line does no harm here, since save compares each value with the right one.
func parseEnv(text string) (map[string]string, error) {
	if strings.Contains(text, "\x00") {
		return nil, errors.New("it is not in UTF-8, in which the simulator adds its lines; save it as UTF-8, or choose another --env-file")
	}
	file, err := envfile.Parse([]byte(text))
	if err != nil {
		return nil, fmt.Errorf("%w; or choose another --env-file", err)
	}
	return file.Expanded, nil
}

// save brings the file up to date. environ is the merchant's config, as
// NAME=value pairs for publicURL.
func (f *envFile) save(publicURL string, environ []string) error {
	lines := []string{urlVariable + "=" + publicURL}
	if needsAllowHTTP(publicURL) {
		lines = append(lines, allowHTTPAssignment)
	}
	lines = append(append(lines, environ...), danaKeyVariable+"="+encodeKey(f.keys.DANA), cardKeyVariable+"="+encodeKey(f.keys.CardGateway))

	edit := f.moved
	if f.vars[urlVariable] == "" {
		edit = f.extended
	}
	text, err := edit(publicURL, lines)
	if err != nil {
		return f.refuse(err)
	}
	vars, err := parseEnv(text)
	if err != nil {
		return f.refuse(err)
	}
	for _, line := range lines {
		if name, value, _ := strings.Cut(line, "="); vars[name] != value && !sameKey(vars[name], value) {
			return f.refuse(errEdited(name))
		}
	}
	if err := f.write(text); err != nil {
		return f.refuse(err)
	}
	return nil
}

func encodeKey(key *rsa.PrivateKey) string {
	der, _ := x509.MarshalPKCS8PrivateKey(key) // a key that was generated or parsed is valid
	return base64.StdEncoding.EncodeToString(der)
}

// sameKey reports whether two values are one key, in whichever encoding. Files
// from earlier releases have PKCS #1, and stay as they are.
func sameKey(a, b string) bool {
	if private, err := keys.Private([]byte(a)); err == nil {
		other, err := keys.Private([]byte(b))
		return err == nil && private.Equal(other)
	}
	public, err := keys.Public([]byte(a))
	other, otherErr := keys.Public([]byte(b))
	return err == nil && otherErr == nil && public.Equal(other)
}

func needsAllowHTTP(publicURL string) bool {
	u, err := url.Parse(publicURL)
	return err == nil && u.Scheme == "http" && !loopback.Is(u.Hostname())
}

// extended returns the text with lines added, unless they would override any.
func (f *envFile) extended(_ string, lines []string) (string, error) {
	var taken []string
	for _, line := range lines {
		name, _, _ := strings.Cut(line, "=")
		for _, name := range []string{name, name + "_PATH"} {
			if _, set := f.vars[name]; set {
				taken = append(taken, name)
			}
		}
	}
	if taken != nil {
		return "", fmt.Errorf("it already sets %s, which the simulator would override; choose another --env-file", strings.Join(taken, ", "))
	}
	text := f.text
	if text != "" && !strings.HasSuffix(text, "\n") {
		text += "\n"
	}
	if text != "" {
		text += "\n"
	}
	return text + envFileHeading + strings.Join(lines, "\n") + "\n", nil
}

// moved returns the text with publicURL wherever the simulator wrote its last one.
func (f *envFile) moved(publicURL string, lines []string) (string, error) {
	text, oldURL := f.text, f.vars[urlVariable]
	if oldURL == publicURL {
		return text, nil
	}
	assignment := func(name string) string {
		return `(?m)^([ \t]*(?:export[ \t]+)?` + name + `[ \t]*=[ \t]*["']?)` + regexp.QuoteMeta(oldURL) + `((?:["' \t\r].*)?)$`
	}
	// The opt-in is the simulator's own only on the line after urlVariable.
	switch marker := assignment(urlVariable); {
	case needsAllowHTTP(oldURL) && !needsAllowHTTP(publicURL):
		text = regexp.MustCompile(`(?m)(`+marker+`)\n`+allowHTTPAssignment+`\r?$`).ReplaceAllString(text, "${1}")
	case needsAllowHTTP(publicURL) && f.vars[allowHTTPVariable] == "":
		text = regexp.MustCompile(marker).ReplaceAllString(text, "${0}\n"+allowHTTPAssignment)
	}
	for _, line := range lines {
		if name, value, _ := strings.Cut(line, "="); value == publicURL {
			text = regexp.MustCompile(assignment(name)).ReplaceAllString(text, "${1}"+publicURL+"${2}")
		}
	}
	return text, nil
}

// write replaces the file whole or not at all, and leaves it to its owner alone.
func (f *envFile) write(text string) error {
	switch {
	case text == f.text && f.mode&0o077 == 0:
		return nil
	case text == f.text:
		return os.Chmod(f.path, f.mode&0o700)
	case f.mode&0o200 == 0:
		return errors.New("it is read-only; choose another --env-file")
	}
	dir := filepath.Dir(f.path)
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	temp, err := os.CreateTemp(dir, ".dana-sim-*")
	if err != nil {
		return err
	}
	defer os.Remove(temp.Name())
	_, err = temp.WriteString(text)
	if err := errors.Join(err, temp.Sync(), temp.Close()); err != nil {
		return err
	}
	return os.Rename(temp.Name(), f.path)
}
