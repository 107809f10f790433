package envfile

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
)

// Load sets a file's variables, over those of the environment. That includes those
// of other programs, since some, such as HTTPS_PROXY, apply to this one too.
func Load(path string) error {
	data, err := os.ReadFile(path) //nolint:gosec // The user names the file.
	if pathErr := new(fs.PathError); errors.As(err, &pathErr) {
		return fmt.Errorf("%.200s: %w", path, pathErr.Err)
	}
	file, err := Parse(data)
	if err := cmp.Or(err, file.Ambiguity); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return apply(file.Values)
}

func apply(variables map[string]string) (err error) {
	// A file with credentials of its own must not send them to the hosts of other
	// ones, such as those of a simulator that this shell has loaded.
	if own, other := variables["DANA_CLIENT_ID"], os.Getenv("DANA_CLIENT_ID"); own != "" && other != "" && own != other {
		for _, pair := range os.Environ() {
			name, _, _ := strings.Cut(pair, "=")
			if strings.HasPrefix(name, "DANA_CARD_") || name == "DANA_BASE_URL" || name == "DANA_BINDING_BASE_URL" || name == "DANA_ALLOW_HTTP" {
				err = errors.Join(err, os.Unsetenv(name))
			}
		}
	}
	// A key in the file also replaces the environment's in its other form.
	for name := range variables {
		if key := strings.TrimSuffix(name, "_PATH"); strings.HasPrefix(key, "DANA_") && strings.HasSuffix(key, "_KEY") {
			err = errors.Join(err, os.Unsetenv(key), os.Unsetenv(key+"_PATH"))
		}
	}
	for name, value := range variables {
		err = errors.Join(err, os.Setenv(name, value))
	}
	return err
}
