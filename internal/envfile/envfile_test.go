package envfile

import (
	"cmp"
	"encoding/binary"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"unicode"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// valuesOf reads a file as strictly as Load does.
func valuesOf(data []byte) (map[string]string, error) {
	file, err := Parse(data)
	return file.Values, cmp.Or(err, file.Ambiguity)
}

func inUTF16(order binary.AppendByteOrder, text string) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestKeepsValuesAsWritten(t *testing.T) {
	const block = "-----BEGIN PUBLIC KEY-----\nMIIB+/\nAB==\n-----END PUBLIC KEY-----"
	for written, want := range map[string]string{
		`abc`:                     `abc`,
		` abc `:                   `abc`,
		`a$HOME${X}$(y)$`:         `a$HOME${X}$(y)$`,
		`"a$HOME"`:                `a$HOME`,
		`'a$HOME'`:                `a$HOME`,
		`a#b`:                     `a#b`,
		`#ab`:                     `#ab`,
		`'a #b' # it's a comment`: `a #b`,
		`"a # b"`:                 `a # b`,
		`abc # one # two`:         `abc`,
		`a # it's "new"`:          `a`,
		` # not yet known`:        ``,
		`"a\b\n\\"`:               `a\b\n\\`,
		`'ab\'`:                   `ab\`,
		`a=b==`:                   `a=b==`,
		block:                     block,
		block + "\n" + block:      block + "\n" + block,
		`"` + block + `"`:         block,
		`'` + block + "\n'":       block + "\n",
	} {
		got, err := valuesOf([]byte("FIRST=1\nDANA_CLIENT_SECRET=" + written + "\nLAST=2"))
		require.NoError(t, err, written)
		assert.Equal(t, map[string]string{"FIRST": "1", "DANA_CLIENT_SECRET": want, "LAST": "2"}, got, written)
	}
}

func TestAsEditorsSaveIt(t *testing.T) {
	const file = "DANA_A=1\n\n# Don't share, café\nexport DANA_B = 'x\ny'\n  OTHER=\"{\\\"a\\\":1}\"\n"
	for name, saved := range map[string]string{
		"plain":               file,
		"byte-order mark":     "\uFEFF" + file,
		"CRLF":                strings.ReplaceAll(file, "\n", "\r\n"),
		"CR":                  strings.ReplaceAll(file, "\n", "\r"),
		"no final line break": strings.TrimSpace(file),
		"Windows-1252":        strings.ReplaceAll(file, "é", "\xe9"),
		"UTF-16LE":            inUTF16(binary.LittleEndian, "\uFEFF"+file),
		"UTF-16BE":            inUTF16(binary.BigEndian, "\uFEFF"+file),
		"UTF-16LE, unmarked":  inUTF16(binary.LittleEndian, file),
	} {
		got, err := valuesOf([]byte(saved))
		require.NoError(t, err, name)
		assert.Equal(t, map[string]string{"DANA_A": "1", "DANA_B": "x\ny", "OTHER": `{"a":1}`}, got, name)
	}
}

func TestErrorsNameTheLineAndNoValue(t *testing.T) {
	for line, want := range map[string]string{
		`DANA_CLIENT_SECRET="hunter2`:            "line 2 opens a quote",
		`DANA_CLIENT_SECRET='hunter2'rest`:       "line 2 is not NAME=value",
		`DANA_CLIENT_SECRET="hunter2"x=1`:        "line 2 is not NAME=value",
		`DANA_CLIENT_SECRET='hunter2'#rest`:      "line 2 has a #",
		`DANA_CLIENT_SECRET=hunter2 #rest`:       "line 2 has a #",
		`DANA_CLIENT_SECRET= #hunter2`:           "line 2 has a #",
		`DANA_CLIENT_SECRET: hunter2 #rest`:      "line 2 has a #",
		`DANA_CLIENT_SECRET hunter2`:             "line 2 is not NAME=value",
		`set DANA_CLIENT_SECRET=hunter2`:         "line 2 is not NAME=value",
		`$env:DANA_CLIENT_SECRET="hunter2"`:      "line 2 is not NAME=value",
		`"DANA_CLIENT_SECRET": "hunter2",`:       "line 2 is not NAME=value",
		"\u200bDANA_CLIENT_SECRET=hunter2":       "line 2 is not NAME=value",
		`DANA_CLIENT_SECRET="hunter2\"x"`:        "line 2 is not NAME=value",
		"\x1b[32mDANA_BASE_URL=hunter2":          "line 2 is not NAME=value",
		`DANA_CLIENT_SECRET`:                     "line 2 is not NAME=value",
		"A='x\ny'\n\nDANA_CLIENT-SECRET=hunter2": "line 5 is not NAME=value",
		"DANA_CLIENT_SECRET=abc\nhunter2":        "line 3 seems to continue",
		"DANA_CLIENT_SECRET=hunter2\xe9":         "line 2 is not in UTF-8",
		"DANA_PRIVATE_KEY=MIIE\nhunter2+/\nAB":   "line 3 seems to continue",
	} {
		_, err := valuesOf([]byte("FIRST=1\n" + line + "\nLAST=hunter2\n"))
		if assert.ErrorContains(t, err, want, line) {
			assert.NotContains(t, err.Error(), "hunter2")
		}
	}
}

func TestOtherProgramsLinesArePassedOver(t *testing.T) {
	for _, foreign := range []string{
		"HTTP_DEBUG", "DEBUG", "export PATH", "my-app.port=80", "my-app.DANA_A=2", "[server]", "; a comment", "---", "=", "set -a",
		". ./other.env", `echo "$DANA_A ${DANA_A}"`, `OPEN="never closed`, "OPEN='never closed", `JOINED="a"'b'`, "NUL=a\x00b",
		"my-app.note=\"one\nDANA_A=2\nthree\"", "-----BEGIN CERTIFICATE-----\nMIIB+/\n-----END CERTIFICATE-----",
	} {
		got, err := valuesOf([]byte("DANA_A=1\nDANA_PUBLIC_KEY=abc\n" + foreign + "\nDANA_B=\"2\"\nDANA_C='3'\nHTTPS_PROXY=proxy\n"))
		require.NoError(t, err, foreign)
		assert.Equal(t, map[string]string{"DANA_A": "1", "DANA_PUBLIC_KEY": "abc", "DANA_B": "2", "DANA_C": "3", "HTTPS_PROXY": "proxy"}, got, foreign)
	}
}

func TestAnotherKindOfFileIsRefused(t *testing.T) {
	for _, text := range []string{"-----BEGIN PRIVATE KEY-----\nMIIB+/\nAB==\n-----END PRIVATE KEY-----\n", "{\n  \"id\": 1\n}\n", "hunter2"} {
		_, err := Parse([]byte(text))
		require.ErrorIs(t, err, errNotEnvFile, text)
	}
	for _, text := range []string{"", "# nothing yet\n", "HTTP_DEBUG\n", "[app]\nmy-app.port=80\n"} {
		_, err := Parse([]byte(text))
		require.NoError(t, err, text)
	}
}

func TestExpandedValues(t *testing.T) {
	for line, want := range map[string]string{
		`DANA_A=http://$HOST:1`:      "http://sim:1",
		`DANA_A="${HOST}\n\$HOST"`:   "sim\n$HOST",
		`DANA_A='$HOST\n'`:           `$HOST\n`,
		`DANA_A=a$UNSET`:             "a",
		`DANA_A="a\"b"`:              `a"b`,
		`B="1" DANA_A="2"`:           "2",
		`DANA_A: 2 # as YAML has it`: "2",
		"set DANA_B=1\nDANA_A=2":     "2",
	} {
		file, err := Parse([]byte("HOST=sim\n" + line))
		require.NoError(t, err, line)
		assert.Equal(t, want, file.Expanded["DANA_A"], line)
	}
}

func TestFileWithCredentialsInheritsNoHost(t *testing.T) {
	path := filepath.Join(t.TempDir(), "sandbox.env")
	for content, want := range map[string]string{"DANA_CLIENT_ID=mine": "", "DANA_ORIGIN=mine": "http://127.0.0.1:1"} {
		for _, name := range []string{"DANA_BASE_URL", "DANA_CARD_BASE_URL", "DANA_CLIENT_ID", "DANA_ORIGIN"} {
			t.Setenv(name, "http://127.0.0.1:1")
		}
		require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
		require.NoError(t, Load(path))
		assert.Equal(t, want+want, os.Getenv("DANA_BASE_URL")+os.Getenv("DANA_CARD_BASE_URL"))
	}
}

// FuzzEnvFile checks that any text, taken as a whole file, is read or refused by its
// line, and that the same text, taken as a quoted secret, is never read as another.
func FuzzEnvFile(f *testing.F) {
	for _, seed := range []string{
		"DANA_A=1 # one\nexport B = \"x\ny\"\n", `a$HOME\n`, "a #b", "DANA_A='open", inUTF16(binary.LittleEndian, "\uFEFFA=1"),
		"DANA_PUBLIC_KEY=-----BEGIN PUBLIC KEY-----\nAB==\n-----END PUBLIC KEY-----",
	} {
		f.Add(seed)
	}
	byLine := regexp.MustCompile(`^line \d+ |^it is not made of`)
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := valuesOf([]byte(text)); err != nil {
			require.Regexp(t, byLine, err.Error())
		}
		if strings.ContainsFunc(text, func(r rune) bool { return r == '\'' || !unicode.IsPrint(r) }) {
			return
		}
		if got, err := valuesOf([]byte("DANA_CLIENT_SECRET='" + text + "'")); err == nil {
			require.Equal(t, map[string]string{"DANA_CLIENT_SECRET": text}, got)
		}
	})
}
